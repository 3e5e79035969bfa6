"""Whole closes of 24 monthly extracts with their endorsements, at two sizes."""

import sys

from .closes import MEMORY_LIMIT
from .measure import TARIFA, profile, query, run, steps, verdict

_MONTHS = 24
_SOLD_PER_COVER = 2.2
"""Policies that the example must sell for its extracts to average a little over one cover."""
# In a process of its own, or its memory would count towards the closes' peak.
_WRITE = f"""
import sys
from datetime import date
from pathlib import Path
from tarifa.example import init
from tarifa.example.exports import month_ends
days = month_ends(date(2024, 12, 31), {_MONTHS})
init(Path(sys.argv[1]), policies=int(sys.argv[2]), exports=True, bare=True, extract_dates=days)"""


def _closed(scratch, covers):
    """The run, and the rows of its extracts."""
    folder, out = scratch / f"exports-{covers}", scratch / f"out-exports-{covers}"
    run(sys.executable, "-c", _WRITE, folder, round(covers * _SOLD_PER_COVER))
    rows = [path.read_bytes().count(b"\n") - 1 for path in sorted(folder.glob("extracts/*"))]
    done = run(TARIFA, "run", folder, "--out", out, "--memory-limit", MEMORY_LIMIT)
    if query(out, "select count(*) from reserves.policies") != [(rows[-1],)]:
        raise RuntimeError("The close did not value the covers of the last extract.")
    print(
        f"  {len(rows)} extracts of {rows[0]:,} to {rows[-1]:,} covers, {sum(rows):,} rows:",
        f"{done.seconds:.0f} s, {done.megabytes:,.0f} MB",
    )
    profile(dict(query(out, "select stage, seconds from audit.stages")), most=8)
    profile(seconds := steps(out))
    gate = seconds["audit.continuity"]
    verdict("the gate on continuity, over the rest", gate / (done.seconds - gate), at_most=0.1)
    return done, sum(rows)


def continuity(scratch):
    _closed(scratch, 125_000)


def main(scratch, covers=500_000):
    (small, few), (large, many) = _closed(scratch, covers // 4), _closed(scratch, covers)
    growth = large.processor_seconds / small.processor_seconds
    verdict(
        "four times the rows, processor time over the smaller", growth, at_most=round(many / few, 1)
    )
    verdict(f"peak GB with a limit of {MEMORY_LIMIT}", large.megabytes / 1024, at_most=4)
