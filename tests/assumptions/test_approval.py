"""`tarifa approve`, and the closes and quotations that follow it."""

import re
import shutil
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from tarifa.assumptions.adoption import write_basis
from tarifa.assumptions.ageing import grown, rates_from
from tarifa.errors import DataError
from tarifa.load.readers.folder import snapshot
from tarifa.load.step import load
from tarifa.pricing.rates import write_rates
from tarifa.publish.catalog import TABLES
from tarifa.studies import tables
from tarifa.studies.own_tables import write_own_tables
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect
from tests.harness import FLAT, HEAD, in_process, lives, warnings, write_company

FIRST, MIDYEAR, NEXT = date(2024, 12, 31), date(2025, 6, 30), date(2025, 12, 31)
PLAN = """
[plans.T]
kind = "term"
term = 20
ages = [40, 40]
table = "EM_82_89"
interest = 0.04
commission = 0.1
current = { table = "OWN_WHITTAKER", average_sum = 1e5 }
pricing.target.premium_share = 0.05
"""
FILE = "bases/2024-12-31.toml"


def closed(folder, as_of=FIRST, worse=1.0, plans=PLAN, head=HEAD):
    """Through pricing, and into `out`. `worse` multiplies the deaths and costs studied."""
    build, out = Build.empty(connect(), TABLES), OutFolder(folder / "out")
    load(build, write_company(folder, head + plans), as_of, out=None if as_of == FIRST else out)
    deaths = [lives(round(worse * age), 1e4, issue_age=age, plan="T") for age in range(25, 60, 3)]
    costs = {"year": 2024, "function": "renewal", "driver": "policies", "volume": 10}
    build.append(tables.CELLS, deaths)
    build.append(tables.UNIT_COSTS, [costs | {"cost": 1000 * worse}])
    build.append(
        tables.INVESTMENT_YIELD, [{"year": 2024, "asset_class": "total", "hardy_yield": 0.1}]
    )
    build.append(
        tables.PRICE_LEVELS, [{"year": 2023, "inflation": 0.02}, {"year": 2024, "inflation": 0.08}]
    )
    for write in (write_own_tables, write_basis, write_rates):
        write(build)
    company = build.company
    run = company.model_dump(include={"as_of", "synthetic", "currency"}) | {
        "company": company.name,
        "settings": company.model_dump_json(),
        "format_version": 1,
        "published_at": datetime.fromisoformat("2025-01-05"),
    }
    build.append(audit.RUN, [run])
    kept = ["assumptions." + name for name in ("basis", "proposed", "reporting_rates", "approval")]
    build.append(audit.TABLES, [{"table_name": name, "rows": build.count(name)} for name in kept])
    out.root.mkdir(exist_ok=True)
    out.warehouse.unlink(missing_ok=True)
    build.connection.execute(f"attach '{out.warehouse}' as kept")
    for name in [*kept, "audit.run", "audit.tables", "studies.own_tables"]:
        build.connection.execute(
            f"create schema if not exists kept.{name.split('.')[0]}; "
            f"create table kept.{name} as from {name}"
        )
    build.connection.execute("detach kept")
    return build


def approve(folder, by='Chief "actuary" Ñ', out=None):
    return in_process("approve", folder, "--by", by, "--out", out or folder / "out")


def quote(folder):
    return in_process("quote", folder, "T", "--age", 40, "--sum", 1e5, "--out", folder / "out")


def values(build, name, basis="best_estimate", table="basis", plan="T"):
    query = f"""select value from assumptions.{table}
        where assumption = ? and basis = ? and plan = ? order by policy_year"""
    return build.frame(query, name, basis, plan).value.to_numpy()


def premium(build):
    return build.scalar("select tariff_premium from pricing.rates where plan = 'T'")


@pytest.fixture(scope="module")
def approved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("approved")
    build, result = closed(folder), approve(folder)
    assert (result.returncode, result.stderr) == (0, "")
    return folder, build


@pytest.fixture
def first(approved, tmp_path):
    """The first close, with a copy of its approved folder in `tmp_path`."""
    shutil.copytree(approved[0], tmp_path, dirs_exist_ok=True)
    return approved[1]


