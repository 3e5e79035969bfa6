"""From hand-made exposure cells and ledgers to the statistics on top of them."""

import numpy as np
import pandas as pd
import pytest

from tarifa.assumptions.back_test import write_back_test
from tarifa.errors import DataError
from tarifa.load import inputs
from tarifa.studies import tables as studies
from tarifa.studies.acquisition_costs import write_acquisition
from tarifa.studies.summaries import write_summaries
from tarifa.studies.unreported_deaths import write_completion
from tests.harness import FLAT, HEAD, lapsing, lives, loaded, modelled, priced, warnings
from tests.published import bundled

K = 1 / 0.15**2
PLAN = """
    [plans.T]
    kind = "term"
    term = 10
    ages = [30, 40]
    table = "EM_82_89"
    interest = 0.05
"""


def studied(folder, settings, cells, **files):
    build = loaded(folder, HEAD + settings, tables__FLAT=FLAT, **files)
    build.append(studies.CELLS, cells)
    return build


def test_a_summary_compares_only_lives_with_a_rate_and_each_dimension_adds_up(tmp_path):
    settings = f"""study.expected_table = "FLAT"
        study.other_tables = "EM_62_67"
        study.dimensions = "Región"
        {PLAN}current = {{ mortality_multiplier = 0.5, selection = [0.8] }}"""
    cells = [
        lives(8, 1000, policy_year=1, plan="T", dimension_1="north", calendar_year=2023),
        lives(0, 500, plan="T", dimension_1="south", calendar_year=2024),
        lives(50, 100, issue_age=None, calendar_year=2024),
    ]
    build = studied(tmp_path, settings, cells, policies="policy_id,issue_date,región\n")
    write_summaries(build)
    rows = build.frame("from studies.mortality_summary")
    assert set(rows.groupby(["basis", "dimension"]).deaths.sum()) == {58}
    total = rows[rows.dimension == "total"].set_index("basis")
    assert total.rate["FLAT"] == pytest.approx(58 / 1600)
    on_table = bundled("EM_62_67").qx[[15, 22]] @ [1000, 500]
    assert total.actual_to_expected.to_dict() == pytest.approx(
        {"FLAT": 8 / 15, "EM_62_67": 8 / on_table, "pricing": 8 / 6.5}
    )
    (south,) = rows.query(
        "basis == 'FLAT' and dimension == 'región' and level == 'south'"
    ).itertuples()
    assert (south.rate, south.rate_low, south.rate_high) == pytest.approx(
        (0, 0, -np.log(0.025) / 500)
    )
    bands = rows.query("basis == 'FLAT' and dimension == 'age_band'").sort_values("position").level
    assert bands.fillna("none").tolist() == ["30-34", "35-39", "none"]


def test_lapses_are_set_against_the_plans_own_assumptions(tmp_path):
    cells = [
        lapsing(30, 100, plan="T", lapses=40),
        lapsing(1, 100, plan="T", policy_year=10, owes_premium=False),
        lapsing(99, 100, plan="T", complete_year=False),
    ]
    build = studied(tmp_path, PLAN + "pricing = { lapse = 0.2, paid_up_lapse = 0.05 }", cells)
    write_summaries(build)
    (row,) = build.records("from studies.lapse_summary where dimension = 'total'")
    assert (row["gross_rate"], row["rate"], row["actual_to_expected"]) == pytest.approx(
        (41 / 200, 31 / 200, 31 / 25)
    )
    assert row["actual_to_expected_high"] == pytest.approx(row["rate_high"] * 200 / 25)


def ledger(rows):
    """Deaths as (how many, date, date reported)."""
    deaths = [(day, reported) for count, day, reported in rows for _ in range(count)]
    frame = pd.DataFrame(deaths, columns=["date", "reported_date"]).assign(movement="death")
    return frame.rename_axis("policy_id").reset_index()


DEATHS = ledger(
    [
        (40, "2022-06-01", "2022-07-01"),
        (20, "2022-12-01", "2023-02-01"),
        (60, "2023-06-01", "2023-07-01"),
        (5, "2023-12-01", "2024-02-01"),
        (9, "2024-06-01", "2024-07-01"),
        (99, "2024-12-01", "2025-01-01"),
    ]
)
YEARLY = f'ibnr.period = "year"\n{PLAN}'


def completion(build):
    build.append(inputs.POLICIES, [{"policy_id": "any"}])
    write_completion(build)
    rows = build.frame(
        "select period, year(day), max(factor) from staging.completion_days group by all"
    )
    return {(period, year): factor for period, year, factor in rows.itertuples(index=False)}


def test_each_period_is_grossed_up_on_what_it_knew(tmp_path):
    claims = DEATHS.rename(columns={"date": "occurred", "reported_date": "reported"}).assign(
        amount=1
    )
    undated = {"movements": DEATHS.drop(columns="reported_date"), "claims": claims}
    for name, files in [("ledger", {"movements": DEATHS}), ("claims", undated)]:
        assert completion(loaded(tmp_path / name, HEAD + YEARLY, **files)) == pytest.approx(
            {("study", 2024): 1.25, ("last_year", 2024): 1.25, ("earlier", 2023): 1.5}
        )


