"""Claims files that are cut by report date, and books with few claims. All are synthetic."""

import numpy as np
import pandas as pd
import pytest

from tarifa.adequacy.sufficiency import write_sufficiency
from tarifa.adequacy.tables import SUFFICIENCY
from tarifa.errors import DataError
from tarifa.load.reporting_delays import ReportingDelays, chance_of_so_few_reports
from tarifa.reserves.ibnr import write_ibnr
from tarifa.studies.tables import MORTALITY_DETAIL
from tarifa.studies.unreported_deaths import write_completion
from tests.harness import CASES, HEAD, loaded, warnings

FROM_2022 = "ibnr.reported_from = 2022-01-01\n"
EXPECTED = "ibnr.method = 'expected_claims'\n"
PLAN = (
    "[plans.T]\nkind = 'term'\nterm = 30\nages = [30, 31]\ntable = 'CNSF_2000_I'\ninterest = 0.04\n"
)


def case(name):
    return pd.read_csv(CASES / "valuation" / f"ibnr_{name}" / "claims.csv")


def regular(first, every, delay, amount=1000):
    days = pd.Series(pd.date_range(first, "2024-12-31", freq=f"{every}D"))
    reported = days + pd.to_timedelta(np.resize(delay, len(days)), "D")
    rows = pd.DataFrame({"occurred": days, "reported": reported, "amount": amount})
    return rows[rows.reported <= "2024-12-31"]


def booked(folder, claims, settings="", study=()):
    build = loaded(folder, HEAD + settings, claims=claims)
    build.append(MORTALITY_DETAIL, study)
    write_ibnr(build)
    (row,) = build.frame("from reserves.ibnr_totals where booked").itertuples()
    assert build.scalar("select sum(ibnr) from reserves.ibnr where booked") == pytest.approx(
        row.ibnr
    )
    return row, warnings(build)


def test_a_whole_file_keeps_its_chain_ladder(tmp_path):
    row, warned = booked(tmp_path, case("whole"))
    assert (row.method, round(row.ibnr), warned) == ("chain_ladder", 14_917_969, "")


@pytest.mark.parametrize("settings", ["", FROM_2022, FROM_2022 + EXPECTED])
def test_a_cut_file_gives_about_what_was_planted(tmp_path, settings):
    row, warned = booked(tmp_path, case("cut"), settings)
    assert row.ibnr == pytest.approx(16.9e6, rel=0.15)
    assert ("reported before 2022-01-01" in warned) if not settings else not warned


def test_a_few_older_claims_do_not_hide_the_cut(tmp_path):
    older = case("whole").query("'2020-03' < reported < '2022'").iloc[::150]
    row, warned = booked(tmp_path, pd.concat([older, case("cut")]))
    assert row.ibnr == pytest.approx(16.9e6, rel=0.15)
    assert "reported before 2022-01-01" in warned


@pytest.mark.parametrize(
    ("day", "warning"), [("2020-01-01", "although ibnr.reported_from"), ("2023-01-01", "left out")]
)
def test_a_setting_that_the_file_contradicts_draws_a_warning(tmp_path, day, warning):
    assert warning in booked(tmp_path, case("cut"), f"ibnr.reported_from = {day}")[1]


@pytest.mark.parametrize("day", ["2024-01-01", "2024-11-01"])
def test_a_file_shorter_than_its_delays_takes_expected_claims(tmp_path, day):
    claims = regular("2018-01-01", 1, [0, 10, 20, 500]).query("reported >= @day")
    row, _ = booked(tmp_path, claims, f"ibnr.reported_from = {day}")
    assert (row.method, row.ibnr) == ("expected_claims", pytest.approx(132_500, rel=0.1))


def test_young_companies_are_seldom_taken_for_cut_files():
    random, alarms = np.random.default_rng(1), 0
    for count in [20, 100, 1000] * 100:
        occurred = random.integers(0, 1000, count)
        reported = occurred + random.lognormal(4, 1, count).astype(int)
        known = occurred[reported < 1000], reported[reported < 1000]
        alarms += min(chance_of_so_few_reports(*known, 0, day) for day in range(0, 300, 30)) < 5e-4
    assert alarms <= 2


def test_a_young_company_draws_no_warning(tmp_path):
    assert not booked(tmp_path, case("whole").query("occurred >= '2022'"))[1]


