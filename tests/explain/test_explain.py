"""`tarifa explain` adds up to the warehouse, says so when it does not, and says what it lacks."""

import re
import shutil
from pathlib import Path

import pytest

from tarifa import explain
from tarifa.explain import explanation
from tarifa.explain.policy import Policy
from tarifa.load.catalogue import read_company
from tarifa.messages.catalogues import translations
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.reports.wording import catalogue
from tarifa.warehouse.folder import published
from tarifa.warehouse.sql import connect
from tests.closes.ledger import HAND
from tests.harness import in_process, some
from tests.releases.release import releases

ONE_OF_EACH = """select policy_id from reserves.policies qualify row_number() over (
    partition by plan, status, currency, floored_amount > 0 order by md5(policy_id)) = 1"""
RESERVES = {"reserve", "deferred_premium", "floored_amount", "booked_reserve"}


def assert_add_up(out, query, columns):
    with published(out / "warehouse.duckdb") as connection:
        ids = connection.execute(query).fetchall()
        assert len(ids) > 8
        for (policy_id,) in ids:
            totals = explanation(connection, policy_id).totals
            assert set(totals) == columns, policy_id
            for name, (computed, stored) in totals.items():
                assert computed == pytest.approx(stored, rel=1e-9, abs=1e-6), (policy_id, name)


def explained(out, policy_id):
    result = in_process("explain", policy_id, "--out", out)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def edited(close, folder, statement):
    with connect(shutil.copy(close.out / "warehouse.duckdb", folder)) as connection:
        connection.execute(statement)
    return folder


def test_each_plan_and_status_of_the_example_adds_up(example):
    assert_add_up(example.out, ONE_OF_EACH, {*RESERVES, "best_estimate", "technical reserve"})


def test_a_kept_close_is_explained_at_its_own_date(example, earlier):
    policy_id = earlier.value("select min(policy_id) from reserves.policies")
    assert "at 31 December 2023" in explained(earlier.out, policy_id)


def test_each_awkward_policy_adds_up(ledger):
    ids = tuple(policy["policy_id"] for policy in HAND)
    query = (
        f"({ONE_OF_EACH}) union select policy_id from reserves.policies where policy_id in {ids}"
    )
    assert_add_up(ledger.out, query, {*RESERVES, "best_estimate"})


def test_the_reserves_add_up_where_nothing_was_projected(ledger, tmp_path):
    without = "delete from adequacy.policies; delete from assumptions.basis"
    out = edited(ledger, tmp_path, without)
    ids = tuple(policy["policy_id"] for policy in HAND)
    query = (
        f"({ONE_OF_EACH}) union select policy_id from reserves.policies where policy_id in {ids}"
    )
    assert_add_up(out, query, RESERVES)
    assert "Plan HAND was not projected: it has no expenses" in explained(out, "000123")


def test_the_stored_settings_give_the_plans_back(ledger):
    company = read_company(ledger.out.parent / "company").company
    with PublishedClose.at(ledger.out / "warehouse.duckdb") as close:
        for policy_id, code in [("woman", "BY_SEX"), ("variable", "VARIABLE"), ("udi", "IN_UDI")]:
            assert Policy(close, policy_id).company.plans == {code: company.plans[code]}


@pytest.mark.parametrize("policy_id", ["1E5", "monthly", "extended", "variable", "units", "steady"])
def test_each_printed_formula_gives_its_printed_result(ledger, policy_id):
    lines = re.findall(r"= ([^=\n]*[*/][^=\n]*) = (\S+)\n", explained(ledger.out, policy_id))
    assert len(lines) >= 3
    for formula, result in lines:
        arithmetic = re.sub(r"(?<=\d),(?=\d)", "", formula).replace("^", "**")
        assert eval(arithmetic) == pytest.approx(
            float(result.replace(",", "")), rel=1e-4, abs=0.006
        )


