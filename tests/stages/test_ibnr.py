import pytest

from tarifa.stages.ibnr import write_ibnr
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
    return build.frame("from reserves.ibnr").set_index("origin").ibnr.to_dict()


def test_a_triangle_is_built_from_the_claims_known_in_the_window(tmp_path):
    build = loaded(tmp_path, HEAD + 'ibnr.period = "year"', claims=CLAIMS)
    cells = build.frame("from raw.triangles order by origin, development")
    assert cells.amount.tolist() == [100, 150, 150, 200, 300, 40]
    assert ibnr(build) == pytest.approx({"2022": 0, "2023": 0, "2024": 20})
    assert not warnings(build)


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
