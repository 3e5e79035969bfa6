"""Load and mortality study of a census, against actxps and one plain DuckDB query."""

from statistics import median
from time import perf_counter

import duckdb
import numpy as np
import pyarrow as pa
from pyarrow import csv

from .measure import TARIFA, peer, profile, query, run, steps, verdict

POLICIES = 1_000_000
END = np.datetime64("2024-12-31")
# The window holds every policy year, as actxps would drop those that straddle its start.
_SETTINGS = f'name = "Census"\nsynthetic = true\nas_of = {END}\nstudy.years = 25\n'
_HISTORY = "studies.policy_history"
# Every table between the file and the study, though a census leaves most of them empty.
_MODELS = (
    "staging.extract_dates",
    "staging.extract_rows",
    "staging.extract_runs",
    "staging.extract_covers",
    "staging.endorsements",
    "staging.cover_notices",
    "staging.cover_steps",
    "staging.cover_entries",
    "staging.cover_events",
    "staging.unlisted_policies",
    "staging.index_periods",
    "staging.known_policies",
    "staging.policy_events",
    "staging.policy_states",
    _HISTORY,
    "staging.cessions",
    "staging.unpaid_lapses",
    "staging.lapse_delays",
    "staging.completion_days",
    "staging.exposure_cells",
    "studies.mortality_detail",
    "studies.mortality",
)
_PLAIN = f"""
    with spans as (
        select issue_date, status = 'death' as died,
            coalesce(exit_date + died::int, date '{END}' + 1) as stop
        from read_csv(?)
    ), years as (
        select *, unnest(range(year(stop) - year(issue_date) + 1)) as n from spans
    ), dated as (
        select *, (issue_date + to_years(n::int))::date as opens,
            (issue_date + to_years(n::int + 1))::date as closes
        from years
    )
    select n + 1, sum(if(died, 1, (least(stop, closes) - opens) / (closes - opens))),
        count(*) filter (died and stop <= closes)
    from dated where opens < stop group by n order by n"""


def _census(folder):
    rng = np.random.default_rng(1)
    issued = END - rng.integers(1, 20 * 365, POLICIES)
    # actxps can put a day in the wrong policy year for an issue next to a leap day.
    issued -= 3 * np.isin([day[5:] for day in issued.astype(str)], ["02-29", "03-01"])
    lasts = 2 + rng.exponential(365 / 0.055, POLICIES).astype(int)
    active = issued + lasts > END
    status = np.where(active, "active", np.where(rng.random(POLICIES) < 0.1, "death", "lapse"))
    columns = {
        "policy_id": np.char.add("P", np.arange(POLICIES).astype(str)),
        "issue_date": issued,
        "issue_age": rng.integers(20, 61, POLICIES),
        "sex": rng.choice(["M", "F"], POLICIES),
        "status": status,
        "exit_date": pa.array(issued + lasts, mask=active),
    }
    folder.mkdir()
    (folder / "company.toml").write_text(_SETTINGS)
    csv.write_csv(pa.table(columns), folder / "policies.csv")
    return folder / "policies.csv"


def main(scratch):
    file, out = _census(scratch / "census"), scratch / "census-out"
    done = run(TARIFA, "run", file.parent, "--out", out)
    ours = query(
        out,
        "select policy_year, sum(exposure), sum(deaths) from studies.mortality "
        "group by 1 order by 1",
    )
    theirs = [peer("exposure.py", file, END) for _ in range(3)]
    started = perf_counter()
    plain = duckdb.execute(_PLAIN, [str(file)]).fetchall()
    floor = perf_counter() - started
    for other in (theirs[0]["rows"], plain):
        np.testing.assert_allclose(other, ours, rtol=1e-9)

    timed = steps(out)
    spent = {name: timed[name] for name in _MODELS}
    ((spent["load"],),) = query(out, "select seconds from audit.stages where stage = 'load'")
    seconds, peers = sum(spent.values()), median(found["seconds"] for found in theirs)
    print(f"  {sum(row[1] for row in ours):,.0f} policy years")
    print(f"  tarifa {seconds:.1f} s, and {done.megabytes:,.0f} MB for the whole close")
    profile(spent)
    print(
        f"  actxps {peers:.1f} s, {theirs[0]['megabytes']:,.0f} MB; one plain query {floor:.1f} s"
    )
    verdict("speed over actxps's", peers / seconds, at_least=2)
    without = peers / (seconds - spent[_HISTORY])
    print(f"  the same without {_HISTORY}, which actxps does not make: {without:.2f}")
    verdict("memory over actxps's", done.megabytes / theirs[0]["megabytes"], at_most=0.5)
    print(f"  time over the plain query's: {seconds / floor:.1f}")
    tight = run(TARIFA, "run", file.parent, "--out", out, "--memory-limit", "250MB").megabytes
    share = tight / theirs[0]["megabytes"]
    print(f"  with a limit of 250MB: {tight:,.0f} MB, {share:.2f} of actxps's")
