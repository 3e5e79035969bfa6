"""From a plan in company.toml to the pricing tables."""

import numpy as np
import pytest

from tarifa import actuarial as a
from tarifa.adequacy.premiums import write_premium_adequacy
from tarifa.errors import DataError
from tarifa.studies import tables as studies
from tests.harness import FLAT, lives, priced, warnings
from tests.published import bundled

pytestmark = pytest.mark.slow

TABLE = bundled("EM_82_89")
BASIS = '[plans.A]\ntable = "EM_82_89"\ninterest = 0.05\nages = [40, 41]\n'
TERM = BASIS + 'kind = "term"\nterm = 10\n'
STATED = "[plans.A.pricing]\ntable = 'EM_82_89'\ninterest = 0.05\nlapse = 0\n"
BARE = STATED + "premium_expense = 0\nclaim_interest = 'none'\n"


@pytest.fixture
def price(tmp_path):
    return lambda plans, **more: priced(tmp_path, plans, **more)


def premium(build, where="true"):
    return build.scalar(f"select tariff_premium from pricing.rates where age = 40 and {where}")


@pytest.mark.parametrize(
    ("plan", "kind", "options"),
    [
        ('kind = "renewable_term"', "term", {"term": 1}),
        ('kind = "whole_life"\npremium_to_age = 65', "whole_life", {"premium_term": 25}),
        ('kind = "term"\ndeferral = 5\nto_age = 60', "term", {"deferral": 5, "term": 15}),
        ('kind = "double_endowment"\nto_age = 65', "double_endowment", {"term": 25}),
        ('kind = "annuity_due"\ndeferred_to_age = 65', "annuity_due", {"deferral": 25}),
        ('kind = "annuity_immediate"\nterm = 9', "annuity_immediate", {"term": 9}),
        ('kind = "unit_linked"\nterm = 5\nfund.growth = 0.1', "unit_linked", {"term": 5}),
        ('kind = "variable_life"\nfund.growth = 0.1', "whole_life", {}),
        (
            'kind = "endowment"\nterm = 9\nbenefit = { growth = "stepped", every = 2 }\n'
            'premium.growth = "stepped"',
            "endowment",
            {"term": 9, "benefit": a.Stepped(2), "premium": a.Stepped(2)},
        ),
        (
            'kind = "whole_life"\nbenefit = { growth = "arithmetic", rate = 0.1, until = 5 }\n'
            'premium = { growth = "geometric", rate = 0.03 }',
            "whole_life",
            {"benefit": a.Arithmetic(0.1, until=5), "premium": a.Geometric(0.03)},
        ),
    ],
)
def test_every_method_gives_each_family_its_net_premium(price, plan, kind, options):
    build = price(f"{BASIS}{plan}\n{BARE}")
    contract = a.make_contract(kind, 40, table=TABLE, **options)
    net = 1000 * a.reserves(contract, a.TechnicalBasis(TABLE, 0.05)).level_premium[0]
    found = build.frame("from pricing.methods where age = 40")
    assert found.premium.tolist() == pytest.approx([net] * 5)
    assert (
        (found.benefits + found.expenses + found.profit_loading) / found.annuity
    ).tolist() == pytest.approx([net] * 5)


def test_loan_cover_pays_for_as_long_as_its_reserves_allow(price):
    loan = TERM + "benefit.growth = 'loan'\n"
    rows = price(loan).frame("from reserves.factors")
    longer = price(f"{loan}premium_term = {rows.premium_years[0] + 1}").frame(
        "from reserves.factors"
    )
    assert rows.terminal_reserve.min() == 0 > longer.terminal_reserve.min()


def test_the_yearly_charge_on_a_loan_scales_expenses_by_the_average_cover(price):
    plan = (
        f"{TERM}benefit.growth = 'loan'\n{STATED}thousand_expense = 2\ntarget.yearly_charge = true"
    )
    rows = price(plan).frame("from pricing.worksheets where age = 40")
    assert rows.unit_expense.to_numpy() == pytest.approx(
        0.002 * np.average(rows.death_benefit, weights=rows.weight)
    )


def test_classes_have_their_own_factors_and_rates(price):
    classes = "classes = { female.age_setback = 1, smoker.mortality_multiplier = 2 }\n"
    build = price(TERM + classes + BARE)
    rates = build.frame("from pricing.rates").set_index(["sex", "smoker", "age"]).tariff_premium
    assert rates["F", "no", 41] == pytest.approx(rates["M", "no", 40])
    assert rates["M", "no", 40] == pytest.approx(premium(price(TERM + BARE)))
    first = build.frame("from reserves.factors where sex = 'M' and age = 40 and policy_year = 1")
    assert sorted(first.death_rate) == pytest.approx([TABLE.rates(40, 1)[0, 0] * m for m in (1, 2)])


