import pytest

from tarifa.errors import DataError
from tarifa.pipelines.cli import main
from tarifa.schema.studies import POLICY_HISTORY
from tarifa.stages.load import load
from tarifa.stages.skips import explain
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, loaded, warnings, write_company

POLICY = "policy_id,issue_date\nA,2020-01-01\n"


@pytest.fixture
def read(tmp_path, capsys):
    def run(kind, content):
        path = tmp_path / "file [1].csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        status = main(["read", str(path), "--as", kind])
        printed = capsys.readouterr()
        assert status == bool(printed.err.startswith("error"))
        return printed.err if status else printed.out.splitlines()[1:]

    return run


def test_ids_stay_text_and_codes_take_any_case(read):
    rows = read(
        "policies",
        "\ufeffPolicy ID, issue_date ,sex\r\n41_10_1,2020-01-01,m\r\n"
        "000123,2020-01-01,\r\n1E5,2020-01-01,F",
    )
    assert [row.split(",")[0:6:5] for row in rows] == [
        ["41_10_1", "M"],
        ["000123", ""],
        ["1E5", "F"],
    ]


def test_lines_are_those_of_the_file(read):
    error = read("policies", 'policy_id,issue_date\n\n"two\nlines",2020-01-01\n,\nB,soon\n')
    assert "line 6, column issue_date: 'soon' is not a date" in error


@pytest.mark.parametrize(
    ("kind", "content", "rows"),
    [
        ("table", "age,lx\n98,100\n99,75\n100,0\n101,\n", ["98,,0.25", "99,,1.0"]),
        ("table", "age,qx\n98,0.5\n99,1\n100,\n,\n", ["98,,0.5", "99,,1.0"]),
        ("table", "age,policy_year,qx\n40,1,0.1\n41,,0.3\n", ["40,1,0.1", "41,,0.3"]),
        ("index", "date,value\n2020-01-01,1\n2020-02-01,2\n", ["2020-01-31,1.0", "2020-02-29,2.0"]),
        ("index", "date,value\n2020-01-01,1\n2020-04-01,2\n", ["2020-03-31,1.0", "2020-06-30,2.0"]),
        ("index", "date,value\n2020-01-01,1\n2020-01-02,2\n", ["2020-01-01,1.0", "2020-01-02,2.0"]),
        (
            "triangle",
            "origin,12,24\n2020,0,5\n2021,3,\n",
            ["2020,12,0.0", "2020,24,5.0", "2021,12,3.0"],
        ),
        ("triangle", "origin,development,amount\n2020Q4,0,7\n", ["2020Q4,0,7.0"]),
        ("expenses", "year,cost_center,amount\n", []),
    ],
)
def test_what_is_understood(read, kind, content, rows):
    assert read(kind, content) == rows


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("policies", "", "line 1: there is no header"),
        ("policies", "policy_id;issue_date\nA;2020-01-01\n", "line 1: the header has no commas"),
        ("policies", POLICY + "Total,\n", "line 3, column issue_date: a value is required"),
        ("policies", "policy_id,plan\nA,B\n", "no column named issue_date"),
        ("policies", "policy_id,issue_date,sum_asured\n", "did you mean 'sum_assured'"),
        ("policies", "policy_id,issue_date,plan,Plan\n", "'plan' appears more than once"),
        ("policies", POLICY + "B,2020-01-01,1,000\n", "line 3: 4 values under 2 columns"),
        ("policies", POLICY + "B\n", "line 3: 1 values under 2 columns"),
        ("policies", POLICY + '"B,2020-01-01\nC,2020-01-01\n', "line 3: unexpected end of data"),
        ("policies", (POLICY + "Ñ,2020-01-01\n").encode("cp1252"), "line 3: not UTF-8"),
        ("policies", POLICY.encode("utf-16-le"), "line 1: not UTF-8"),
        ("index", "date,value\n2020-01-31,1_000\n", "'1_000' is not a plain number"),
        ("index", "date,value\n20-01-31,1\n", "'20-01-31' is not a date"),
        ("triangle", "origin,1\n2020,1\nTotal,1\n", "line 3: origin 'Total' is not a period"),
        ("triangle", "origin,1,2,4\n2020,1,1,1\n", "development periods are 1, 2, 4"),
        ("triangle", "origin,3,6\n2020,1,1\n", "each as long as an origin period"),
    ],
)
def test_what_is_refused(read, kind, content, message):
    assert message in read(kind, content)


def test_unused_files_and_columns_are_named(tmp_path):
    build = loaded(tmp_path, policies="policy_id,issue_date,agent\n", movments="a,b\n")
    assert "columns not used: agent" in warnings(build)
    assert "movments.csv is not an input and was not read; did you mean 'movements'?" in warnings(
        build
    )


@pytest.mark.parametrize(("as_of", "stale"), [("2024-01-31", False), ("2024-12-31", True)])
def test_a_ledger_that_stops_early_draws_a_warning(tmp_path, as_of, stale):
    rows = "".join(f"A,{2020 + n // 12}-{n % 12 + 1:02}-28,correction\n" for n in range(48))
    settings = HEAD.replace("2024-12-31", as_of)
    build = loaded(
        tmp_path, settings, policies=POLICY, movements=f"policy_id,date,movement\n{rows * 2}"
    )
    explain(build, POLICY_HISTORY)
    assert ("dated after 2023-12-28" in warnings(build)) == stale


def test_a_workbook_is_refused_and_not_passed_over(tmp_path):
    (write_company(tmp_path) / "Movements.xlsx").write_bytes(b"PK")
    with pytest.raises(DataError, match=r"Movements\.xlsx: only \.csv"):
        load(Build.empty(connect()), tmp_path)


def test_the_companys_index_replaces_the_bundled_one(tmp_path):
    build = loaded(tmp_path, indices__INPC="date,value\n2020-12-31,1\n")
    counts = build.frame("from raw.indices").index_name.value_counts().to_dict()
    assert counts == {"inpc": 1, "udi": 300, "usd": 300}


def test_peso_indices_are_not_given_to_a_dollar_company(tmp_path):
    build = loaded(tmp_path, HEAD + 'currency = "usd"')
    assert build.scalar("select count(*) from raw.indices") == 0
