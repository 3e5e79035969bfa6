"""The example company, closed from an empty folder a year ago and today."""

import shutil
from typing import get_args

import pandas as pd
import pytest

from tarifa import data
from tarifa.adequacy.gross_premium.step import write_gross_premium_valuation
from tarifa.assumptions.adoption import write_basis
from tarifa.pricing.rates import write_rates
from tarifa.publish.catalog import TABLES
from tarifa.settings import Plan
from tarifa.warehouse.declarations import STAGES
from tests.harness import EARLIER, assert_same_results, in_process, quick_close, reopened, tarifa
from tests.pages import blocks
from tests.reader import assert_shown


def test_every_stage_runs_and_every_table_is_published(example):
    stages = example.frame("from audit.stages")
    assert stages.stage.tolist() == list(STAGES)
    assert stages.skip_reason.dropna().tolist() == []
    sizes = example.frame("select schema_name || '.' || table_name as name, * from duckdb_tables()")
    assert set(sizes.name) == {str(table) for table in TABLES if table.published}
    empty = set(sizes.query("estimated_size == 0").name)
    assert empty == {
        "audit.rejected_rows",
        "adequacy.adoption_cost",
        "assumptions.approval",
        "audit.warnings",
        "reserves.unvalued",
        "raw.policies",
        "raw.expense_entries",
        "raw.investment_balances",
        "studies.disagreements",
    }
    assert (example.out / "closes" / "2024-12-31" / "warehouse.duckdb").exists()


def test_the_warehouse_stands_alone_and_explains_itself(example):
    assert example.value("select count(*) from duckdb_views() where not internal") == 0
    for catalog in ("duckdb_tables()", "duckdb_columns()"):
        assert example.frame(f"from {catalog} where not internal").comment.fillna("").all()
    tags = example.value("select tags::varchar from duckdb_databases() where not internal")
    assert "v1.0.0" in tags


def test_the_output_shows_progress_and_a_summary(example):
    lines = example.stdout.splitlines()
    assert [line.split()[1] for line in lines if line.startswith("[")] == list(STAGES)
    assert [line for line in lines if EARLIER in line] == lines[:1]
    booked = example.value("select sum(amount) from reserves.summary")
    for text in ("synthetic", "A/E", "First-year lapse", "yield", "Tariff change", "IBNR"):
        assert text in example.stdout
    for text in (f"{booked:,.0f} MXN", "sufficien", "adequate", "warehouse.duckdb"):
        assert text in example.stdout
    # On a busy machine, a long stage also says where it is.
    assert len([line for line in lines if not line.startswith(" " * 6)]) < 37


def test_checks_of_all_three_tools_passed(example):
    checks = example.frame("from audit.checks")
    assert (checks.passed.isna() == checks.not_run_because.notna()).all()
    checks = checks[checks.passed.notna()]
    assert checks.passed.all()
    assert set(checks.tool) == {"great_expectations", "dbt", "tarifa"}
    last = "extracts/in_force_202412.csv"
    rows = len(pd.read_csv(example.out / ".tarifa" / "example" / last))
    assert example.value(f"select rows from audit.inputs where file = '{last}'") == rows


def test_a_close_ignores_rows_after_its_date(example, earlier, tmp_path):
    """To the last bit, so this also shows that the same inputs give the same tables."""
    company = shutil.copytree(example.out / ".tarifa" / "example", tmp_path / "company")
    for name, columns in [
        ("payables", ["due_date"]),
        ("curves/mxn", ["date"]),
        ("claims", ["reported"]),
        ("indices/fund", ["date"]),
        *((name, ["year"]) for name in ("expenses", "investments", "accounts")),
    ]:
        rows = pd.read_csv(company / f"{name}.csv", dtype=str).fillna("")
        known = rows[(rows[columns] <= EARLIER).all(axis=1)]
        assert len(known) < len(rows)
        known.to_csv(company / f"{name}.csv", index=False)
    later = [*company.glob("extracts/*2024*"), *company.glob("endorsements/*2024*")]
    assert len(later) == 4
    for path in later:
        path.unlink()
    for name in ("inpc", "udi", "usd"):
        rows = pd.read_csv(data.FOLDER / "indices" / f"{name}.csv", dtype=str)
        rows[rows.date <= EARLIER].to_csv(company / "indices" / f"{name}.csv", index=False)
    trimmed = quick_close(company, tmp_path / "out", "--as-of", EARLIER)
    assert_same_results(trimmed, earlier, "audit.warnings")