def test_a_level_is_measured_on_the_classes_that_it_multiplies(price):
    """Smokers die at twice the table and the rest at the table, just as the plan expects."""
    cells = [
        lives(n, 2e5, smoker=smoker) for smoker, n in [("yes", 4000), ("no", 2000), (None, 9000)]
    ]
    plan = f"study.expected_table = 'FLAT'\n{TERM}classes.smoker.mortality_multiplier = 2"
    build = price(plan, studies=[(studies.CELLS, cells)], tables__FLAT=FLAT)
    level = "select value from assumptions.basis where assumption = 'mortality' order by basis"
    assert build.scalar(level) == pytest.approx(1)


def test_a_class_table_and_select_rates_reach_the_worksheet(price):
    select = "age,policy_year,qx\n40,1,0.004\n" + FLAT.partition("\n")[2].replace(",", ",,")
    plan = f"assumptions.margins.mortality = 0\n{TERM}classes.female.table = 'F'\n"
    plan += "pricing.premium_expense = 0"
    rows = price(plan, tables__F=select).frame(
        "from pricing.worksheets where age = 40 and policy_year < 3 order by sex, policy_year"
    )
    assert rows.death_rate.tolist() == pytest.approx([0.004, 0.01, *TABLE.rates(40, 2)[0]])


def test_the_narrowest_rate_on_sale_is_the_current_one(price):
    build = price(TERM + BARE, tariffs="plan,age,sex,premium\nA,40,F,3\nA,40,,4\n")
    rows = build.frame("from pricing.rates where current_premium is not null")
    assert dict(zip(rows.sex, rows.current_premium, strict=True)) == pytest.approx({"F": 3, "M": 4})


def test_annuities_and_riders_start_from_their_own_table(price):
    query = "from assumptions.basis where assumption = 'mortality' and basis = 'pricing'"
    for plan, value in [
        ('kind = "annuity_due"', 0.76),
        ('kind = "term"\nterm = 1\ncoverage = "accident"', 0.84),
    ]:
        (row,) = price(f"{BASIS}{plan}\nmortality_multiplier = 0.8").records(query)
        assert (row["mortality_table"], row["value"]) == ("EM_82_89", pytest.approx(value))


COST = {"year": 2024, "function": "renewal", "driver": "policies", "cost": 1000, "volume": 1}
YIELD = {"year": 2024, "asset_class": "total", "hardy_yield": 0.09, "real_yield": 0.04}
STUDIES = [(studies.UNIT_COSTS, [COST]), (studies.INVESTMENT_YIELD, [YIELD])]
OFFICE = "assumptions = { average_sum = 1e5, inflation = 0.05 }\n"


@pytest.mark.parametrize(
    ("currency", "rate", "interest", "growth"),
    [("MXN", 1, 0.09, 0.05), ("UDI", 8, 0.04, 0), ("USD", 20, 0.05, 0.05)],
)
def test_a_plans_basis_is_in_its_own_currency(price, currency, rate, interest, growth):
    indices = {
        f"indices__{n}": f"date,value\n2024-12-31,{v}\n" for n, v in [("udi", 8), ("usd", 20)]
    }
    build = price(
        f"{OFFICE}{TERM}currency = '{currency}'\npricing = {{}}", studies=STUDIES, **indices
    )
    rows = build.frame("from assumptions.basis where basis = 'best_estimate'")
    found = rows.groupby("assumption").first()
    assert found.value[["policy_expense", "average_sum", "interest"]].tolist() == pytest.approx(
        [1000 / rate, 1e5 / rate, interest]
    )
    assert found.growth["policy_expense"] == growth
    assert ("not in USD" in warnings(build)) == (currency == "USD")