def test_closing_again_gives_the_same_figures_to_the_last_digit(tmp_path, first):
    again = closed(tmp_path)
    rows = "select * exclude (mortality_table) from assumptions.basis order by all"
    pd.testing.assert_frame_equal(again.frame(rows), first.frame(rows), check_exact=True)
    assert premium(again) == premium(first)
    assert again.scalar("select approved_by from assumptions.approval") == 'Chief "actuary" Ñ'
    assert FILE in snapshot(tmp_path)
    assert again.scalar("select file from work.files where kind = 'basis'") == FILE
    assert first.count("assumptions.approval") == 0


def test_the_tariff_and_the_own_table_hold_while_the_studies_move(tmp_path, first):
    later = closed(tmp_path, MIDYEAR, worse=1.5)
    assert premium(later) == premium(first)
    assert values(later, "policy_expense", table="proposed")[0] == pytest.approx(150)
    assert values(later, "policy_expense")[0] == pytest.approx(100 * 1.08**0.5)
    assert "experience rejects the best estimate of mortality" in warnings(later)


def test_a_year_later_costs_have_risen_and_graded_rates_have_moved_on(tmp_path, first):
    later = closed(tmp_path, NEXT)
    for basis in ("best_estimate", "pricing"):
        for name in ("interest", "inflation"):
            assert (
                values(later, name, basis)[:-1].tolist() == values(first, name, basis)[1:].tolist()
            )
    costs = "select unit_expense from pricing.worksheets order by policy_year"
    then, now = (build.frame(costs).unit_expense.to_numpy() for build in (first, later))
    assert now[:-1] == pytest.approx(then[1:])
    assert f"{100 * premium(later):,.2f}" in quote(tmp_path).stdout
    assert "over a year old" in warnings(closed(tmp_path, date(2026, 1, 31)))


def test_interest_stated_by_policy_year_stays_and_mortality_improves(tmp_path):
    plans = "assumptions.improvement = [0.02, 0.01]" + PLAN + "pricing.interest = [0.09, 0.05]"
    then = closed(tmp_path, plans=plans)
    approve(tmp_path)
    later = closed(tmp_path, NEXT, plans=plans)
    assert values(later, "interest", "pricing").tolist() == [0.09, 0.05]
    assert values(later, "mortality") == pytest.approx(0.98 * values(then, "mortality"))
    assert values(later, "improvement") == pytest.approx([0.01, 0.01])


@pytest.mark.parametrize("months", [0, 5, 12, 31, 200])
def test_moving_on_keeps_what_money_comes_to_in_the_end(months):
    rates = [0.1, 0.08, 0.07, 0.04]
    later = grown(rates, months) * grown(rates_from(rates, months), 60)
    monthly = np.repeat([*rates, *[0.04] * 30], 12)[: months + 60]
    assert later == pytest.approx(np.prod((1 + monthly) ** (1 / 12)))


def test_each_date_takes_the_approval_in_force_then(tmp_path, first):
    closed(tmp_path, MIDYEAR, worse=1.5)
    before = (tmp_path / FILE).read_bytes()
    assert "2025-06-30.toml" in approve(tmp_path).stdout
    closed(tmp_path, MIDYEAR, worse=2)
    assert "2025-06-30_2.toml" in approve(tmp_path).stdout
    assert (tmp_path / FILE).read_bytes() == before
    for as_of, cost in [(MIDYEAR, 200), (date(2024, 11, 30), 300), (FIRST, 100)]:
        assert values(closed(tmp_path, as_of, worse=3), "policy_expense")[0] == pytest.approx(cost)
    assert "is from a later one" in approve(tmp_path).stderr


def test_an_edit_waits_for_approval_and_is_named(tmp_path, first):
    plans = "assumptions.margins.mortality = 0.2" + PLAN + "pricing.lapse = 0.5"
    write_company(tmp_path, HEAD + plans)
    assert "assumptions.margins.mortality, pricing.lapse (T)" in approve(tmp_path).stderr
    quoted = quote(tmp_path).stdout
    assert "assumptions.margins.mortality, pricing.lapse" in quoted
    assert f"{100 * premium(first):,.2f}" in quoted
    edited = closed(tmp_path, plans=plans)
    assert premium(edited) == premium(first)
    (warning,) = (line for line in warnings(edited).splitlines() if "Edited" in line)
    assert "assumptions.margins.mortality, pricing.lapse (T)" in warning
    approve(tmp_path)
    adopted = closed(tmp_path, plans=plans)
    assert values(adopted, "lapse", "pricing").tolist() == [0.5]
    assert "Edited" not in warnings(adopted)


