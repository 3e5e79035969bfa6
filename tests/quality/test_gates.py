"""One company that breaks every rule of every suite, put through the real gates."""

import csv

import pytest

from tarifa.expectations.gates import run_gates
from tarifa.expectations.rejection import report_rejected_rows
from tarifa.expectations.suites import SUITES
from tarifa.load.step import load
from tarifa.publish.catalog import TABLES
from tarifa.quality.accepted_inputs import accept_inputs, files_with_lost_rows
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tests.harness import HEAD, write_company
from tests.quality import ledger_faults, payable_faults

SETTINGS = f"""{HEAD}
cost_centers.office = {{ renewal = 1 }}
plans.OV = {{ kind = "whole_life", table = "EM_82_89", interest = 0.05 }}
plans.UDI = {{ kind = "whole_life", currency = "udi", table = "EM_82_89", interest = 0.05 }}
"""

# For each file: a sound row, then changes to it, each with the column it should be refused for.
TERM_FAULTS = [
    ("plan", {"plan": "XX"}),
    ("issue_age", {"issue_age": 131}),
    ("sex", {"sex": "X"}),
    ("smoker", {"smoker": "maybe"}),
    ("sum_assured", {"sum_assured": -1}),
    ("sum_assured", {"sum_assured": "1,00,0"}),
    ("annual_premium", {"annual_premium": -1}),
    ("frequency", {"frequency": 5}),
]
FILES = {
    "policies": (
        {"policy_id": "P{n}", "issue_date": "2020-01-01"},
        [
            *TERM_FAULTS,
            ("policy_id", {"policy_id": "", "plan": "OV"}),
            ("policy_id", {"policy_id": "=twin"}),
            ("policy_id", {"policy_id": "=twin"}),
            ("issue_date", {"issue_date": ""}),
            ("issue_date", {"issue_date": "30/02/2020"}),
            ("issue_age", {"issue_age": "35.5"}),
            ("issue_age", {"issue_age": 30, "birth_date": "1980-01-01"}),
            ("birth_date", {"birth_date": "2021-01-01"}),
            ("base_policy_id", {"base_policy_id": "nobody"}),
            ("currency", {"currency": "EUR"}),
            ("currency", {"currency": "MXN", "plan": "UDI"}),
            ("status", {"status": "gone", "exit_date": "2021-01-01"}),
            ("status", {"status": "lapse", "exit_date": "2021-01-01"}),
            ("exit_date", {"status": "active", "exit_date": "2021-01-01"}),
            ("exit_date", {"status": "expiry", "exit_date": "2019-01-01"}),
            ("paid_to", {"paid_to": "2019-01-01"}),
        ],
    ),
    "movements": (
        {"policy_id": "P0", "date": "2021-01-01", "movement": "correction"},
        [
            *TERM_FAULTS,
            ("policy_id", {"policy_id": ""}),
            ("policy_id", {"policy_id": "nobody"}),
            ("date", {"date": ""}),
            ("expiry_date", {"movement": "extended_term", "expiry_date": "2021-01-01"}),
            ("date", {"date": "2019-12-31"}),
            ("movement", {"movement": ""}),
            ("movement", {"movement": "vanished"}),
            ("movement", {"movement": "sum_change"}),
            ("movement", {"policy_id": "P1", "movement": "death"}),
            ("movement", {"policy_id": "P1", "movement": "death"}),
            (
                "reported_date",
                {"policy_id": "P2", "movement": "death", "reported_date": "2020-06-01"},
            ),
            ("date", {"policy_id": "P1", "date": "2021-01-02"}),
        ],
    ),
    "claims": (
        {"occurred": "2021-01-01", "reported": "2021-02-01", "amount": 5},
        [
            ("occurred", {"occurred": ""}),
            ("occurred", {"occurred": "2019-01-01", "policy_id": "P0"}),
            ("reported", {"reported": ""}),
            ("reported", {"reported": "2020-01-01"}),
            ("amount", {"amount": "nan"}),
            ("age", {"age": -1}),
            ("plan", {"plan": "XX"}),
            ("policy_id", {"policy_id": "nobody"}),
        ],
    ),
    "expenses": (
        {"year": "200{n}", "cost_center": "office", "amount": 5},
        [
            ("year", {"year": "FY20"}),
            ("year", {"year": 20}),
            ("cost_center", {"cost_center": ""}),
            ("cost_center", {"cost_center": "garage"}),
            ("cost_center", {"cost_center": "Total", "year": 2000, "amount": 99}),
            ("cost_center", {"year": 1999}),
            ("cost_center", {"year": 1999}),
            ("amount", {"amount": ""}),
            ("amount", {"amount": -1}),
        ],
    ),
    "investments": (
        {
            "year": 2020,
            "asset_class": "c{n}",
            "opening_assets": 9,
            "closing_assets": 9,
            "net_income": 1,
        },
        [
            ("year", {"year": "x"}),
            ("year", {"year": 20}),
            ("year", {"asset_class": "twin"}),
            ("year", {"asset_class": "twin"}),
            ("asset_class", {"asset_class": "Total", "net_income": 2}),
            *((c, {c: v}) for c in ("opening_assets", "closing_assets") for v in ("", -1)),
            ("net_income", {"net_income": ""}),
            ("net_income", {"net_income": 18}),
        ],
    ),
    "accounts": (
        {"year": "200{n}", "item": "claims", "amount": 5},
        [
            ("year", {"year": "x"}),
            ("year", {"year": 20}),
            ("item", {"item": ""}),
            ("item", {"item": "taxes"}),
            ("item", {"year": 1999}),
            ("item", {"year": 1999}),
            ("amount", {"amount": ""}),
            ("amount", {"amount": -1}),
            ("plan", {"plan": "XX"}),
        ],
    ),
    "tariffs": (
        {"plan": "OV", "age": "{n}", "premium": 5},
        [
            *(
                (column, change)
                for column, change in TERM_FAULTS
                if column in ("plan", "sex", "smoker")
            ),
            ("plan", {"plan": ""}),
            ("age", {"age": "old"}),
            ("age", {"age": 200}),
            ("age", {"age": 99}),
            ("age", {"age": 99}),
            *(("premium", {"premium": value}) for value in ("", -1, 0)),
        ],
    ),
    "tables__OWN": (
        {"age": "{n}", "qx": 0.1},
        [
            ("qx", {"qx": "", "age": 1, "policy_year": 1}),
            ("qx", {"qx": "0;1"}),
            ("qx", {"qx": -0.1}),
            ("age", {"age": 4}),
            ("age", {"age": 4}),
            ("age", {"age": ""}),
            ("age", {"age": 140, "qx": 1}),
            ("qx", {"age": 141}),
            ("policy_year", {"age": 2, "policy_year": 0}),
        ],
    ),
    "curves__bonds": (
        {"term": "{m}", "rate": 0.05},
        [
            ("term", {"term": "soon"}),
            ("term", {"term": -1}),
            ("term", {"term": 30}),
            ("term", {"term": 30}),
            ("rate", {"rate": ""}),
            ("rate", {"rate": 7.5}),
        ],
    ),
    "indices__inpc": (
        {"date": "2020-0{m}-15", "value": 100},
        [
            ("value", {"value": "high"}),
            ("value", {"value": 0}),
            ("date", {"date": "2020-03-16"}),
            ("date", {"date": "2020-03-16"}),
            ("date", {"date": "2020-05-15"}),
            ("date", {"date": ""}),
        ],
    ),
    "triangles__a": (
        {"origin": "200{n}", "development": 1, "amount": 5},
        [
            ("amount", {"amount": "five"}),
            ("amount", {"amount": -1}),
            ("premium", {"premium": -1}),
            ("development", {"origin": 2004}),
            ("development", {"origin": 2004}),
            ("origin", {"origin": ""}),
            ("development", {"origin": 2006, "development": ""}),
        ],
    ),
}
MORE = {
    "tables__SELECT": "age,policy_year,qx\n30,1,0.1\n",
    "triangles__quarters": "origin,1,2,3,4\n2020,1,2,3,4\n2021,1,,,\n2022,1,,,\n",
    "triangles__long": "origin,development,amount,premium\n1,1,5,9\n1,2,5,8\n",
}
GAPS = {
    "policies": "policy_id,issue_date,issue_age\nA,2020-01-01,30\n",
    "tables__T": "age,policy_year,qx\n30,2,0.1\n31,2,0.1\n30,,0.1\n31,,0.1\n33,,0.1\n",
    "tables__UNUSED": "age,policy_year,qx\n30,2,0.1\n30,,0.1\n31,,0.1\n33,,0.1\n",
}
CENSUS = {
    "policies": "policy_id,issue_date,status\nA,2020-01-01,death\n",
    "triangles__numbered": "origin,development,amount\n,-1,5\n",
}
# Columns that a file gives only where the settings point to it.
DECLARED = """
plans.T = { kind = "term", term = 10, table = "EM_82_89", interest = 0.05 }
[files]
policies = { path = "a.csv", surcharged = true }
extracts = { path = "b.csv", surcharged = true }
"extracts/other".path = "other_202412.csv"
movements = { path = "c.csv", surcharged = true }
claims.path = "d*.csv"
"""
OWN_FAULTS = [
    ("term", {"term": -1}),
    ("premium_term", {"premium_term": -1}),
    ("instalment", {"instalment": -1, "frequency": 1}),
    ("instalment", {"instalment": 5, "frequency": 24}),
]
COVER_FAULTS = [
    *OWN_FAULTS,
    ("extra_mortality", {"extra_mortality": 50}),
    ("policy_fee", {"policy_fee": -1}),
    ("ceded_sum", {"ceded_sum": -1}),
    ("ceded_sum", {"ceded_sum": 2, "sum_assured": 1}),
    ("cover", {"policy_id": "P0", "cover": "MA", "plan": "OV"}),
    ("term", {"plan": "T", "term": 99}),
    ("term", {"plan": "OV", "term": 20, "issue_age": 30}),
    ("expiry_date", {"plan": "T", "term": 10, "expiry_date": "2040-01-01"}),
]
COVER = {"policy_id": "P{n}", "issue_date": "2020-01-01"}
DECLARED_FILES = {
    "a": (COVER, COVER_FAULTS),
    "b": (
        COVER | {"extract_date": "2024-12-31"},
        [*FILES["policies"][1], *COVER_FAULTS, ("extract_date", {"extract_date": ""})],
    ),
    "c": (FILES["movements"][0], OWN_FAULTS),
    "d": (
        FILES["claims"][0],
        [
            ("currency", {"currency": "EUR"}),
            ("outstanding", {"outstanding": -1}),
            ("claim_status", {"claim_status": "lost"}),
            ("paid", {"claim_status": "rejected", "paid": 5}),
        ],
    ),
}
BESIDE = {
    "other_202412": "policy_id,issue_date\nP1,2020-01-01\n",
    "d2": "occurred,reported,amount\n2021-01-01,2021-02-01,5\n",
}
AGEING = "policy_id,extract_date,issue_date,issue_age\n" + "".join(
    f"{n},{year}-12-31,2020-01-01,{year - 1990}\n" for n in range(5) for year in (2023, 2024)
)


