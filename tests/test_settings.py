from datetime import date

import pytest

from tarifa.errors import DataError
from tarifa.settings import Company, parse
from tests.harness import HEAD, loaded

PLAN = '[plans.A]\nkind = "term"\nterm = 10\ntable = "EM_82_89"\ninterest = 0.05\n'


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
