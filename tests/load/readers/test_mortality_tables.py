"""Mortality tables: their layouts, the questions that they raise, and their gaps."""

import shutil

import numpy as np
import pytest

from tarifa.errors import DataError
from tarifa.load.mortality_tables import mortality_tables
from tarifa.reserves.factors import write_factors
from tarifa.studies.observations import _cell_rates
from tests.harness import CASES, HEAD, in_process, loaded, warnings, write_company

FILES = CASES / "files"
BY_ISSUE = ["40,1,0.1", "40,2,0.2", "42,,0.3"]
BY_ATTAINED = ["39,2,0.2", "40,1,0.1", "40,,0.3"]
ROW = "\n40,0.1,0.2,0.3\n"
PLAN = HEAD + 'plans.T = { kind = "term", term = 2, ages = [40, 44], table = "S", interest = 0 }\n'


def quote(folder, age):
    return in_process("quote", folder, "T", "--age", age, "--sum", 1_000_000)


def premium(first, second):
    """Two years' cover of a million, without interest."""
    return f"{1e6 * (first + (1 - first) * second) / (2 - first):,.2f}"


def select_table(*without):
    rows = [f"{age},{year},0.00{year}" for age in range(30, 50) for year in (1, 2)]
    rows += [f"{age},,0.004" for age in range(30, 60)]
    return "age,policy_year,qx\n" + "\n".join(r for r in rows if not r.startswith(without))


def xtbml(*tables):
    parts = "".join(
        f"<Table><TableDescription>{description}</TableDescription>"
        + "".join(f"<AxisDef id={axis!r}/>" for axis in axes.split())
        + f"{values}</Table>"
        for description, axes, values in tables
    )
    return f"<XTbML>{parts}</XTbML>"


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("select_iss_age.csv", ["40,1,0.0008", "41,2,0.001", "42,,0.001", "43,,0.0011"]),
        ("select_by_attained_age.csv", ["40,1,0.0008", "40,2,0.001", "42,,0.0012"]),
        ("select_columns_dropped.csv", ["40,1,0.0008", "40,2,0.001", "42,,0.0012"]),
        ("ultimate_with_duration_axis.xml", ["40,1,0.0005", "40,2,0.0008", "42,,0.00121"]),
        ("survivors.xml", ["60,,0.2", "61,,0.375", "62,,0.8", "63,,1.0"]),
        ("hmd.txt", ["108,,0.46154", "109,,0.49057", "110,,1.0"]),
    ],
)
def test_files_read_unaided(read, name, rows):
    assert set(rows) <= set(read("table", FILES / name))


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("Attained age,1,2,Ultimate" + ROW, BY_ATTAINED),
        ("Issue age,1,2,Ultimate" + ROW, BY_ISSUE),
        ("x,q[x],q[x]+1,qx" + ROW, ["40,1,0.1", "40,2,0.2", "40,,0.3"]),
        ("x,q[x],qx+1\n40,0.1,0.2\n", ["40,1,0.1", "41,,0.2"]),
        ("attained age,duration,qx\n40,0,0.1\n40,1,0.2\n40,,0.3\n", BY_ATTAINED),
        ("issue age,1,2,ult,att age\n40,0.1,0.2,0.3,42\n,,,0.4,43\n", [*BY_ISSUE, "43,,0.4"]),
        ("age,policy_year,qx\n40-41,1,0.1\n41,,0.2\n", ["40,1,0.1", "41,1,0.1", "41,,0.2"]),
        ("age,qx\n14,\n15,\n16,0.1\n", ["16,,0.1"]),
        ("edad,qx\n99,0.5\n100 y más,1\n", ["99,,0.5", "100,,1.0"]),
        ("age,lx\n1,100\n2,80\n4,40\n5,20\n", ["1,,0.2", "4,,0.5", "5,,1.0"]),
        ("age,mx,qx,ax,px\n40,0.11,0.1,0.5,0.9\n", ["40,,0.1"]),
        ("age qx\n40 0.1\n41 0.2\nSource: a note\n", ["40,,0.1", "41,,0.2"]),
        (
            "Issue age    1    2  Ultimate\n       39       0.2       0.3\n       40  0.1  0.2     "
            "  0.3\n",
            ["39,2,0.2", "40,1,0.1", "40,2,0.2", "41,,0.3", "42,,0.3"],
        ),
        (
            xtbml(
                (
                    "q[x-t]+t",
                    "Age Duration",
                    '<Axis t="40"><Y t="1">0.1</Y><Y t="2">0.2</Y></Axis>',
                ),
                ("", "Age", '<Y t="40">0.3</Y>'),
            ),
            BY_ATTAINED,
        ),
        (
            xtbml(
                ("Minimum Select Age: 40", "Age", '<Y t="40">0.1</Y>'),
                ("Minimum Ultimate Age: 41", "Age", '<Y t="41">0.2</Y>'),
            ),
            ["40,1,0.1", "41,,0.2"],
        ),
    ],
)
def test_layouts(read, content, rows):
    assert read("table", content) == rows


GROUPS = FILES / "select_age_groups" / "tables" / "S.csv"
BRITISH = "Age x,Duration 0,Duration 1,Durations 2+" + ROW
FALLING = "age,qx\n60,1000\n61,800\n62,400\n"
DIAGONAL = "age,1,2,ultimate\n40,0.1,0.2,0.3\n41,,0.25,0.35\n"


