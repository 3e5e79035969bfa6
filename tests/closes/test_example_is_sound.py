"""The example shows a sound company, and each thing that docs/example.md says to look at."""

import duckdb
import pytest

from tarifa.assumptions.tables import CHANGES
from tarifa.assumptions.warnings import review
from tarifa.pipelines import run
from tarifa.warehouse.folder import OutFolder
from tests.harness import EARLIER, in_process, reopened, warnings
from tests.pages import blocks


def test_both_closes_pass_every_verdict_without_a_warning(example, earlier):
    for closed in (example, earlier):
        assert closed.frame("from audit.verdicts").passed.tolist() == [True] * 5
        assert closed.frame("from audit.warnings").message.tolist() == []
    assert "warning" not in example.stdout


def test_a_large_move_would_be_warned_of(example, tmp_path):
    with reopened(example, tmp_path) as build:
        build.connection.execute(f"update {CHANGES} set large_move = assumption = 'lapse'")
        review(build, CHANGES)
        assert f"since {EARLIER}: lapse (23 plans)" in warnings(build)


def test_it_values_the_policies_of_its_last_extract(example):
    listed = example.frame(
        """from raw.extracts where extract_date = '2024-12-31'
        and status in ('active', 'paid_up', 'extended_term')"""
    )
    assert set(example.frame("from reserves.policies").policy_id) == set(listed.policy_id)
    assert example.value("select count(distinct extract_date) from raw.extracts") == 13


def test_both_treaties_have_recoverables(example):
    recoverable = example.frame("from reserves.recoverables").groupby("treaty").recoverable.sum()
    assert recoverable.gt(0).to_dict() == {"CUOTA_PARTE": True, "EXCEDENTE": True}
    assert f"{recoverable.sum():,.0f}" in example.stdout


def test_it_books_a_best_estimate_and_shows_the_net_premium_basis(example):
    bridge = example.frame("from reserves.bridge").set_index("step").amount
    assert bridge["risk_margin"] > 0
    for step, table in [("best_estimate", "summary"), ("net_premium", "net_premium_summary")]:
        total = example.value(f"select sum(amount) from reserves.{table}")
        assert bridge[step] == pytest.approx(total)
        assert f"{total:,.0f}" in example.stdout
    assert {"claims", "surrenders"} <= set(example.frame("from reserves.payables")["item"])


def test_the_move_from_the_earlier_close_is_explained(example):
    steps = example.frame("from adequacy.changes").groupby("step").amount.sum()
    assert 0 < steps["opening"] < steps["closing"]
    assert steps[["corrections", "unexplained"]].abs().max() < 1


def test_the_repricing_has_its_story_and_nothing_unexplained(example):
    cell = ["plan", "age", "sex", "smoker"]
    rows = example.frame("from pricing.walk").merge(example.frame("from pricing.rates"), on=cell)
    # The tariff on sale is rounded to four decimals.
    assert rows[rows.step == "unexplained"].change.abs().max() < 5.01e-5
    causes = (rows.change / rows.current_premium).groupby(rows.step).mean()
    assert causes["mortality"] < -0.03
    assert causes["interest"] < -0.01
    assert causes["expenses"] > 0.01


def test_the_manuals_queries_find_rows(example):
    assert [len(example.frame(q)) > 1 for q in blocks("docs/example.md", "sql")] == [True] * 4


def test_the_earlier_close_is_made_only_if_this_books_is_lacking(example, tmp_path, monkeypatch):
    closed = []
    monkeypatch.setattr(run, "_job", lambda *_: None)
    monkeypatch.setattr(run, "_execute", lambda job, out, day, reopen: closed.append(str(day)))
    monkeypatch.setattr(run, "summary", lambda *_: "")
    monkeypatch.setattr(run, "example_in", lambda *_: example.out / ".tarifa" / "example")

    def dates(*options):
        closed.clear()
        assert in_process("run", "--out", tmp_path, *options).returncode == 0
        return closed

    assert dates() == [EARLIER, "2024-12-31"]
    assert dates("--as-of", "2024-12-31") == ["2024-12-31"]
    kept = OutFolder(tmp_path).closes / EARLIER / "warehouse.duckdb"
    kept.parent.mkdir(parents=True)
    kept.write_bytes((example.out / kept.relative_to(tmp_path)).read_bytes())
    assert dates() == ["2024-12-31"]
    with duckdb.connect(kept) as connection:
        connection.execute("update audit.run set settings = replace(settings, 'Sample', 'Other')")
    assert dates() == [EARLIER, "2024-12-31"]
    kept.with_name("signature.json").touch()
    assert dates() == ["2024-12-31"]
