"""Reserves against pyliferisk, and the gross premium valuation against lifelib."""

from statistics import median

import duckdb
import numpy as np
import pyarrow as pa
from pyarrow import csv

from tarifa import data

from .in_memory import projection_in_memory, reserves_in_memory
from .measure import TARIFA, peer, profile, query, run, steps, verdict

POLICIES = 1_000_000
NEW = 100_000
"""Issued on the valuation date. lifelib projects only new business, in 2.4 GB for this many."""
TURNS = 5
END, INTEREST = np.datetime64("2024-12-31"), 0.05
ACQUISITION, INFLATION = 300, 0.01
"""These, and the best estimate's other costs and lapses, are BasicTerm_M's own."""
TABLE = data.FOLDER / "tables" / "CNSF_2000_I.csv"
_SETTINGS = f"""
name = "Term"
synthetic = true
as_of = {END}
study.years = 1
instalments.monthly = 0

[plans.T]
kind = "term"
terms = [10, 15, 20]
table = "CNSF_2000_I"
interest = {INTEREST}

[plans.T.best_estimate]
table = "CNSF_2000_I"
interest = {INTEREST}
lapse = [0.1, 0.08, 0.06, 0.04, 0.02]
premium_expense = [1, 0]
thousand_expense = 0
policy_expense = [{ACQUISITION + 60}, 60]
inflation = {INFLATION}
"""
_CLOSING = (
    "reserves.factors",
    "reserves.funds",
    "staging.cessions",
    "staging.ceded_valuations",
    "reserves.policies",
    "reserves.unvalued",
)
_MOVEMENTS = (
    "staging.period_valuations",
    "staging.extract_openings",
    "staging.restatements",
    "staging.policy_drifts",
    "reserves.policy_movements",
    "reserves.movements",
)
_PROJECTION = (
    "staging.projection_dates",
    "staging.projection_cohorts",
    "staging.projection_cells",
    "adequacy.reserves",
    "adequacy.cash_flows",
    "adequacy.monthly_cash_flows",
    "adequacy.rates",
    "staging.unit_values",
    "staging.policy_estimates",
    "adequacy.policies",
)
_FOR_PEERS = f"""
    copy (
        select issue_age as age, plan[2:]::int as term, sum_assured, annual_premium,
            date_sub('year', issue_date, date '{END}') as years,
            (issue_date + to_years(years::int))::date as opens,
            (date '{END}' - opens) / ((issue_date + to_years(years::int + 1))::date - opens)
                as elapsed
        from read_csv($1) order by policy_id
    ) to $2"""


def _book(folder):
    rng = np.random.default_rng(2)
    term, sums = rng.choice([10, 15, 20], POLICIES), 1000.0 * rng.integers(100, 2000, POLICIES)
    days = (rng.random(POLICIES) * 364 * term).astype(int) * (np.arange(POLICIES) >= NEW)
    columns = {
        "policy_id": np.char.add("P", np.arange(POLICIES, 2 * POLICIES).astype(str)),
        "issue_date": END - days,
        "plan": np.char.add("T", term.astype(str)),
        "issue_age": rng.integers(20, 60, POLICIES),
        "sum_assured": sums,
        "annual_premium": sums * 0.002,
        "frequency": np.full(POLICIES, 12),
    }
    folder.mkdir()
    (folder / "company.toml").write_text(_SETTINGS)
    csv.write_csv(pa.table(columns), folder / "policies.csv")
    return folder


def main(scratch):
    company, out, book = _book(scratch / "term"), scratch / "term-out", scratch / "term.parquet"
    run(TARIFA, "run", company, "--out", out)
    duckdb.execute(_FOR_PEERS, [str(company / "policies.csv"), str(book)])

    _reserves(out, book, scratch)
    _best_estimate(out, book, scratch)


def _reserves(out, book, scratch):
    # In turns, so that a busy spell of the machine falls on both.
    with reserves_in_memory(out) as value:
        arguments = book, TABLE, INTEREST, scratch / "reserves.npy"
        turns = [(peer("reserves.py", *arguments)["seconds"], value()) for _ in range(TURNS)]
    ours = query(out, "select reserve from reserves.policies order by policy_id")
    np.testing.assert_allclose(np.load(scratch / "reserves.npy"), np.ravel(ours), rtol=1e-8)
    peers_seconds, spent = _medians(turns)
    peers_rate, seconds = POLICIES / peers_seconds, steps(out)
    _compare("closing valuation in a close", seconds, _CLOSING, "pyliferisk", peers_rate, 2)
    _compare("one reserve for each policy in memory", spent, spent, "pyliferisk", peers_rate, 2)
    movements = {table: seconds[table] for table in _MOVEMENTS}
    print(f"  movement report, with the opening valuation: {sum(movements.values()):.2f} s")
    profile(movements)


def _best_estimate(out, book, scratch):
    with projection_in_memory(out) as project:
        arguments = book, TABLE, INTEREST, NEW, scratch / "values.npy"
        turns = [(peer("projection.py", *arguments)["seconds"], project()) for _ in range(TURNS)]
    peers_seconds, spent = _medians(turns)
    peers_rate = NEW / peers_seconds
    claims, expenses, commissions, premiums = np.load(scratch / "values.npy")
    ours = query(
        out, f"select best_estimate from adequacy.policies order by policy_id limit {len(claims)}"
    )
    # Our claims and costs fall half a month later, and the cost of issue is already spent. So is
    # the first premium, which all goes in commission.
    later = (1 + INTEREST) ** (-1 / 24)
    costs = (expenses - ACQUISITION) * (1 + INFLATION) ** (1 / 24)
    expected = later * (claims + costs) + commissions - premiums
    np.testing.assert_allclose(np.ravel(ours), expected, rtol=1e-8, atol=1e-4)
    _compare("base projection in memory", spent, spent, "lifelib", peers_rate, 30)
    _compare("whole valuation in a close", steps(out), _PROJECTION, "lifelib", peers_rate, 30)


def _medians(turns):
    """Of the peer's seconds, and of those of each part of tarifa's work."""
    own = {part: median(parts[part] for _, parts in turns) for part in turns[0][1]}
    return median(seconds for seconds, _ in turns), own


def _compare(work, seconds, tables, name, peers_rate, target):
    spent = {table: seconds[table] for table in tables}
    rate = POLICIES / sum(spent.values())
    print(f"  {work}, policies a second: tarifa {rate:,.0f}, {name} {peers_rate:,.0f}")
    profile(spent, most=len(spent))
    verdict(f"speed over {name}'s", rate / peers_rate, at_least=target)