def test_a_new_commission_is_priced_at_once(tmp_path, first):
    plans = PLAN.replace("commission = 0.1", "commission = 0.3")
    unapproved = closed(tmp_path / "other", plans=plans)
    assert premium(closed(tmp_path, plans=plans)) == pytest.approx(premium(unapproved))
    assert premium(unapproved) > premium(first)


@pytest.mark.parametrize(
    ("plans", "code"),
    [
        (PLAN + PLAN.replace("plans.T", "plans.NEW"), "NEW"),
        (PLAN.replace('"term"', '"endowment"'), "T"),
    ],
)
def test_a_plan_that_was_not_approved_takes_the_proposal(tmp_path, first, plans, code):
    later = closed(tmp_path, worse=2, plans=plans)
    assert values(later, "policy_expense", plan=code)[0] == pytest.approx(200)
    assert f"{FILE} does not cover {code}, so" in warnings(later)


def test_an_approved_table_is_needed_after_the_settings_drop_it(tmp_path):
    write_company(tmp_path, tables__FLAT=FLAT)
    then = closed(tmp_path, plans=PLAN.replace("OWN_WHITTAKER", "FLAT"))
    approve(tmp_path)
    write_company(tmp_path, HEAD + PLAN)
    assert f"{100 * premium(then):,.2f}" in quote(tmp_path).stdout
    (tmp_path / "tables" / "FLAT.csv").unlink()
    with pytest.raises(DataError, match=f"{FILE} has T on the table FLAT"):
        closed(tmp_path)


def test_an_edited_or_damaged_file_is_refused_by_its_line(tmp_path, first):
    path = tmp_path / FILE
    text = path.read_text(encoding="utf-8")
    lapse = text.splitlines().index("[plans.T.best_estimate.lapse]") + 1
    for content, fault in [
        (text.replace("value = [0.3,", "value = [0.2,", 1), f"line {lapse}: plans.T.best_es"),
        (text.replace("Chief", "Other"), "line 1: the keys above"),
        (text[: text.index("[tables")], r"line \d+: the file ends"),
        (text.replace("value = [0.3,", "value = [0.3,,", 1), f"line {lapse + 1}"),
        ("", "line 1"),
        ("# Ñ", "line 1: it is not UTF-8"),
    ]:
        path.write_text(content, encoding="utf-8" if len(content) > 3 else "cp1252")
        assert re.search(f"{FILE}.*{fault}.*Put back", quote(tmp_path).stderr)
    with pytest.raises(DataError, match=FILE):
        closed(tmp_path)
    path.write_text("# Minute 12\n" + text, encoding="utf-8-sig", newline="\r\n")
    assert premium(closed(tmp_path)) == premium(first)


def test_another_companys_close_or_approval_is_refused(tmp_path, first):
    other = write_company(tmp_path / "other", HEAD.replace("Test", "Other") + PLAN)
    assert "holds the closes of 'Test Life'" in approve(other, out=tmp_path / "out").stderr
    assert not (other / "bases").exists()
    with pytest.raises(DataError, match="was approved for 'Test Life'"):
        closed(tmp_path, head=HEAD.replace("Test", "Other"))
    with pytest.raises(DataError, match="has its costs in MXN"):
        closed(tmp_path, head=HEAD + 'currency = "USD"')
    assert "--by" in approve(tmp_path, by=" ").stderr


def test_a_close_of_an_earlier_version_is_refused(tmp_path, first):
    with connect(tmp_path / "out" / "warehouse.duckdb") as connection:
        connection.execute("delete from audit.tables where table_name <> 'assumptions.basis'")
    assert "earlier version of tarifa. Run it again" in approve(tmp_path).stderr


def test_a_lost_approval_is_named(tmp_path, first):
    closed(tmp_path, MIDYEAR)
    out = OutFolder(tmp_path / "out")
    out.close(MIDYEAR).parent.mkdir(parents=True)
    out.warehouse.rename(out.close(MIDYEAR))
    (tmp_path / FILE).unlink()
    assert f"used {FILE}, which is gone" in warnings(closed(tmp_path, MIDYEAR))