def test_a_named_triangle_gives_the_factors(tmp_path):
    settings, triangle = (
        HEAD + 'study.gross_up_triangle = "life"',
        "origin,1,2\n2023,10,12\n{},7,\n",
    )
    assert completion(loaded(tmp_path, settings, triangles__life=triangle.format(2024))) == {
        ("study", 2024): 1.2
    }
    with pytest.raises(DataError, match="has no diagonal that ends on 2025-12-31"):
        completion(loaded(tmp_path, settings.replace("2024", "2025")))


@pytest.mark.parametrize(
    ("setting", "deaths"), [("study.gross_up = false\n", DEATHS), ("", DEATHS[38:45])]
)
def test_deaths_are_left_as_reported_if_asked_or_too_few(tmp_path, setting, deaths):
    build = loaded(tmp_path, HEAD + setting + YEARLY, movements=deaths)
    assert completion(build) == {}
    assert ("too few" in warnings(build)) == (not setting)


OWN = PLAN + "pricing = { table = 'OWN_WHITTAKER', premium_expense = 0.1 }"


def test_a_plan_prices_on_the_companys_own_table(tmp_path):
    cells = [lives(20 * 1.1 ** (age - 30), 1e4, issue_age=age - 7) for age in range(30, 50)]
    select = [lives(500, 1e4, policy_year=1)]
    build = priced(tmp_path, OWN, studies=[(studies.CELLS, cells + select)])
    rows = build.frame("from pricing.worksheets where age = 35 order by policy_year")
    assert rows.death_rate.to_numpy() == pytest.approx(0.002 * 1.1 ** np.arange(5, 15), rel=1e-4)


def test_the_expected_table_stands_in_for_an_own_table_with_no_data(tmp_path):
    build = priced(tmp_path, OWN)
    assert (
        build.scalar("select death_rate from pricing.worksheets where age = 40 and policy_year = 1")
        == 0.003166
    )
    assert "CNSF_2000_I stands in for OWN_WHITTAKER" in warnings(build)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            PLAN.replace("EM_82_89", "OWN_MAKEHAM"),
            r"plans\.T\.table: OWN_MAKEHAM changes at each close",
        ),
        ("study.captive_assets = 'land'", "no class 'land'; did you mean 'lands'"),
        ("study.dimensions = 'region'", "policies.csv, line 1: no column named region"),
        ("study.dimensions = 'Plan'", "'plan' is already a column"),
    ],
)
def test_a_name_that_leads_nowhere_is_refused(tmp_path, settings, message):
    investments = "year,asset_class,opening_assets,closing_assets,net_income\n2024,lands,1,1,0\n"
    with pytest.raises(DataError, match=message):
        loaded(
            tmp_path, HEAD + settings, investments=investments, policies="policy_id,issue_date\n"
        )


@pytest.mark.parametrize(("plan", "rows"), [("T", 2), ("", 1)])
def test_commissions_by_scale_are_set_against_those_paid(tmp_path, plan, rows):
    scale = """commission_scales.s = [
        { agent = 0.1 }, { from_term = 10, agent = [0.5, 0.1], bonus = 0.02 }]"""
    accounts = f"year,item,amount,plan\n2024,commissions,888,{plan}\n2024,claims,1,\n"
    build = loaded(tmp_path, f"{HEAD}{scale}{PLAN}commission = 's'", accounts=accounts)
    due = {"year": 2024, "plan": "T", "premiums": 1000}
    build.append(
        studies.FLOWS,
        [due | {"premium_years": m, "policy_year": t} for m, t in [(10, 1), (10, 3), (9, 1)]],
    )
    write_acquisition(build)
    build = modelled(build, tmp_path, "commissions_paid")
    assert build.frame("from studies.commissions_paid").ratio.tolist() == pytest.approx(
        [888 / 740] * rows
    )
    assert "were 120% of what the commission scales give" in warnings(build)


def test_the_back_test_sets_its_basis_without_the_last_year(tmp_path):
    cells = [
        lives(2000, 1e5, period="earlier"),
        lives(9999, 1e5),
        lives(300, 1e4, period="last_year", plan="T"),
        lapsing(2000, 1e4, plan="T", period="earlier"),
        lapsing(9000, 1e4, plan="T"),
        lapsing(210, 1000, plan="T", closed_lately=True),
    ]
    build = studied(
        tmp_path, f"study.expected_table = 'FLAT'\nassumptions.inflation = 0.21\n{PLAN}", cells
    )
    cost = {"function": "renewal", "driver": "policies", "volume": 10}
    build.append(
        studies.UNIT_COSTS,
        [
            cost | {"year": 2023, "cost": 100, "restatement": 1.5},
            cost | {"year": 2024, "cost": 330, "volume": 20},
        ],
    )
    build.append(studies.PRICE_LEVELS, [{"year": 2023, "closing_restatement": 1.25}])
    write_back_test(build)
    rows = build.frame("from assumptions.back_test where plan is null").set_index("measure")
    pooled = 0.3 - 0.1 * 1e4 / (1e4 + 0.7 / (0.3 * 0.5**2))
    lapses = rows.expected["lapses"]
    assert 200 < lapses < 1000 * pooled
    assert rows.expected.to_dict() == pytest.approx(
        {"deaths": 100 * (2000 + K) / (1000 + K), "lapses": lapses, "expenses": 20 * 12 * 1.1}
    )
    assert rows.as_expected.to_dict() == {"deaths": False, "lapses": True, "expenses": False}
    assert "Last year's deaths were 153% of" in warnings(build)
