import pytest

from tarifa.errors import DataError
from tarifa.reserves.ibnr import write_ibnr
from tests.harness import HEAD, loaded, warnings

CLAIMS = """
    occurred,reported,amount
    2015-01-01,2024-05-01,999
    2022-03-01,2022-12-31,100
    2022-12-31,2023-01-01,50
    2023-06-01,2023-06-02,230
    2023-06-01,2023-07-02,-30
    2023-06-01,2024-01-01,100
    2024-02-29,2024-03-01,40
    2024-12-30,2025-01-01,999
"""


def ibnr(build):
    write_ibnr(build)
    return build.frame("from reserves.ibnr where booked").set_index("origin").ibnr.to_dict()


def test_a_triangle_is_built_from_the_claims_known_in_the_window(tmp_path):
    build = loaded(
        tmp_path, HEAD + 'ibnr = {period = "year", method = "chain_ladder"}', claims=CLAIMS
    )
    cells = build.frame("from raw.triangles order by origin, development")
    assert cells.amount.tolist() == [100, 150, 150, 200, 300, 40]
    assert ibnr(build) == pytest.approx({"2022": 0, "2023": 0, "2024": 20})
    (warning,) = warnings(build).splitlines()
    assert "too few claims" in warning


def test_periods_end_on_the_valuation_date(tmp_path):
    build = loaded(tmp_path, HEAD.replace("12-31", "05-15"), claims=CLAIMS)
    assert str(build.scalar("select max(period_end) from raw.triangles")) == "2024-05-15"
    assert build.scalar("select max(origin) from raw.triangles") == "2024-02-16"


@pytest.mark.parametrize(
    ("setting", "names"), [("", {"a"}), ("ibnr.from_claims = true", {"a", "claims"})]
)
def test_claims_do_not_count_twice_unless_asked(tmp_path, setting, names):
    build = loaded(tmp_path, HEAD + setting, claims=CLAIMS, triangles__a="origin,1\n2024,5\n")
    assert set(build.frame("from raw.triangles").triangle) == names
    assert ("ibnr.from_claims" in warnings(build)) == (not setting)


@pytest.mark.parametrize(
    "origins",
    [
        ("2023", "2024"),
        ("2024Q3", "2024Q4"),
        ("2024-11", "2024-12"),
        ("2024-07-01", "2024-10-01"),
        ("2024-09-30", "2024-12-31"),
        ("1", "2"),
    ],
)
def test_a_newest_origin_of_zero_keeps_the_valuation_date(tmp_path, origins):
    build = loaded(tmp_path, triangles__a="origin,1,2\n{},10,20\n{},0,\n".format(*origins))
    assert ibnr(build) == dict.fromkeys(origins, 0)
    assert not warnings(build)


@pytest.mark.parametrize(
    ("rows", "newest", "warning"),
    [
        ("2022,10,,40\n2023,10,20,\n2024,5,,", 5, "blank cells"),
        ("2022,10,20,20\n2023,10,,\n2024,5,,", 5, "blank cells"),
        ("2022,0,20,20\n2023,0,20,\n2024,5,,", 0, "no data to develop period 1"),
        ("2023,10,20,99\n2024,5,99,\n2025,99,,", 5, "after the valuation date"),
    ],
)
def test_doubtful_triangles_draw_a_warning(tmp_path, rows, newest, warning):
    build = loaded(tmp_path, triangles__a=f"origin,1,2,3\n{rows}\n")
    assert ibnr(build)["2024"] == pytest.approx(newest)
    assert warning in warnings(build)


PRICED = "origin,1,2,3,premium\n2022,40,60,75,100\n2023,40,100,,200\n2024,30,,,100\n"


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", [0, 25, 45]),
        ("tail = 1.2", [15, 50, 60]),
        ("method = 'bornhuetter_ferguson'\nloss_ratio = 0.5", [0, 20, 30]),
        ("triangles.a.method = 'cape_cod'", [0, 200 * 0.2 * 205 / 300, 100 * 0.6 * 205 / 300]),
    ],
)
def test_the_booked_method_by_hand(tmp_path, settings, expected):
    """The factors are 2 and 1.25, so 40%, 80% and all of the claims are reported."""
    found = ibnr(loaded(tmp_path, f"{HEAD}[ibnr]\n{settings}", triangles__a=PRICED))
    assert list(found.values()) == pytest.approx(expected)


def test_the_back_test_projects_the_last_diagonal_from_the_rest(tmp_path):
    build = loaded(tmp_path, HEAD + "ibnr.loss_ratio = 0.9", triangles__a=PRICED)
    ibnr(build)
    rows = build.frame("from reserves.ibnr_back_test").set_index("method")
    assert (set(rows.origin), set(rows.actual)) == ({"2023"}, {60})
    cape_cod = 100 / (100 + 200 / 1.5)
    assert rows.projected.to_dict() == pytest.approx(
        {"chain_ladder": 20, "bornhuetter_ferguson": 180 / 3, "cape_cod": 200 * cape_cod / 3}
    )


@pytest.mark.parametrize(
    ("settings", "triangle", "message"),
    [
        ("ibnr.method = 'bornhuetter_ferguson'", PRICED, r"line 3: ibnr\.method: .* a loss_ratio"),
        ("ibnr.method = 'cape_cod'", PRICED.replace(",200", ","), "a premium for every origin"),
        ("ibnr.triangles.aa.tail = 2", PRICED, "no such triangle; did you mean 'a'"),
    ],
)
def test_a_method_that_cannot_be_booked_stops_the_close(tmp_path, settings, triangle, message):
    with pytest.raises(DataError, match=message):
        ibnr(loaded(tmp_path, HEAD + settings, triangles__a=triangle))