def test_the_back_test_and_the_changes_start_from_the_earlier_close(example, earlier):
    key = ["plan", "assumption", "policy_year"]
    then = earlier.frame("from assumptions.basis where basis = 'best_estimate'")
    rebuilt = example.frame("from assumptions.back_test_basis").merge(then, on=key, how="left")
    # Amounts in UDI and dollars are weighted at today's exchange rates.
    assert rebuilt.value_x.to_numpy() == pytest.approx(rebuilt.value_y, rel=0.005)
    changes = example.frame("from assumptions.changes where basis = 'best_estimate'").merge(
        then, on=key
    )
    assert changes.previous_value.tolist() == changes.value_y.tolist()
    assert len(changes) == len(then)


def test_claims_of_the_ledger_and_of_the_claims_file_agree(example):
    claims = example.value("select sum(amount) from raw.claims where year(occurred) >= 2020")
    level = "plan in ('DOT20', 'OV', 'TEMP20', 'UDI20', 'USD20')"
    on_level_plans = example.value(
        "select sum(amount) from raw.claims semi join "
        f"(from studies.policy_history where {level}) using (policy_id) where year(occurred) >= "
        f"2020"
    )
    studied = example.value(f"select sum(death_amount) from studies.mortality where {level}")
    assert studied == pytest.approx(on_level_plans)
    assert example.value("select sum(latest) from reserves.ibnr") == pytest.approx(claims)


def test_every_family_is_priced_beside_its_tariff_and_has_policies(example):
    rows = example.frame("from pricing.rates").merge(example.frame("from raw.tariffs"), how="outer")
    assert rows.current_premium.to_numpy() == pytest.approx(rows.premium)
    assert (rows.tariff_premium > 0).all()
    assert rows.method.nunique() == 5
    plans = example.frame("from raw.plans")
    assert set(example.frame("from reserves.policies").plan) == set(rows.plan) == set(plans.plan)
    assert {*plans.kind, "short_term"} == set(get_args(Plan.model_fields["kind"].annotation))


def test_the_new_tariff_passes_every_check_with_none_accepted(example):
    assert example.frame("from pricing.checks").passed.all()
    verdicts = example.frame("from audit.verdicts").set_index("test")
    assert set(verdicts.index) == {"data", "reserves", "sufficiency", "premiums", "tariff"}
    assert verdicts.passed["tariff"]
    assert verdicts.passed["sufficiency"]
    assert verdicts.text["tariff"].removeprefix("New tariff ") in example.stdout


def test_every_walk_adds_up(example):
    cell = ["plan", "age", "sex", "smoker"]
    walk, rates = example.frame("from pricing.walk"), example.frame("from pricing.rates")
    rows = rates.merge(walk.groupby(cell, dropna=False).change.sum().reset_index(), on=cell)
    assert len(rows) == len(rates)
    assert rows.change.to_numpy() == pytest.approx(rows.tariff_premium - rows.current_premium)


@pytest.mark.parametrize(
    ("plan", "sex", "smoker"),
    [("DOT20", "M", "no"), ("PREF10", "F", "yes"), ("UDI20", "F", "no"), ("TEMP_TO65", "M", "no")],
)
def test_a_quote_uses_the_published_basis(example, plan, sex, smoker):
    options = ["--age", 55, "--sum", 1e5, "--sex", sex, "--smoker", smoker, "--out", example.out]
    result = tarifa("quote", example.out / ".tarifa" / "example", plan, *options)
    rate = example.value(
        f"select tariff_premium from pricing.rates where plan = '{plan}' and age = 55 "
        f"and coalesce(sex, '{sex}') = '{sex}' and coalesce(smoker, '{smoker}') = '{smoker}'"
    )
    assert "the close at 2024-12-31" in result.stdout
    fee = example.value(f"select policy_fee from pricing.rates where plan = '{plan}'")
    assert f" {100 * rate + fee:,.2f}\n" in result.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("premium_share = 0.05", "premium_share = 0.1", "the close at 2024-12-31"),
        ("interest = 0.05\npremium", "interest = 0.07\npremium", "have changed since"),
        ("Example Life", "Other Life", "another company"),
    ],
)
def test_a_quote_after_an_edit_is_never_stale(example, tmp_path, old, new, message):
    company = shutil.copytree(example.out / ".tarifa" / "example", tmp_path / "company")
    text = (company / "company.toml").read_text()
    assert old in text
    (company / "company.toml").write_text(text.replace(old, new))
    result = in_process("quote", company, "DOT20", "--age", 40, "--sum", 1000, "--out", example.out)
    assert message in result.stdout + result.stderr
    rate = example.value(
        "select tariff_premium from pricing.rates where plan = 'DOT20' and age = 40"
    )
    assert f"{rate:.4f}" not in result.stdout