def test_a_thin_triangle_takes_expected_claims_unless_a_method_is_named(tmp_path):
    """Four claims a year, each unreported for 79 days on average."""
    row, warned = booked(tmp_path, case("few"))
    assert (row.method, row.ibnr) == ("expected_claims", pytest.approx(2e6 * 79 / 365, rel=0.03))
    assert 1 < row.standard_error / np.sqrt(row.ibnr * 500_000) < 1.1
    assert "so the IBNR is the expected claims" in warned
    for key in ("ibnr.method", "ibnr.triangles.claims.method"):
        named, warned = booked(tmp_path, case("few"), f"{key} = 'chain_ladder'")
        assert (named.method, named.ibnr) == ("chain_ladder", 0)
        assert f"would give an IBNR of {row.ibnr:,.0f}" in warned
    assert not booked(tmp_path, case("few"), EXPECTED)[1]


def test_long_delays_that_a_young_book_cannot_show_yet_are_allowed_for():
    """Half the claims take 50 days, and only 50 of the 100 days' have been reported."""
    delays = ReportingDelays(np.repeat([0, 50], [100, 50]), np.ones(100), 0)
    assert delays.unreported.tolist() == pytest.approx([0] * 50 + [0.5] * 50)


def test_one_very_late_claim_does_not_stand_for_thousands(tmp_path):
    row, _ = booked(tmp_path, "occurred,reported,amount\n2020-01-01,2024-12-31,5\n")
    assert row.ibnr == pytest.approx(4 * 5, rel=0.01)


def study(exposures, deaths):
    return [
        {
            "calendar_year": year,
            "deaths": deaths,
            "exposure": lives,
            "expected_deaths": lives / 100,
            "exposure_amount": lives * 5e5,
            "exposure_amount_squared": lives * 5e5**2,
        }
        for year, lives in enumerate(exposures, 2020)
    ]


@pytest.mark.parametrize(
    ("exposures", "claims_a_year"), [([400] * 5, 4), ([100, 250, 400, 550, 700], 7.55)]
)
def test_expected_claims_follow_the_exposure(tmp_path, exposures, claims_a_year):
    row, warned = booked(tmp_path, case("few"), EXPECTED, study(exposures, 4))
    unreported = claims_a_year * 79 / 365
    level = (20 + 3) / (20 - unreported + 3)
    assert row.ibnr == pytest.approx(level * unreported * 5e5, rel=0.02)
    assert not warned


def test_policies_that_cannot_explain_the_claims_are_not_used(tmp_path):
    row, warned = booked(tmp_path, case("few"), EXPECTED, study([40] * 5, 0))
    assert row.ibnr == booked(tmp_path, case("few"), EXPECTED)[0].ibnr
    assert "hold the same business" in warned


def test_settings_that_cannot_be_met_stop_the_close(tmp_path):
    with pytest.raises(DataError, match=r"ibnr\.method: .* single claims"):
        write_ibnr(loaded(tmp_path / "a", HEAD + EXPECTED, triangles__claims="origin,1\n2024,5\n"))
    with pytest.raises(DataError, match=r"ibnr\.reported_from: it is after the valuation date"):
        booked(tmp_path / "b", case("few"), "ibnr.reported_from = 2025-01-01")


@pytest.mark.parametrize("settings", ["", FROM_2022])
def test_deaths_dated_by_a_cut_file_are_grossed_up_as_by_the_whole(tmp_path, settings):
    claims = regular("2019-01-01", 1, [0, 365]).reset_index(names="policy_id")
    policies = claims[["policy_id"]].assign(
        plan="T",
        issue_date="2015-01-01",
        issue_age=30,
        sum_assured=1000,
        status="death",
        exit_date=claims.occurred,
    )
    cut = claims.query("reported >= '2022-01-01'")
    build = loaded(tmp_path, HEAD + settings + PLAN, claims=cut, policies=policies)
    write_completion(build)
    assert build.scalar("select max(factor) from studies.completion") == pytest.approx(2, rel=0.02)


def test_the_sufficiency_factor_needs_five_whole_years(tmp_path):
    build = loaded(tmp_path, HEAD + FROM_2022 + PLAN, claims=case("cut"))
    write_sufficiency(build)
    assert "covers reports from 2022-01-01" in build.skip_reason(SUFFICIENCY)
