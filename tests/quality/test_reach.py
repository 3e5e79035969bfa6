"""Files that stop short of the valuation date, and thin or closed books that only seem to."""

from datetime import date, timedelta

import numpy as np
import pytest

from tarifa.errors import DataError
from tarifa.publish.history import headlines
from tarifa.publish.reports.verdicts import data_verdict
from tarifa.publish.reports.wording import Words
from tarifa.quality.reach import refuse_stale_files, write_reach
from tarifa.quality.silences import reach_of
from tests.harness import loaded

END, LATER = date(2024, 12, 31), date(2026, 11, 30)
PLAN = '[plans.T]\nkind = "term"\nterm = 20\ntable = "EM_82_89"\ninterest = 0.05\n'
TARIFFS = "plan,age,premium\nT,40,5\n"


def days(last=END, step=2):
    return [last - timedelta(days=back) for back in range(0, 1000, step)][::-1]


def claims(dates):
    return "occurred,reported,amount\n" + "".join(f"{day},{day},100\n" for day in dates)


def policies(issues, exits=()):
    ends = [f"surrender,{day}" for day in exits] + ["active,"] * len(issues)
    rows = [f"P{n},T,40,1000,{day},{ends[n]}\n" for n, day in enumerate(issues)]
    return "policy_id,plan,issue_age,sum_assured,issue_date,status,exit_date\n" + "".join(rows)


def judged(folder, as_of, settings="", **files):
    build = loaded(folder, f'name = "Test Life"\nas_of = {as_of}\n{settings}', **files)
    write_reach(build)
    return build


def stale(build):
    return {row["series"] for row in build.records("from audit.reach where is_stale")}


def is_stale(events, as_of):
    found = reach_of(events, as_of)
    return bool(found and found.current_until and found.current_until < as_of)


@pytest.mark.parametrize("batch", [1, 50])
@pytest.mark.parametrize("a_year", [2, 6, 20, 100, 2000])
def test_a_current_file_is_not_called_stale_however_thin(a_year, batch):
    calendar, random = days(step=1), np.random.default_rng(a_year)
    alarms = 0
    for counts in random.poisson(a_year / 365, (200, len(calendar))):
        alarms += is_stale([(calendar[n], batch * counts[n]) for n in counts.nonzero()[0]], END)
    assert alarms <= 1


def test_a_busy_file_is_stale_in_a_month_and_a_monthly_batch_when_one_is_missed():
    daily = [(day, 3) for day in days(step=1)]
    assert [is_stale(daily, date(2025, 1, day)) for day in (10, 31)] == [False, True]
    batches = [(day, 300) for day in days(step=1) if day.day == 1]
    assert [is_stale(batches, day) for day in (END, date(2025, 1, 31))] == [False, True]


def test_stray_rows_do_not_bring_an_old_file_up_to_date():
    events = [(day, 1) for day in [*days(), date(2026, 11, 20), date(2062, 1, 1)]]
    assert reach_of(events, LATER).reaches == END


def test_files_that_end_two_years_early_fail_the_verdict(tmp_path):
    files = {
        "claims": claims(days()),
        "policies": policies(days(END - timedelta(days=1)), days()),
        "tariffs": TARIFFS,
        "expenses": "year,cost_center,amount\n2024,a,100\n",
    }
    settings = "cost_centers.a.renewal = 1\n" + PLAN
    assert stale(judged(tmp_path, END, settings, **files)) == set()
    build = judged(tmp_path, LATER, settings, **files)
    assert stale(build) == {"reports", "issues", "exits", "expenses"}
    row = headlines(build, "audit.reach") | {"rows_rejected": 0}
    assert str(data_verdict(row, Words("en"))).startswith(
        "Data out of date: these files stop short of the valuation date: claims.csv (2024-12-31), "
    )
    assert not data_verdict(row, Words("es")).passed
    with pytest.raises(
        DataError, match=r"stop short of 2026-11-30: claims.csv \(2024-12-31\), pol"
    ):
        refuse_stale_files(build)


def test_a_closed_book_is_current_while_its_exits_go_on(tmp_path):
    book = policies(days(date(2019, 6, 30)), days(step=20))
    assert stale(judged(tmp_path, END, PLAN, policies=book, tariffs=TARIFFS)) == set()
    assert stale(judged(tmp_path, LATER, PLAN)) == {"exits"}


def test_an_old_ledger_of_movements_is_found_beside_new_policies(tmp_path):
    rows = "".join(f"P{n},{day},surrender\n" for n, day in enumerate(days(date(2024, 6, 30))))
    book = policies(days(date(2020, 1, 1)) + days())
    build = judged(tmp_path, END, PLAN, policies=book, movements="policy_id,date,movement\n" + rows)
    assert stale(build) == {"movements"}


@pytest.mark.parametrize(
    ("origins", "as_of", "expected"),
    [
        (("2024-11", "2024-12"), "2024-12-31", set()),
        (("2024-11", "2024-12"), "2025-01-31", {"a"}),
        (("2023", "2024"), "2025-11-30", set()),
        (("2023", "2024"), "2025-12-31", {"a"}),
        (("1", "2"), "2026-11-30", set()),
    ],
)
def test_a_triangle_is_stale_once_it_lacks_a_diagonal(tmp_path, origins, as_of, expected):
    triangle = "origin,1,2\n{},10,15\n{},20,\n".format(*origins)
    assert stale(judged(tmp_path, as_of, triangles__a=triangle)) == expected


@pytest.mark.parametrize(("as_of", "expected"), [("2024-09-30", set()), (END, {"expenses"})])
def test_a_monthly_ledger_may_be_a_quarter_behind(tmp_path, as_of, expected):
    ledger = "year,month,cost_center,amount\n" + "".join(f"2024,{m},a,9\n" for m in range(1, 7))
    settings = 'cost_centers.a.renewal = 1\nfiles.expenses.path = "expenses.csv"'
    build = judged(tmp_path, as_of, settings, expenses=ledger)
    assert stale(build) == expected
    refuse_stale_files(build)


@pytest.mark.parametrize(
    ("title", "issued", "expected"),
    [
        ("", "2023-06-30", {"events"}),
        ("", "2023-07-31", set()),
        ("Printed on 2024-12-31\n", "2023-06-30", {"events"}),
        ("As of 2024-12-31\n", "2023-06-30", set()),
        ("As of 2024-11-30\n", "2024-11-30", {"title"}),
    ],
)
def test_a_still_book_is_out_of_date_unless_its_title_dates_it(tmp_path, title, issued, expected):
    build = judged(tmp_path, END, PLAN, policies=title + policies([issued]))
    assert stale(build) == expected
    assert build.count("audit.warnings where table_name = 'audit.reach'") == len(expected)


def test_the_title_of_the_latest_claims_file_says_how_far_they_reach(tmp_path):
    settings = 'files.claims.path = "c*.csv"'
    old = "Claims to 2023-12-31\n" + claims(["2023-05-05"])
    assert stale(judged(tmp_path, END, settings, c1=old)) == {"title"}
    assert stale(judged(tmp_path, END, settings, c2=claims([END]))) == set()
    short = "Claims to 2024-11-30\n" + claims(["2024-05-05"])
    (row,) = judged(tmp_path, END, settings, c2=short).records("from audit.reach where is_stale")
    assert (row["file"], row["reaches"]) == ("c2.csv", date(2024, 11, 30))