def test_it_names_each_line_of_the_files(ledger):
    text = explained(ledger.out, "busy")
    for name in ("policies.csv", "movements.csv"):
        rows = (ledger.out.parent / "company" / name).read_text(encoding="utf-8").splitlines()
        own = [str(n) for n, row in enumerate(rows, start=1) if "busy" in row.split(",")]
        assert re.findall(rf"{name}, line (\d+)", text) == own != []


@pytest.mark.parametrize(
    ("policy_id", "said"),
    [
        ("cut_short", "It left on 1 January 2023 (expiry), and holds no reserve."),
        ("orphan", "It ended with its base policy."),
        ("no_sex", "holds no reserve: its plan is valued by sex or smoker status"),
        ("rider", "It is a rider of '000123'"),
        ("000123", "Its riders are valued apart: 'dropped', 'rider'."),
        ("overdue", "A premium is unpaid past the grace period."),
    ],
)
def test_it_says_what_is_special(ledger, policy_id, said):
    assert said in explained(ledger.out, policy_id)


@pytest.mark.parametrize(
    ("given", "near"), [("123", True), ("'000123'", True), ("' or ''='", False)]
)
def test_an_unknown_id_is_refused(ledger, given, near):
    result = in_process("explain", given, "--out", ledger.out)
    assert (result.returncode, result.stdout) == (1, "")
    assert f"has no policy '{given}'" in result.stderr
    assert ("Did you mean '000123'?" in result.stderr) == near


def test_rejected_rows_are_shown_or_counted(ledger, tmp_path):
    out = edited(
        ledger,
        tmp_path,
        """insert into audit.rejected_rows (file, line, column_name, value, reason) values
        ('policies.csv', 7, 'policy_id', 'o''k', 'is repeated'),
        ('policies.csv', 8, 'sum_assured', '-1', 'must be 0 or more')""",
    )
    text = explained(out, "o'k")
    assert "policies.csv, line 7: REJECTED: is repeated" in text
    assert "rejected 1 row without recording the policy" in text


@pytest.mark.parametrize(
    ("table", "column"), [("reserves", "booked_reserve"), ("adequacy", "best_estimate")]
)
def test_a_cent_of_difference_fails(ledger, tmp_path, table, column):
    out = edited(ledger, tmp_path, f"update {table}.policies set {column} = {column} + 0.01")
    result = in_process("explain", "000123", "--out", out)
    assert (result.returncode, result.stdout.count("DIFFERENT")) == (1, 1)
    assert f"does not add up to the warehouse's {column}." in result.stderr


def test_it_speaks_the_language_of_the_close(ledger, tmp_path):
    spanish = """update audit.run set settings = replace(settings, '"en"', '"es"')"""
    out = edited(ledger, tmp_path, spanish)
    assert "Valor presente" in explained(out, "000123")
    assert "su plan se valúa por sexo" in explained(out, "no_sex")


def test_the_first_releases_reserves_are_explained(tmp_path):
    out = next(r for r in releases() if r.folder.name == "dba6fff").unpack(tmp_path)
    # That release dropped this policy's pure endowment, for an expiry just short of its term.
    assert_add_up(out, f"({ONE_OF_EACH}) except select 'SYN0000053'", RESERVES)
    assert in_process("explain", "SYN0000053", "--out", out).returncode == 1
    with published(out / "warehouse.duckdb") as connection:
        (policy_id,) = connection.execute(ONE_OF_EACH).fetchone()
        assert "`tarifa run`" in explanation(connection, policy_id).text


def test_every_word_and_reason_has_its_spanish():
    for key, (english, spanish) in some(catalogue("explain").items()):
        assert set(re.findall("{.*?}", english)) == set(re.findall("{.*?}", spanish)), key
    model = Path(explain.__file__).parents[2] / "dbt_project/models/reserves/valuations.sql"
    reasons = re.findall(r"then '((?:[^']|'')* (?:[^']|'')*)'", model.read_text(encoding="utf-8"))
    assert len(reasons) > 10
    assert [
        reason for reason in reasons if reason.replace("''", "'") not in translations("es")
    ] == []