@pytest.mark.parametrize(
    ("change", "plan", "direction"),
    [
        ("staging.exposure_cells set net_lapses = 2 * net_lapses", "TEMP05", 1),
        # A rise in the yield fades over ten years, so it counts for about half.
        ("studies.investment_yield set hardy_yield = hardy_yield + 0.04", "DOT20", -1),
    ],
)
def test_experience_moves_the_tariff(example, tmp_path, change, plan, direction):
    rates = f"""select tariff_premium - raised_by as tariff_premium from pricing.rates
        where plan = '{plan}' and age <= 40 order by age"""
    with reopened(example, tmp_path) as build:
        build.connection.execute(f"update {change}")
        write_basis(build)
        write_rates(build)
        moved = build.frame(rates) / example.frame(rates) - 1
    assert (direction * moved.tariff_premium > 0.02).all()


def test_a_sound_company_is_adequate_until_its_expenses_run_away(example, tmp_path):
    verdicts = "select plan, adequate from adequacy.reserves where scenario = 'base'"
    assert example.frame(verdicts).adequate.all()
    with reopened(example, tmp_path) as build:
        build.connection.execute("update studies.unit_costs set cost = 8 * cost")
        write_basis(build)
        write_gross_premium_valuation(build)
        assert not build.frame(verdicts).set_index("plan").adequate[["TEMP20", "OV"]].any()


def test_the_report_opens_where_the_earlier_close_ended(example, earlier):
    lines = """select plan, currency, policies, sum_assured, reserve, booked_reserve, annual_premium
        from reserves.movements where section = '{}'"""
    opening, closing = (
        example.frame(lines.format("opening")),
        earlier.frame(lines.format("closing")),
    )
    assert len(opening) > 0
    pd.testing.assert_frame_equal(opening, closing, rtol=1e-10)
    late = "select count(*) from reserves.policy_movements where year(date) = 2023"
    assert example.value(late) > 0


def test_the_sources_of_earnings_explain_nearly_all_of_the_result(example, earlier):
    cash = example.frame("from raw.accounts where year = 2024").groupby("item").amount.sum()
    held = "select sum(booked_reserve + expense_reserve) from reserves.policies"
    result = (
        cash["premiums"]
        - cash.drop("premiums").sum()
        + example.value("select sum(net_income) from raw.investments where year = 2024")
        - example.value("select sum(cost) from studies.unit_costs where year = 2024")
        - (example.value(held) - earlier.value(held))
    )
    rows = example.frame("from adequacy.earnings").set_index("source")
    assert rows.gain.sum() == pytest.approx(result)
    assert abs(rows.gain["unexplained"]) < 0.005 * cash["premiums"]
    assert rows.gain[["mortality", "interest", "surrenders"]].gt(0).all()


def test_no_study_moves_the_factors(example, earlier):
    then, now = (closed.frame("from reserves.factors") for closed in (earlier, example))
    assert len(now) > 0
    pd.testing.assert_frame_equal(then, now, check_exact=True)


def test_sql_prints_tables_and_csv(example):
    query = "select '000123' as id, count(distinct policy_id) as n from raw.extracts"
    assert tarifa("sql", query, "--out", example.out, "--csv").stdout == "id,n\n000123,50000\n"
    aligned = tarifa("sql", query, "--out", example.out)
    assert aligned.stdout.splitlines()[-1].split() == ["000123", "50000"]
    assert "synthetic" in aligned.stderr
    for bad in ("select nothing", "drop table raw.extracts", ""):
        refused = tarifa("sql", bad, "--out", example.out)
        assert (refused.returncode, "Traceback" in refused.stderr) == (1, False)


def test_the_readme_shows_the_examples_summary(example):
    assert_shown(*blocks("README.md", "text"), example.stdout)
