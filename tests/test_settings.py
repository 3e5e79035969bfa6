from datetime import date

import pytest

from tarifa.errors import DataError
from tarifa.settings import Company, parse
from tests.harness import HEAD, loaded

PLAN = '[plans.A]\nkind = "term"\nterm = 10\ntable = "EM_82_89"\ninterest = 0.05\n'
FAMILY = PLAN.replace("term = 10\n", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[studdy]", "line 3: studdy: unknown key; did you mean 'study'?"),
        (PLAN + "intrest = 0.1", "line 8: plans.A.intrest: unknown key; did you mean 'interest'?"),
        (
            PLAN + "[plans.A.pricing]\nlapse = [\n0.1,\n]\ntarget = { per_thousnd = 1 }",
            "line 12: plans.A.pricing.target.per_thousnd: unknown key; did you mean 'per_thousand",
        ),
        (PLAN.replace("0.05", "5"), "line 7: plans.A.interest: a rate is written as a fraction"),
        (PLAN.replace("0.05", '"5%"'), "line 7: plans.A.interest: Input should be a valid number"),
        (PLAN.replace("0.05", "nan"), "line 7: plans.A.interest:"),
        (PLAN.replace("interest = 0.05", ""), "line 3: plans.A.interest: a value is required"),
        (PLAN + "premium_term = 11", "line 8: plans.A.premium_term: premiums outlast"),
        (PLAN + "to_age = 65", "line 8: plans.A.to_age: give either term or to_age"),
        (PLAN + "ages = [60, 20]", "line 8: plans.A.ages: give the youngest"),
        (PLAN.replace('"term"', '"whole_life"'), "line 5: plans.A.term: whole life has no term"),
        (PLAN + "surrender = [0, 95]", "line 8: plans.A.surrender: Input should be less than"),
        (PLAN + 'surrender = "grded"', 'line 8: plans.A.surrender: give "graded"'),
        (PLAN + "current.lapse = [30]", "line 8: plans.A.current.lapse: Input should be less"),
        (PLAN + "current.lapse = [true]", "plans.A.current.lapse: Input should be a valid number"),
        (
            "[cost_centers.a]\nrenewal = 0.9",
            "line 3: cost_centers.a: first_year, renewal and claims",
        ),
        (PLAN + "benefit = { growth = 'geometric' }", "line 8: plans.A.benefit.rate: a value is"),
        (PLAN + "benefit = { growth = 'arithmetic', rate = 5 }", "benefit.rate: a rate is written"),
        (PLAN + "premium = { growth = 'loan', every = 2 }", "premium.every: loan growth does not"),
        (
            PLAN + "benefit.growth = 'loan'\nsurrender = 1",
            "line 9: plans.A.surrender: loan-balance",
        ),
        (PLAN + "surrender = { first_year_expense = -1 }", "surrender.first_year_expense: Input"),
        (PLAN + "fund.growth = 0.05", "line 8: plans.A.fund: only a plan of kind variable_life"),
        (PLAN.replace('"term"', '"unit_linked"'), "plans.A.fund: give the fund's yearly growth"),
        (
            PLAN + "classes.femal.age_setback = 3",
            "classes.femal: unknown key; did you mean 'female'",
        ),
        (PLAN + "classes = { male.table = 'X', smoker.table = 'Y' }", "under male_smoker"),
        (PLAN + "commission = 'usual'", "line 8: plans.A.commission: there is no scale 'usual'"),
        ("[[commission_scales.a]]\nagnet = 1", "commission_scales.a.agnet: unknown key; did you"),
        (PLAN + "pricing.bands = [{ above = 2 }, { above = 1 }]", "bands: each band must start"),
        (PLAN + "pricing.bands = [{ above = 2, abov = 1 }]", "bands.abov: unknown key; did you"),
        (PLAN + "pricing = { method = 'cammack', horizon = 5 }", "horizon: cammack counts the"),
        (PLAN + "pricing.target = { internal_rate = 0.1, per_thousand = 1 }", "cannot join"),
        (PLAN + "model_office = { ages = 40, cohorts = 1 }", "model_office: it needs the plan"),
        (FAMILY + "terms = [5, 'to sixty']", "line 7: plans.A.terms: give years, or ages"),
        (FAMILY + "terms = [5, 20]\npremium_term = 10", "outlast the 5 years of cover of A05"),
        (FAMILY + "terms = [5]\n" + PLAN.replace(".A", ".A05"), "another entry also declares"),
        ("years = ", "is not valid TOML"),
    ],
)
def test_a_fault_is_named_once_by_line_and_key(text, message):
    with pytest.raises(DataError) as raised:
        parse(Company, "company.toml", HEAD + text)
    (line,) = str(raised.value).splitlines()
    assert line.startswith("company.toml")
    assert message in line


def test_an_unknown_table_is_named_with_the_nearest(tmp_path):
    with pytest.raises(DataError, match=r"line 6: plans\.A\.table: .* did you mean 'EM_82_89'"):
        loaded(tmp_path, HEAD + PLAN.replace("EM_82_89", "EM_82-89"))


@pytest.mark.parametrize(
    ("as_of", "start"),
    [("2024-12-31", "2020-01-01"), ("2024-02-29", "2019-03-01"), ("2025-02-28", "2020-03-01")],
)
def test_the_window_is_whole_years_to_the_valuation_date(as_of, start):
    company = parse(Company, "company.toml", HEAD, as_of=date.fromisoformat(as_of))
    assert company.window_start == date.fromisoformat(start)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("terms = [5, 'to 60']", {"A05": (5, None, 64), "A_TO60": (None, 60, 59)}),
        ("terms = { T5 = 5, E65 = 'to 65' }", {"T5": (5, None, 64), "E65": (None, 65, 64)}),
    ],
)
def test_a_family_declares_a_plan_for_each_term(terms, expected):
    plans = parse(Company, "company.toml", f"{HEAD}{FAMILY}ages = [20, 64]\n{terms}").plans
    assert {c: (p.term, p.to_age, p.issue_ages[-1]) for c, p in plans.items()} == expected