def as_csv(sound, faults):
    rows = [sound, *(sound | change for _, change in faults)]
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = [
        [str(row.get(c, "")).format(n=n, m=n + 1) for c in names] for n, row in enumerate(rows)
    ]
    return "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in [names, *cells])


def gated(folder, files, settings=SETTINGS):
    out = OutFolder(folder / "out")
    with out.locked(), Build.start(out, TABLES) as build:
        load(build, write_company(folder / "company", settings, **files))
        assert not run_gates(build, out)[1]
        message = report_rejected_rows(build, out)
        checks = build.frame("from audit.checks where not passed")
    with out.rejected_rows.open(encoding="utf-8-sig") as file:
        return (
            set(zip(checks.table_name, checks.name, strict=True)),
            list(csv.DictReader(file)),
            message,
        )


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    files = {name: as_csv(*rows) for name, rows in FILES.items()}
    return gated(tmp_path_factory.mktemp("broken"), files | MORE)


@pytest.fixture(scope="module")
def declared(tmp_path_factory):
    files = {name: as_csv(*rows) for name, rows in DECLARED_FILES.items()}
    return gated(tmp_path_factory.mktemp("declared"), files | BESIDE, SETTINGS + DECLARED)


@pytest.mark.parametrize("name", ["a", "c", "d"])
def test_each_bad_row_of_a_declared_file_is_named(declared, name):
    found = {(int(r["line"]), r["column_name"]) for r in declared[1] if r["file"] == f"{name}.csv"}
    faults = enumerate(DECLARED_FILES[name][1], start=3)
    assert found >= {(line, column) for line, (column, _) in faults}


