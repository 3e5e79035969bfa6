"""The quick commands, against the time to import NumPy and DuckDB."""

import sys

from .closes import closed
from .measure import TARIFA, typical, verdict


def main(scratch):
    company, out, _ = closed(scratch, 1000)
    floor = typical(9, sys.executable, "-c", "import numpy, duckdb")
    print(f"  importing NumPy and DuckDB: {floor:.2f} s")
    for command in [
        ["--help"],
        ["quote", company, "DOT20", "--age", 40, "--sum", 500_000, "--out", out],
        ["sql", "select sum(booked_reserve) from reserves.policies", "--out", out],
        ["read", company / "policies.csv", "--as", "policies"],
    ]:
        verdict(f"{command[0]}, time over that", typical(9, TARIFA, *command) / floor, at_most=3)
