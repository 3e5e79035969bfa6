"""Triangles as others lay them out, from the file to the booked IBNR. All are synthetic."""

from pathlib import Path

import pytest

from pipelines.cli import main
from tarifa.errors import DataError
from tarifa.reserves.ibnr import write_ibnr
from tests.harness import HEAD, loaded, warnings

CASES = Path(__file__).parents[1] / "cases" / "files"
FACTORS = (480 / 330, 350 / 310, 180 / 170)
IBNR = 180 * FACTORS[2] + (170 + 130 * FACTORS[0]) * FACTORS[1] * FACTORS[2] - 480


def case(name):
    return (CASES / f"{name}.csv").read_text()


def closed(folder, content, options="", as_of="12-31", more=""):
    settings = f'{HEAD.replace("12-31", as_of)}{more}\n[files."triangles/a"]\n{options}'
    build = loaded(folder, settings, triangles__a=content)
    write_ibnr(build)
    return build


def booked(build):
    return build.scalar("select sum(ibnr) from reserves.ibnr_totals where booked")


@pytest.mark.parametrize(
    ("name", "options", "as_of", "expected", "warning"),
    [
        ("zeros_below_numbered", "", "12-31", 139.86, "periods yet to come"),
        ("zeros_below_numbered", "future_zeros = true", "12-31", 139.86, ""),
        ("zeros_below_numbered", "future_zeros = false", "12-31", 0, "fall to 0"),
        ("calendar_columns", "", "12-31", 139.86, ""),
        ("calendar_long", "", "12-31", (160 + 120 * 310 / 210) * 170 / 150 - 280, ""),
        ("midyear", "", "06-30", 139.86, "will occur after 2024-06-30"),
        ("half_years", "", "12-31", 139.86, ""),
        ("quarterly_on_annual", "", "12-31", 150, ""),
        ("claim_free_origin", "", "12-31", (170 + 130 * 320 / 220) * 1.2 - 300, "no claims: 2022"),
        (
            "incremental_quiet_lag",
            "incremental = true",
            "12-31",
            (330 + 130 * 480 / 330) * 160 / 150 - 460,
            "",
        ),
    ],
)
def test_each_case(tmp_path, name, options, as_of, expected, warning):
    build = closed(tmp_path, case(name), options, as_of)
    assert booked(build) == pytest.approx(expected, abs=0.005)
    assert warning in warnings(build) if warning else not warnings(build)


def wide(origins, periods, *, calendar=False):
    rows = [[100, 150, 170, 180], [110, 160, 180], [120, 170], [130]]
    lines = [
        ",".join(map(str, [origin, *[""] * n * calendar, *row, *[""] * n * (not calendar)]))
        for n, (origin, row) in enumerate(zip(origins.split(), rows, strict=True))
    ]
    return "\n".join([f"origin,{periods.replace(' ', ',')}", *lines, ""])


YEARS, HALVES = "2021 2022 2023 2024", "2023H1 2023H2 2024H1 2024H2"


@pytest.mark.parametrize(
    "content",
    [
        wide(HALVES, "1 2 3 4"),
        wide("1S2023 2S2023 1S2024 2S2024", HALVES, calendar=True),
        wide("2024-03 2024-06 2024-09 2024-12", "0 1 2 3"),
        wide(HALVES, "2023-01 2023-07 2024-01 2024-07", calendar=True),
        wide(YEARS, "dic-21 dic-22 dic-23 dic-24", calendar=True),
        wide(YEARS, "31/12/2021 31/12/2022 31/12/2023 31/12/2024", calendar=True),
        wide(YEARS, "2021-01-01 2022-01-01 2023-01-01 2024-01-01", calendar=True),
        wide(YEARS, "2022-01-01 2023-01-01 2024-01-01 2025-01-01", calendar=True),
        wide(YEARS, YEARS, calendar=True).replace("origin", ""),
    ],
)
def test_periods_however_written_end_on_the_valuation_date(tmp_path, content):
    build = closed(tmp_path, content)
    assert booked(build) == pytest.approx(IBNR)
    assert not warnings(build)


