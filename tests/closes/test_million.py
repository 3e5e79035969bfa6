"""A million synthetic policies, whose planted rates the studies must find again.

A quarter, dealt out by number, are also 250 small independent books on which to
count the intervals' hits.
"""

import shutil
import tomllib

import duckdb
import numpy as np
import pytest
import tomlkit

from tests.harness import close, tarifa
from tests.pages import page
from tests.published import bundled

pytestmark = pytest.mark.slow

SIGMAS = 3.3  # one estimate in a thousand falls outside
BOOKS = 250


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    folder = tmp_path_factory.mktemp("million") / "company"
    # Left to chance alone, as the intervals assume, and with selection that is hard to miss.
    rates, usual = folder.with_name("planted.toml"), page("data/example/planted.toml")
    changes = {"even_draws": False, "selection": [0.5, 0.7, 0.85, 0.95]}
    rates.write_text(tomlkit.dumps(tomllib.loads(usual) | changes))
    assert tarifa("init", folder, "--policies", 1_000_000, "--planted", rates).returncode == 0
    duckdb.execute(
        f"""copy (select * exclude (n), if(n < {BOOKS}, n, null) as book from (
            select *, policy_id[4:]::int % 1000 as n
            from read_csv($1, all_varchar = true))) to $2""",
        [str(folder / "policies.csv"), str(folder / "dealt.csv")],
    )
    (folder / "dealt.csv").replace(folder / "policies.csv")
    planted = tomllib.loads((folder / "planted.toml").read_text())
    ultimate = np.where(
        bundled("CNSF_2000_I").qx < 1, planted["mortality"] * bundled("CNSF_2000_I").qx, 1
    )
    rows = [f"{age},,{q}" for age, q in enumerate(ultimate, start=12)] + [
        f"{age},{year},{ultimate[age - 13 + year] * factor}"
        for age in range(20, 76)
        for year, factor in enumerate(planted["selection"], start=1)
    ]
    (folder / "tables").mkdir()
    (folder / "tables" / "TRUTH.csv").write_text("age,policy_year,qx\n" + "\n".join(rows))
    settings = folder / "company.toml"
    text = settings.read_text().replace('"channel"', '"book"').replace('"EM_82_89"', '"TRUTH"')
    # Most plans are too small for their own lapse rates to outweigh the prior.
    settings.write_text(
        text.replace("[assumptions]", '[assumptions]\ncredibility = "buhlmann_straub"')
    )
    yield folder
    shutil.rmtree(folder.parent)


@pytest.fixture(scope="module")
def planted(company):
    return tomllib.loads((company / "planted.toml").read_text())


@pytest.fixture(scope="module")
def result(company):
    return close(company, company.parent / "out", "--memory-limit", "1500MB", command=tarifa)


def basis(result, assumption, plan="TEMP20"):
    return result.frame(
        f"from assumptions.basis where basis = 'best_estimate' and plan = '{plan}' "
        f"and assumption = '{assumption}' order by policy_year"
    )


def test_the_level_and_selection_are_recovered(result, planted):
    spread = np.exp(0.5**2 / 2)  # of a ratio by amount, on sums whose logarithms vary by 0.5
    (level,) = basis(result, "mortality").itertuples()
    deaths = result.value("select sum(deaths) from studies.mortality where policy_year > 5")
    assert level.value == pytest.approx(planted["mortality"], rel=SIGMAS * spread / np.sqrt(deaths))
    selection = basis(result, "selection")[:5]
    error = SIGMAS * spread * np.sqrt(1 / selection.volume + 1 / deaths)
    assert (abs(selection.observed / [*planted["selection"], 1] - 1) < error).all()


def test_the_last_year_is_right_only_when_grossed_up(result):
    (row,) = result.frame(
        "from studies.mortality_summary where basis = 'TRUTH' "
        "and dimension = 'year' and level = '2024'"
    ).itertuples()
    error = SIGMAS * np.sqrt(row.expected_deaths)
    assert (
        abs(row.completed_deaths - row.expected_deaths) < error < row.expected_deaths - row.deaths
    )


