"""The checks that a tariff fails, as a table for the report and the technical notes."""

from .page import Grid
from .published_close import Row
from .wording import NOTHING, Words, number


def check_grid(failed: list[Row], language: str) -> Grid:
    words, counts = Words(language), ("rates_failing", "youngest", "oldest")
    rows = [
        [
            row["plan"],
            words.term("tariff_check", row["tariff_check"]),
            row["reason"] or NOTHING,
            *(number(row[name]) for name in counts),
        ]
        for row in failed
    ]
    headers = words.names("plan", "tariff_check", "reason", *counts)
    return Grid(words("tariff_checks"), headers, rows, labels=3, note=words("tariff_checks_note"))