def test_every_rule_can_fail(broken, declared, tmp_path):
    failed = broken[0] | declared[0] | gated(tmp_path / "census", CENSUS)[0]
    failed |= gated(tmp_path / "ages", {"b": AGEING}, HEAD + 'files.extracts.path = "b.csv"')[0]
    failed |= gated(tmp_path / "ledgers", ledger_faults.FILES, SETTINGS + ledger_faults.SETTINGS)[0]
    failed |= gated(tmp_path / "payables", payable_faults.FILES, payable_faults.SETTINGS)[0]
    gaps, rows, _ = gated(tmp_path / "gaps", GAPS, HEAD + 'study.expected_table = "T"')
    assert {(row["file"], int(row["line"])) for row in rows} == {
        ("tables/T.csv", n) for n in (2, 6)
    }
    failed |= gaps
    assert failed == {(str(table), rule.name) for table, rules in SUITES.items() for rule in rules}


@pytest.mark.parametrize("name", FILES)
def test_each_bad_row_is_named_by_line_and_column(broken, name):
    file = name.replace("__", "/") + ".csv"
    found = {(int(row["line"]), row["column_name"]) for row in broken[1] if row["file"] == file}
    expected = {(line, column) for line, (column, _) in enumerate(FILES[name][1], start=3)}
    assert found >= expected
    assert {line for line, _ in found} == {line for line, _ in expected}


