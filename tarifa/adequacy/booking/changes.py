"""The analysis of change, carried on from the best estimate to the reserve that is booked."""

from collections import defaultdict

from tarifa.load.previous_booking import ADDED, PREVIOUS_BOOKING
from tarifa.warehouse.build import Build

from .tables import TECHNICAL_PLANS

STEPS = ("receivables", "risk_margin", "floors")


def booked_changes(build: Build) -> dict[str, dict[str, float]]:
    """By plan: those steps, and what they add to the opening and the closing."""
    found: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    totals = ", ".join(f"total({name})" for name in ADDED)
    for table, end, sign in [(PREVIOUS_BOOKING, "opening", -1), (TECHNICAL_PLANS, "closing", 1)]:
        rows = build.connection.execute(f"select plan, {totals} from {table} group by plan")
        for plan, *amounts in rows.fetchall():
            found[plan][end] = sum(amounts)
            for step, amount in zip(STEPS, amounts, strict=True):
                found[plan][step] += sign * amount
    return found