@pytest.mark.parametrize(
    ("content", "answer", "rows"),
    [
        (FILES / "ultimate_by_issue_age.xml", "ultimate_ages=issue", ["45,,0.001611"]),
        (FILES / "ultimate_by_issue_age.xml", "ultimate_ages=attained", ["40,,0.001611"]),
        (GROUPS, "age_groups=central", ["39,1,0.0003755", "40,1,0.000605", "44,1,0.000605"]),
        (GROUPS, "age_groups=first", ["41,1,0.0003755", "46,1,0.000605", "51,2,0.001072"]),
        (GROUPS, "age_groups=none", ["42,1,0.000605"]),
        (BRITISH, "select_ages=attained", BY_ATTAINED),
        (BRITISH, "select_ages=issue", BY_ISSUE),
        ("age,1,2,qx" + ROW, "select_ages=attained", BY_ATTAINED),
        (DIAGONAL, "select_ages=attained", ["40,2,0.25", "41,,0.35"]),
        ("age,1,2,ult\n40,0.01,0.02,0.1\n", "ultimate_ages=issue", ["42,,0.1"]),
        (FALLING, "survivors=true", ["60,,0.2", "61,,0.5"]),
        ("age,qx\n60,1\n61,0.8\n62,0.4\n", "survivors=true", ["60,,0.2", "61,,0.5"]),
        ("age,qx,smokers\n40,0.1,0.2\n", 'ignore=["smokers"]', ["40,,0.1"]),
        ("age,qx,qx loaded\n40,0.1,0.2\n", 'columns={qx="qx loaded"}', ["40,,0.2"]),
        ("x,q[x]+1,qx\n40,0.1,0.2\n", 'ignore=["q[x]+1"]', ["40,,0.2"]),
        ("Year Age qx\n2019 40 0.1\n2020 40 0.2\n", 'column="2020"', ["40,,0.2"]),
    ],
)
def test_a_question_and_its_answer(read, content, answer, rows):
    assert f"Set {answer.partition('=')[0]} = " in read("table", content)
    assert set(rows) <= set(read("table", content, "--set", answer))


def test_the_ultimate_column_alone_keeps_its_ages(read):
    flags = ["--set", 'columns={qx="Ult."}']
    assert read("table", FILES / "select_iss_age.csv", *flags) == ["42,,0.001", "43,,0.0011"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("age,qx\n40,0.1\n45,0.2\n50,0.3\n", "it is abridged"),
        ("age,lx\n40,90\n45,80\n50,70\n", "it is abridged"),
        ("age,qx\n0,0.1\n1-4,0.2\n", "line 3: it is abridged"),
        ("age,lx\n40,90\n41,95\n42,70\n", "line 2: its survivors rise"),
        ("age,qx\n40+,0.1\n41,0.2\n", "'40+'"),
        ("age,qx\n40,0.1\n41,\n", "line 3, column qx"),
        ("age mx qx\n40 0.1111 0.1\n41 0.2\n", "line 3: its 2 values do not line up"),
        ("Spain, Death rates (period 1x1)\nAge Female Male\n40 0.1 0.2\n", "central death rates"),
        ("<XTbML><TableName>Remarriage Table</TableName></XTbML>", "no mortality table"),
    ],
)
def test_refusals(read, content, message):
    assert message in read("table", content)


def test_each_age_is_quoted_on_its_groups_rates(tmp_path):
    folder = shutil.copytree(FILES / "select_age_groups", tmp_path / "company")
    assert "Set age_groups = " in quote(folder, 41).stderr
    with (folder / "company.toml").open("a") as settings:
        settings.write('\n[files."tables/S"]\nage_groups = "central"\n')
    for age in (41, 42):
        assert premium(0.000605, 0.0006655) in quote(folder, age).stdout


def test_a_table_that_starts_late_is_quoted():
    assert premium(0.0005, 0.00055) in quote(FILES / "select_starts_at_16", 40).stdout


@pytest.mark.parametrize(
    ("without", "message"),
    [
        (("42,1,",), "select rate for issue age 42 in policy year 1"),
        (("42,2,",), "select rate for issue age 42 in policy year 2"),
        (("42,1,", "42,2,"), "select rate for issue age 42 in policy year 1"),
        ((*(f"{age},2," for age in range(30, 50)), "45,,"), "ultimate rate at age 45"),
    ],
)
def test_a_gap_stops_a_plan_that_covers_it(tmp_path, without, message):
    folder = write_company(tmp_path, PLAN, tables__S=select_table(*without))
    error = quote(folder, 42).stderr
    assert message in error
    assert "tables/S.csv" in error


def test_gaps_that_no_plan_covers_move_no_rate(tmp_path):
    build = loaded(tmp_path, PLAN, tables__S=select_table("33,1,", "35,,", "55,,"))
    write_factors(build)
    table = mortality_tables(build.connection)["S"]
    assert table.rates([40], 3).tolist() == [[0.001, 0.002, 0.004]]
    assert np.isnan(table.rates([33], 3)).tolist() == [[True, False, True]]
    assert table.rates([49], 8)[0, -1] == 0.004


def test_a_gap_stops_a_study_with_lives_in_it(tmp_path):
    table = mortality_tables(loaded(tmp_path, PLAN, tables__S=select_table("33,2,")).connection)[
        "S"
    ]
    found = _cell_rates(table, np.array([33, 20]), np.array([1, 1]))
    np.testing.assert_equal(found, [0.001, np.nan])
    with pytest.raises(DataError, match="issue age 33 in policy year 2"):
        _cell_rates(table, np.array([33]), np.array([2]))


def test_a_jump_in_a_file_with_policy_years_is_read_with_a_warning(tmp_path):
    build = loaded(tmp_path, tables__S="age,policy_year,qx\n40,1,0.01\n41,,0.05\n")
    assert "at issue age 40 the rate jumps from 0.01 to 0.05" in warnings(build)
