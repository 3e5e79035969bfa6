"""One seeded book, given as a ledger and as monthly extracts with endorsements."""

from datetime import date

import duckdb
import pandas as pd
import pytest

from tarifa.example import init
from tarifa.example.exports import month_ends
from tarifa.load.step import load
from tarifa.publish.catalog import TABLES
from tarifa.reserves.factors import write_factors
from tarifa.reserves.funds import write_funds
from tarifa.studies.unreported_deaths import write_completion
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import connect
from tests.harness import modelled, run_models, some
from tests.pages import page

pytestmark = pytest.mark.slow

# Rare events are made common, so that a small book has many of each.
EVENTFUL = {
    "mortality = 0.85": "mortality = 6",
    "reinstated = 0.04": "reinstated = 0.2",
    "sum_changed = 0.05": "sum_changed = 0.3",
    "paid_up = 0.15": "paid_up = 0.3",
    "extended_term = 0.05": "extended_term = 0.3",
    "DOT10 = 0.04": "DOT10 = 0.15",
    "TAR = 0.05": "TAR = 0.1",
}


def read(folder, pattern):
    return pd.concat(pd.read_csv(path, dtype=str) for path in sorted(folder.glob(pattern)))


def keep_shown(folder, pattern, shown):
    for path in folder.glob(pattern):
        rows = pd.read_csv(path, dtype=str)
        rows[rows.policy_id.isin(shown)].to_csv(path, index=False)


def with_unknown_endowment(first_extract):
    """No export says what these bought on conversion, which the close warns of."""
    rows = first_extract[first_extract.plan.str.match("DO|CREC|UDI")]
    expiry = pd.to_datetime(rows.extended_to)
    days = [(expiry + pd.Timedelta(days=short)).dt.strftime("-%m-%d") for short in range(8)]
    to_maturity = sum(day == rows.issue_date.str[4:] for day in days) > 0
    return set(rows.policy_id[to_maturity])


def date_the_captures(ledger, endorsements):
    """The ledger learns of each movement on the same day. What is not yet captured, it lacks."""
    moves = read(ledger, "movements.csv")
    captures = endorsements.rename(columns={"effective": "date"})
    key = ["policy_id", "date", "movement"]
    moves = moves.merge(captures[[*key, "captured"]], how="left", validate="one_to_one")
    moves["reported_date"] = moves.pop("captured").fillna(moves.reported_date)
    known = moves.reported_date.notna() | (moves.date < "2020")
    moves[known].to_csv(ledger / "movements.csv", index=False)


def round_the_instalments(ledger):
    """Extracts give an instalment in cents, so the ledger gets the premium that they add up to."""
    frequencies = read(ledger, "policies.csv").set_index("policy_id").frequency.astype(int)
    for name in ("policies.csv", "movements.csv"):
        rows = read(ledger, name)
        frequency = rows.policy_id.map(frequencies)
        loaded = 1 + frequency.map({1: 0, 2: 0.04, 4: 0.06, 12: 0.10})
        exact = (rows.annual_premium.astype(float) * loaded / frequency).to_frame("instalment")
        cents = duckdb.from_df(exact).select("round(instalment, 2) as cents").df().cents
        rows.assign(annual_premium=cents * frequency / loaded).to_csv(ledger / name, index=False)


def built(company):
    build = Build.empty(connect(), TABLES)
    load(build, company)
    build = modelled(build, company.parent, "tag:before_python")
    for write in (write_factors, write_funds, write_completion):
        write(build)
    others = ["tag:before_python", "tag:after_python", "test_type:unit"]
    tests = run_models(build, "fqn:*", "--exclude", *others)
    assert [test.name for test in some(tests) if test.failing_rows] == []
    return build


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    rates = page("data/example/planted.toml")
    for usual, raised in EVENTFUL.items():
        assert usual in rates
        rates = rates.replace(usual, raised)
    (folder / "planted.toml").write_text(rates)
    book = {"policies": 4000, "planted": folder / "planted.toml"}
    ledger, exports = folder / "ledger", folder / "exports"
    init(ledger, **book)
    days = month_ends(date(2024, 12, 31), 61)
    init(exports, **book, exports=True, bare=True, extract_dates=days)
    date_the_captures(ledger, read(exports, "endorsements/*"))
    round_the_instalments(ledger)
    shown = set(read(exports, "extracts/*").policy_id)
    shown -= with_unknown_endowment(read(exports, "extracts/*201912.csv"))
    for pattern in (
        "*/extracts/*",
        "*/policies.csv",
        "*/movements.csv",
        "*/claims.csv",
        "*/endorsements/*",
    ):
        keep_shown(folder, pattern, shown)
    return built(ledger), built(exports)


def assert_same(books, query):
    expected, found = (build.frame(f"{query} order by all") for build in books)
    assert len(expected) > 20
    pd.testing.assert_frame_equal(found, expected, rtol=1e-12, atol=1e-9)


def test_the_book_has_every_plan_and_kind_of_movement(books):
    ledger, _ = books
    assert set(ledger.frame("from reserves.policies").plan) == set(ledger.company.plans)
    moves = ledger.frame("from raw.movements where date >= '2020-01-01'")
    counts = moves.movement.value_counts()
    assert len(counts) == 11
    assert counts.min() >= 5
    late = moves[moves.reported_date.dt.to_period("M") > moves.date.dt.to_period("M")]
    assert {"death", "lapse", "reinstatement", "paid_up", "sum_change"} <= set(late.movement)


@pytest.mark.parametrize("study", ["mortality", "lapse"])
def test_each_cell_of_a_study_is_the_same(books, study):
    assert_same(books, f"from studies.{study}_detail")


def test_each_policys_reserve_is_the_same(books):
    # `sequence` is not published. It counts a policy's spans, which extracts begin to see later.
    assert_same(books, "select * exclude (sequence) from reserves.policies")


def test_each_policys_movements_are_the_same(books):
    # No extract says whether a premium was paid just before an exit, which the reserve released
    # depends on. So reserves are compared where the year opens and closes.
    assert_same(
        books,
        """select policy_id, section, movement, date, policies, sum_assured,
            if(section in ('opening', 'closing'), booked_reserve, 0) as booked_reserve
        from reserves.policy_movements where movement <> 'reserve_growth'""",
    )


def test_the_extracts_and_endorsements_never_disagree(books):
    assert books[1].count("studies.disagreements") == 0