def test_lapses_are_recovered_from_complete_years(result, planted):
    rows = basis(result, "lapse")[:8]
    rates = np.array(planted["lapse"])
    assert (abs(rows.observed / rates - 1) < SIGMAS * np.sqrt((1 - rates) / rows.volume)).all()
    on_anniversaries = result.value(
        "select avg((day(date) = day(issue_date) and month(date) = month(issue_date))::int) "
        "from raw.movements join raw.policies using (policy_id) where movement = 'surrender'"
    )
    assert on_anniversaries > 0.5


@pytest.mark.parametrize(
    ("center", "function", "driver"),
    [
        ("underwriting", "first_year", "policies"),
        ("sales", "first_year", "premium"),
        ("servicing", "renewal", "policies"),
        ("head_office", "renewal", "thousands"),
        ("claims", "claims", "deaths"),
    ],
)
def test_unit_costs_are_recovered(result, planted, center, function, driver):
    found = result.value(
        "select sum(unit_cost * volume) / sum(volume) from studies.unit_costs "
        f"where function = '{function}' and driver = '{driver}'"
    )
    assert found == pytest.approx(planted["costs"][center], rel=SIGMAS * 0.02 / np.sqrt(5))


def test_yields_are_recovered_with_and_without_captive_assets(result, planted):
    rows = result.frame("from studies.investment_yield").groupby("asset_class").hardy_yield.mean()
    yields = {name: asset["hardy_yield"] for name, asset in planted["assets"].items()}
    shares = [asset["share"] for asset in planted["assets"].values()]
    yields |= {
        "total": np.average(list(yields.values()), weights=shares),
        "total_without_captive": np.average(list(yields.values())[:2], weights=shares[:2]),
    }
    assert rows.to_dict() == pytest.approx(yields, abs=SIGMAS * 0.003 / np.sqrt(5))


def test_both_own_tables_recover_the_ultimate_rates(result, planted):
    rows = result.frame("from studies.own_tables where exposure > 0")
    rows["truth"] = planted["mortality"] * bundled("CNSF_2000_I").qx[rows.age - 12] * rows.exposure
    rows["graduated"] = rows.qx * rows.exposure
    decades = rows.groupby(["mortality_table", rows.age // 10])[["truth", "graduated"]].sum()
    assert len(decades) >= 12
    assert (abs(decades.graduated - decades.truth) < SIGMAS * np.sqrt(decades.truth)).all()


def test_the_scales_account_for_the_commissions_paid(result):
    ratios = result.frame("from studies.commissions_paid where plan is null").ratio
    assert ratios.tolist() == pytest.approx([1] * 5, abs=0.01)


def test_a_year_old_basis_foresees_the_last_year(result):
    rows = result.frame("from assumptions.back_test where plan is null").set_index("measure")
    for measure, earlier_years in [("deaths", 2), ("lapses", 4)]:
        error = np.sqrt((1 + 1 / earlier_years) / rows.expected[measure])
        assert rows.actual_to_expected[measure] == pytest.approx(1, abs=SIGMAS * error)
    assert rows.actual_to_expected["expenses"] == pytest.approx(1, abs=SIGMAS * 0.02)


@pytest.mark.parametrize("ratio", ["actual_to_expected", "amount_actual_to_expected"])
def test_mortality_intervals_hold_the_truth_95_times_in_100(result, ratio):
    rows = result.frame(
        "from studies.mortality_summary where basis = 'TRUTH' and dimension = 'book'"
    )
    assert_coverage(rows, ratio, 1)


@pytest.mark.parametrize("rate", ["rate", "amount_rate"])
def test_lapse_intervals_hold_the_truth_95_times_in_100(result, rate):
    rows = result.frame("from studies.lapse_summary where dimension = 'book'")
    assert_coverage(
        rows, rate, result.value(f"select {rate} from studies.lapse_summary where level = 'all'")
    )


def assert_coverage(rows, name, truth):
    rows = rows.dropna(subset="level")
    held = (rows[f"{name}_low"] <= truth) & (truth <= rows[f"{name}_high"])
    assert len(held) == BOOKS
    assert held.mean() == pytest.approx(0.95, abs=SIGMAS * np.sqrt(0.95 * 0.05 / BOOKS))
