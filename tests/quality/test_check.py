"""`tarifa check`."""

import pytest

from tarifa.expectations.engine import failed_rules
from tarifa.expectations.gates import apply_gates, failed_in_sql
from tests.harness import HEAD, in_process, loaded, write_company

from .test_gates import BOOK, CENSUS, FILES, MORE, SETTINGS, as_csv

pytestmark = pytest.mark.slow

PLANS = """
[files.extracts]
path = "vigor_*.csv"
[plans]
T = { kind = "term", term = 10, table = "CNSF_2000_I", interest = 0.04 }
ACC = { kind = "short_term", coverage = "accident", loss_ratio = 0.5 }
G = { kind = "short_term", loss_ratio = 0.5 }
"""
EXTRACT = """\
policy_id,certificate,cover,plan,issue_date,issue_age,sum_assured,annual_premium,status,exit_date
1,1,basic,T,2020-01-15,30,1000,10,active,
1,1,ACC,T,2020-01-15,30,500,2,active,
2,1,basic,T,2020-01-15,30,3000,30,active,
3,1,basic,T,2020-01-15,30,9000,90,lapse,2024-03-15
4,1,basic,G,2024-01-15,30,700,7,active,
4,2,basic,G,2024-01-15,30,700,7,active,
"""


@pytest.mark.parametrize("files", [{n: as_csv(*rows) for n, rows in FILES.items()} | MORE, CENSUS])
def test_it_finds_exactly_the_rows_that_great_expectations_does(tmp_path, files):
    found = []
    for engine in (failed_rules, failed_in_sql):
        build = loaded(tmp_path, SETTINGS, **files)
        verdicts, passed = apply_gates(build, engine)
        rules = {gate: verdict.rules for gate, verdict in verdicts.items()}
        found.append((passed, rules, build.records("from audit.rejected_rows order by all")))
    assert found[0] == found[1]
    assert found[0][2]


def test_it_says_what_is_in_force_and_writes_nothing(tmp_path, monkeypatch):
    write_company(tmp_path, HEAD + PLANS, vigor_202411=EXTRACT, vigor_202412=EXTRACT)
    monkeypatch.chdir(tmp_path)
    before = sorted(tmp_path.rglob("*"))
    result = in_process("check", tmp_path)
    assert result.returncode == 0, result.stderr
    assert {
        "extracts 2 12 2024-11-30 to 2024-12-31",
        "basic MXN 2 4,000 40",
        "certificate MXN 2 1,400 14",
        "rider MXN 1 500 2",
    } <= {" ".join(line.split()) for line in result.stdout.splitlines()}
    assert sorted(tmp_path.rglob("*")) == before
    assert in_process("check", tmp_path, "--as-of", "2025-03-31").returncode == 1


def test_bad_rows_and_bad_contracts_are_reported_together(tmp_path):
    settings, rows = HEAD + PLANS.replace("term = 10", "term = 90"), EXTRACT.replace("3000", "x")
    result = in_process("check", write_company(tmp_path, settings, vigor_202412=rows))
    assert result.returncode == 1
    assert "error: vigor_202412.csv, line 4, column sum_assured: 'x': not a number" in result.stderr
    assert "error: company.toml, line 7: plans.T.term" in result.stderr


@pytest.mark.parametrize(("allowed", "status"), [(3, 0), (2, 1)])
def test_the_tolerance_is_that_of_a_close(tmp_path, allowed, status):
    write_company(tmp_path, f"{HEAD}inputs.max_rejected_rows = {allowed}", **BOOK)
    result = in_process("check", tmp_path)
    assert (result.returncode, "'someday': not a date" in result.stderr) == (status, True)