def test_each_age_pays_the_commission_of_its_premium_term(price):
    scales = """[commission_scales]
        s = [
            { agent = [0.2, 0.1] },
            { from_term = 20, agent = [0.6, 0.02], promoter = [0.05, 0], bonus = 0.01 },
        ]
    """
    plan = f"{OFFICE}{scales}{BASIS}kind = 'term'\nto_age = 60\ncommission = 's'\npricing = {{}}"
    build = price(plan, studies=STUDIES)
    rows = build.frame("from pricing.worksheets where policy_year < 3 order by age, policy_year")
    assert rows.premium_expense.tolist() == pytest.approx([0.66, 0.03, 0.2, 0.1])
    paid = build.frame("from pricing.commissions where policy_year = 1 order by premium_years")
    assert paid[["premium_years", "commission"]].to_numpy().ravel() == pytest.approx(
        [19, 0.2, 20, 0.66]
    )


def test_stated_running_costs_take_no_claim_cost_from_the_study(price):
    claims = [(studies.UNIT_COSTS, [COST | {"function": "claims", "driver": "deaths"}])]
    plan = f"{OFFICE}{TERM}{STATED}premium_expense = 0.1\nthousand_expense = 1\npolicy_expense = 0"
    assert premium(price(plan, studies=claims)) == premium(price(plan))


def test_loadings_alone_price_a_plan(price):
    loadings = "loadings = { acquisition = 0.25, profit = 0.1, thousand_expense = 2 }"
    build = price(
        f"{TERM}administration_loading = 0.2\npricing = {{ method = 'loading', {loadings} }}"
    )
    rows = build.frame("from pricing.rates")
    assert rows.tariff_premium.to_numpy() == pytest.approx((rows.net_premium + 2) / 0.45)


def test_the_options_of_the_asset_share_by_hand(price):
    plan = (
        TERM.replace("10", "1")
        + STATED.replace("EM_82_89", "FLAT")
        + (
            "premium_expense = 0\ndividend = 4\ndividend_on_death = true\npremium_refund = true\n"
            "claim_interest = 'compound'"
        )
    )
    growth = 1.05**0.5
    needed = 0.01 * (1000 + 4 * 13 / 24) * growth + 0.99 * 4
    assert premium(price(plan, tables__FLAT=FLAT)) == pytest.approx(
        needed / (1.05 - 0.01 * 11 / 24 * growth)
    )


def test_the_basic_band_bears_the_whole_cost_per_policy(price):
    plan = f"{TERM}{STATED}policy_expense = 200\naverage_sum = 1e6\nbands = {{ above = 1e5 }}"
    basic, excess = price(plan).frame("from pricing.bands where age = 40 order by above").premium
    assert basic - excess == pytest.approx(2)


def test_instalments_take_the_plans_surcharge_and_then_the_companys(price):
    build = price(f"instalments.quarterly = 0.2\n{TERM}instalments.monthly = 0\n{BARE}")
    row = build.frame("select columns('ly_premium') / tariff_premium from pricing.rates").iloc[0]
    assert row.tolist() == pytest.approx([0.52, 0.3, 1 / 12])


@pytest.mark.parametrize(
    ("step", "change"),
    [
        ("mortality", "mortality_multiplier = 1.2"),
        ("lapse", "lapse = 0.3"),
        ("expenses", "thousand_expense = 2"),
        ("interest", "interest = [0.07, 0.03]"),
        ("method", "target.per_thousand = 3"),
    ],
)
def test_the_walk_puts_each_change_in_its_own_step(price, step, change):
    margins = "assumptions.margins = { mortality = 0, interest = 0, unit_costs = 0 }\n"
    current = "current = { premium_expense = [0.7, 0.1], target.per_thousand = 1 }\n"
    build = price(f"{margins}{TERM}{current}pricing.{change}", tariffs="plan,age,premium\nA,40,9\n")
    rows = build.frame("from pricing.walk where abs(change) > 1e-9 order by age, position")
    assert list(zip(rows.age, rows.step, strict=True)) == [
        (40, "unexplained"),
        (40, step),
        (41, step),
    ]
    assert rows.change[:2].sum() == pytest.approx(premium(build) - 9)


