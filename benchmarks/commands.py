"""The quick commands, against the time to import NumPy and DuckDB."""

import sys
from statistics import median

from .closes import closed
from .measure import TARIFA, run, typical, verdict

_FLOOR = (sys.executable, "-c", "import numpy, duckdb")


def main(scratch):
    company, out, _ = closed(scratch, 1000)
    print(f"  importing NumPy and DuckDB: {typical(9, *_FLOOR):.2f} s")
    for command in [
        ["--help"],
        ["quote", company, "DOT20", "--age", 40, "--sum", 500_000, "--out", out],
        ["sql", "select sum(booked_reserve) from reserves.policies", "--out", out],
        ["read", company / "policies.csv", "--as", "policies"],
    ]:
        # In pairs, as a machine's speed drifts by more than these commands differ.
        ratios = [run(TARIFA, *command).seconds / run(*_FLOOR).seconds for _ in range(15)]
        verdict(f"{command[0]}, time over that", median(ratios), at_most=3)