def test_the_report_shows_values_as_written_and_keeps_them_text(broken):
    _, rows, message = broken
    (date,) = [row for row in rows if (row["file"], row["line"]) == ("policies.csv", "15")]
    assert (date["value"], date["reason"]) == ("30/02/2020", "not a date")
    assert "'=twin" in {row["value"] for row in rows}
    assert f"found {len(rows)} problems" in message
    assert not [row for row in rows if row["file"].startswith("bundled")]


BOOK = {
    "policies": "policy_id,issue_date,status,exit_date\nA,2020-01-01,,\nB,2020-01-01,death,\n",
    "movements": "policy_id,date,movement\nA,2021-01-01,lapse\nB,someday,death\n",
    "claims": (
        "policy_id,occurred,reported,amount\nA,2024-01-01,2024-01-01,1\nB,2024-01-01,2024-01-01,9\n"
    ),
}


@pytest.mark.parametrize(
    ("tolerance", "more", "goes_on"),
    [
        ("max_rejected_rows = 3", {}, True),
        ("max_rejected_share = 0.5", {}, True),
        ("max_rejected_rows = 2", {}, False),
        ("max_rejected_rows = 9", {"tables__T": "age,qx\n1,1\n2,0.1\n"}, False),
    ],
)
def test_rows_that_rest_on_a_rejected_one_go_with_it(tmp_path, tolerance, more, goes_on):
    """With its death unreadable, policy B must not stay in force, nor its claim in the triangle."""
    out = OutFolder(tmp_path / "out")
    with out.locked(), Build.start(out, TABLES) as build:
        load(build, write_company(tmp_path, f"{HEAD}inputs.{tolerance}", **BOOK, **more))
        assert [run_gates(build, out)[1] for _ in range(2)] == [goes_on] * 2
        assert build.scalar("select count(*) from raw.policies") == 2 - goes_on
        if goes_on:
            assert build.scalar("select max(amount) from raw.triangles") == 1
            accept_inputs(build)
            assert (
                build.scalar("select sum(rows_rejected) from audit.inputs"),
                files_with_lost_rows(build),
            ) == (3, 0)
            build.connection.execute("delete from raw.claims")
            accept_inputs(build)
            assert files_with_lost_rows(build) == 1