@pytest.mark.parametrize(
    ("assumption", "shock", "old", "new"),
    [
        ("mortality", 0.1, "multiplier = 1", "multiplier = 1.1"),
        ("lapse", -0.1, "lapse = 0.2", "lapse = 0.18"),
        ("expenses", 0.1, "0.5, 0.2]\nthousand_expense = 1", "0.54, 0.21]\nthousand_expense = 1.1"),
        ("interest", -0.01, "interest = 0.07", "interest = 0.06"),
        ("inflation", 0.01, "inflation = 0.03", "inflation = 0.04"),
    ],
)
def test_a_sensitivity_is_the_plan_priced_with_that_change(price, assumption, shock, old, new):
    plan = TERM + (
        "commission = 0.1\n[plans.A.pricing]\nmortality_multiplier = 1\nlapse = 0.2\n"
        "interest = 0.07\ninflation = 0.03\npremium_expense = [0.5, 0.2]\nthousand_expense = 1"
    )
    base = price(plan)
    (row,) = base.records(
        "from pricing.sensitivities where age = 40 and assumption = ? and shock = ?",
        assumption,
        shock,
    )
    changed = price(plan.replace(old, new), tariffs=f"plan,age,premium\nA,40,{premium(base)!r}\n")
    write_premium_adequacy(changed)
    assert row["premium"] == pytest.approx(premium(changed))
    assert row["profit"] == pytest.approx(changed.scalar("select profit from adequacy.premiums"))


@pytest.mark.parametrize(
    "terms",
    [
        "target.internal_rate = 0.15",
        "target.yearly_charge = { on_risk = 0.002 }",
        "method = 'hoskins', target.reserve_share = 0.1, horizon = 5",
        "method = 'jenkins', target.per_thousand = 2",
    ],
)
def test_a_tariff_is_adequate_from_the_premium_that_meets_its_target(price, terms):
    stated = "premium_expense = [0.9, 0.1], table = 'EM_82_89', interest = 0.05"
    plan = f"{TERM}pricing = {{ {terms}, {stated} }}"
    rates = price(plan).frame("from pricing.rates").tariff_premium
    build = price(
        plan, tariffs=f"plan,age,premium\nA,40,{rates[0] + 1e-6}\nA,41,{rates[1] - 1e-6}\n"
    )
    write_premium_adequacy(build)
    assert build.frame("from adequacy.premiums").adequate.tolist() == [True, False]


def test_the_ledger_cedes_at_the_reinsurers_rates(price):
    ceded = "reinsured_share = 0.5, reinsurance_rates = [4, 6]"
    ledger = f"cohort_ledger = {{ ages = 41, radix = 100, {ceded} }}\n"
    rows = price(TERM + ledger + BARE).frame("from pricing.cohort_ledger")
    assert (set(rows.age), rows.policies[0]) == ({41}, 100)
    at_risk = 1 - rows.reserve[:2] / 1000
    assert rows.reinsurance_premium[:2].tolist() == pytest.approx((at_risk * [2, 3]).tolist())


def test_a_method_with_no_premium_says_why(price):
    build = price(
        f"{TERM}[plans.A.pricing]\nmethod = 'cammack'\nlapse = 0.5\npremium_expense = [3, 0]"
    )
    rows = build.frame("from pricing.methods where age = 40").set_index("method")
    assert rows.premium.isna().tolist() == rows.reason.notna().tolist()
    assert "take the whole premium" in rows.reason["anderson"]
    assert "loses money over its whole term" in warnings(build)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("kind = 'term'\nterms = [10, 70]", r"plans\.A\.term: A70: 70 years .* do not fit"),
        ("kind = 'term'\nto_age = 120", r"line 8: plans\.A\.to_age: 80 years"),
        (
            "kind = 'term'\nterm = 10\npremium_to_age = 60",
            r"line 9: .*premium_to_age: the premiums outlast",
        ),
        (
            "kind = 'term'\nterm = 20\nbenefit = { growth = 'arithmetic', rate = -0.1 }",
            "benefit: it falls",
        ),
        (
            "kind = 'unit_linked'\nterm = 2\nfund.growth = 0\nallocations = [1, 1]",
            "allocations: they must",
        ),
        (
            "kind = 'variable_life'\nfund.index = 'none'",
            r"fund\.index: indices/ needs a series 'none'",
        ),
        (
            "kind = 'whole_life'\ncurrency = 'EUR'\n[assumptions]\naverage_sum = 1",
            "currency: indices/ has no",
        ),
        (
            "kind = 'whole_life'\npricing = { premium_expense = 0, target.per_thousand = -2000 }",
            "without a positive premium",
        ),
        (
            "kind = 'term'\nterm = 30\npricing = { table = 'FLAT', premium_expense = 0 }",
            r"A\.pricing: 30 years .* FLAT",
        ),
        (
            f"kind = 'whole_life'\nmodel_office = {{ ages = 39, cohorts = 1 }}\n{BARE}",
            "not sold at age 39",
        ),
    ],
)
def test_a_bad_plan_is_named_with_its_key(price, plan, message):
    with pytest.raises(DataError, match=message):
        price(BASIS + plan, tables__FLAT=FLAT)
