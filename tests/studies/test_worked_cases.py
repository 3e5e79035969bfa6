"""The worked cases of the annual exposure method, which docs/studies.md refers to."""

import pytest

from tests.harness import loaded, modelled

pytestmark = pytest.mark.slow

SETTINGS = 'name = "Test Life"\nas_of = 2022-12-31\nstudy.years = 3\nstudy.dimensions = ["case"]\n'
# Issue date, status and exit date, in a window from 2020 to 2022. Then each policy year's number,
# days, days exposed to death, deaths, days exposed to lapse, lapses, and whether it is complete.
CASES = {
    "leap_issue": (
        "2020-02-29,active,",
        [
            (1, 365, 365, 0, 365, 0, True),
            (2, 365, 365, 0, 365, 0, True),
            (3, 365, 307, 0, 307, 0, False),
        ],
    ),
    "death": (
        "2021-05-10,death,2022-06-10",
        [(1, 365, 365, 0, 365, 0, True), (2, 365, 365, 1, 31, 0, False)],
    ),
    "anniversary_lapse": ("2021-04-05,lapse,2022-04-05", [(1, 365, 365, 0, 365, 1, True)]),
    "straddling_death": ("2019-07-01,death,2020-03-01", [(1, 366, 182, 1, 60, 0, False)]),
    "anniversary_death": (
        "2020-02-29,death,2021-02-28",
        [(1, 365, 365, 0, 365, 0, True), (2, 365, 365, 1, 0, 0, True)],
    ),
    "later_death": ("2022-01-01,death,2023-03-01", [(1, 365, 365, 0, 365, 0, False)]),
    "exit_at_issue": ("2021-01-01,lapse,2021-01-01", []),
    "lapse_before_window": ("2019-01-01,lapse,2020-01-01", []),
    # 29 February is the last day of this policy year, so the death opens no second one.
    "leap_death": ("2019-03-01,death,2020-02-29", [(1, 366, 60, 1, 59, 0, False)]),
}


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    rows = "".join(f"{name},{name},40,{policy}\n" for name, (policy, _) in CASES.items())
    policies = "policy_id,case,issue_age,issue_date,status,exit_date\n" + rows
    build = loaded(folder, SETTINGS, policies=policies)
    return modelled(build, folder, "+exposure_cells", "--exclude", "resource_type:test")


@pytest.mark.parametrize("case", CASES)
def test_exposure_is_as_worked_by_hand(studied, case):
    found = studied.connection.execute(
        """select policy_year, sum(mortality_exposure), sum(deaths), sum(lapse_exposure),
            sum(lapses), bool_and(complete_year)
        from staging.exposure_cells where dimension_1 = ? group by 1 order by 1""",
        [case],
    ).fetchall()
    assert found == [
        (year, pytest.approx(lived / days), deaths, pytest.approx(paid / days), lapses, complete)
        for year, days, lived, deaths, paid, lapses, complete in CASES[case][1]
    ]
