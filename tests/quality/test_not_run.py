"""A check that had nothing to test is no pass."""

from tarifa.expectations.gates import apply_gates, failed_in_sql
from tarifa.load.inputs import CLAIMS, MOVEMENTS
from tarifa.warehouse.untested import nothing_to_test
from tests.harness import HEAD, loaded

BOOK = "policy_id,issue_date,sum_assured\nA,2020-01-15,1000\n"
CLAIMED = "policy_id,occurred,reported,amount\nA,2024-05-01,2024-06-01,1000\n"
NOWHERE = "GONE,2021-01-01,2021-02-01,9\nX,2024-05-01,2024-06-01,700\nY,2024-05-02,2024-06-01,50\n"


def outcome(build, table, name):
    query = "select passed, failing_rows, not_run_because from audit.checks"
    (row,) = build.records(f"{query} where table_name = ? and name = ?", f"raw.{table}", name)
    return tuple(row.values())


def test_with_extracts_claims_on_unknown_policies_are_counted_and_do_not_pass(tmp_path):
    settings = HEAD + 'files.extracts.path = "v_*"'
    build = loaded(tmp_path, settings, v_202312=BOOK, v_202412=BOOK, claims=CLAIMED + NOWHERE)
    assert apply_gates(build, failed_in_sql)[1]
    for name in ("policy_exists", "claim_follows_issue"):
        passed, rows, reason = outcome(build, "claims", name)
        assert (passed, rows, "policies file" in reason) == (None, None, True)
    about = "from audit.warnings where message like 'Claims on policies%' order by at_stake"
    early, warning = build.records(about)
    assert (early["at_stake"], warning["at_stake"]) == (9, 750)
    assert "before the first extract" in early["message"]
    assert ": 2, for 750.00 MXN. The first is in claims.csv, line 4." in warning["message"]


def test_a_rule_needs_its_file_its_column_and_its_settings(tmp_path):
    build = loaded(tmp_path, policies=BOOK, claims=CLAIMED)
    verdicts, _ = apply_gates(build, failed_in_sql)
    assert outcome(build, "claims", "policy_exists") == (True, 0, None)
    assert outcome(build, "movements", "policy_exists")[2] == "raw.movements has no rows"
    assert outcome(build, "policies", "exit_follows_issue")[2] == "no row gives exit_date"
    assert outcome(build, "policies", "plan_is_defined")[2] == "company.toml has no plans"
    assert [verdicts[table, "dates"].has_run for table in (CLAIMS, MOVEMENTS)] == [True, False]
    assert build.count("audit.warnings where message like 'Claims on policies%'") == 0


def test_an_empty_result_is_tested_only_against_rows_that_it_should_match(tmp_path):
    build = loaded(tmp_path, policies=BOOK)
    assert nothing_to_test(build, "reserves.policies", ["raw.policies"]) is None
    assert nothing_to_test(build, "reserves.policies", ["raw.claims"])
    build.record_step("reserves.policies", "reserves", 0, "no plans")
    assert nothing_to_test(build, "reserves.policies", ["raw.policies"]) == "no plans"