PAIR = "origin,development,paid,incurred\n2023,1,10,20\n2023,2,30,30\n2024,1,10,20\n"
LINES = "line,origin,1,2\nlife,2023,10,20\nlife,2024,5,\nhealth,2023,10,30\nhealth,2024,1,\n"
COUNTED = case("quarterly_on_annual").replace("3,6,9,12,15,18,21,24", "1,2,3,4,5,6,7,8")
INCREMENTS = "origin,1,2,3\n1,10,10,10\n2,10,10,0\n3,10,0,0\n"


@pytest.mark.parametrize(
    ("content", "options", "advice", "expected"),
    [
        (PAIR, "", 'column = "incurred"', 10),
        (LINES, "", 'split_by = ["line"]', 7),
        (COUNTED, "", "development_months = 3", 150),
        (INCREMENTS, "incremental = true", "future_zeros = true", 30),
        (case("incremental_quiet_lag"), "", "incremental = true", 93.697),
        (
            "origin,1,2,3\n1,10,,10\n2,10,0,\n3,5,,\n",
            "incremental = true",
            "blank_is_zero = true",
            15,
        ),
        (wide("2023-4 2024-1 2024-2 2024-3", "1 2 3 4"), "", 'period = "quarter"', IBNR),
    ],
)
def test_following_the_advice_gives_the_right_figure(tmp_path, content, options, advice, expected):
    with pytest.raises(DataError, match=f"Set {advice.split()[0]} = "):
        closed(tmp_path / "asked", content, options)
    build = closed(tmp_path / "told", content, f"{options}\n{advice}")
    assert booked(build) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (wide(YEARS, YEARS), "before it starts"),
        (wide("1 2 3 4", YEARS, calendar=True), "its origins are numbers"),
        (wide(YEARS, "2021-12 2022-12 2023-12 2024-06", calendar=True), "not evenly spaced"),
        ("origin,development,amount\n2023,2024,5\n2024,2024,3\n", "at one date"),
        ("origin,development,amount\n2023,2023-05-15,5\n", "cannot be placed"),
    ],
)
def test_what_cannot_be_projected_is_refused(tmp_path, content, message):
    with pytest.raises(DataError, match=message):
        closed(tmp_path, content)


@pytest.mark.parametrize(
    ("more", "expected", "warned"),
    [
        ("", 7, True),
        ("ibnr.triangles.a.booked = true", 7, False),
        ('ibnr.triangles."a/health".booked = false', 5, False),
    ],
)
def test_triangles_are_not_added_up_in_silence(tmp_path, more, expected, warned):
    build = closed(tmp_path, LINES, 'split_by = "line"', more=more)
    assert booked(build) == pytest.approx(expected)
    assert ("count twice" in warnings(build)) == warned


def test_paid_and_incurred_in_two_files_draw_the_warning(tmp_path):
    build = loaded(
        tmp_path, triangles__paid=case("half_years"), triangles__incurred=case("half_years")
    )
    write_ibnr(build)
    assert "added up: incurred, paid" in warnings(build)


def test_the_back_test_takes_the_last_quarter_of_yearly_origins(tmp_path):
    rows = closed(tmp_path, case("quarterly_on_annual")).records("from reserves.ibnr_back_test")
    assert [(row["origin"], row["actual"]) for row in rows] == [("2024", 105)]
    assert rows[0]["projected"] == pytest.approx(195 * (200 / 130 - 1))


def test_read_names_the_triangle_of_each_row(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(LINES)
    assert not main(["read", str(path), "--as", "triangle", "--set", "split_by=line"])
    assert capsys.readouterr().out.splitlines()[1] == "a/health,2023,1,10.0"


def test_a_part_spelt_in_two_ways_is_one_triangle(tmp_path):
    build = closed(tmp_path, LINES.replace("life,2024", "Life.,2024"), 'split_by = "line"')
    assert booked(build) == pytest.approx(7)


def test_increments_that_are_0_after_the_first_period_are_not_taken_as_cumulative(tmp_path):
    with pytest.raises(DataError, match="look incremental"):
        closed(tmp_path, "origin,1,2,3\n1,9,0,0\n2,8,0,0\n3,7,0,0\n")
