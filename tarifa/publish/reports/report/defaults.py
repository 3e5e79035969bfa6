"""The report's section on the assumptions that rest on tarifa's defaults."""

from collections.abc import Iterator

from tarifa.messages import listed
from tarifa.publish.reports.page import Block, Grid
from tarifa.publish.reports.published_close import PublishedClose, Row, grouped
from tarifa.publish.reports.wording import NOTHING, catalogue, number
from tarifa.publish.warning_amounts import booked_by_plan, booked_for

MARK = " \u2020"
_NAMED_PLANS = 3


def rests_on_defaults(closed: PublishedClose, basis: str) -> bool:
    return any(row["basis"] == basis for row in closed.defaults)


def defaults(closed: PublishedClose) -> Iterator[Block]:
    if not closed.defaults:
        return
    words, booked = closed.words, booked_by_plan(closed.connection)
    yield words("defaults_text")
    tables = {
        basis: _rows(closed, rows, booked)
        for basis, rows in grouped(closed.defaults, "basis").items()
    }
    if tables.get("best_estimate") == tables.get("pricing"):
        tables = {"both": tables["pricing"]}
    headers = [words(f"defaults_{name}") for name in ("which", "alone", "booked", "partly")]
    for basis, rows in tables.items():
        yield Grid(
            words(f"defaults_in_{basis}"),
            [*words.names("assumption"), *headers],
            rows,
            labels=2,
            note=words("defaults_note", currency=closed.currency),
        )


def _rows(closed: PublishedClose, rows: list[Row], booked: dict[str, float]) -> list[list[str]]:
    by_name, cells = grouped(rows, "assumption"), []
    for name in filter(by_name.__contains__, catalogue("terms")["assumption"]):
        alone = [row["plan"] for row in by_name[name] if row["alone"]]
        cells.append(
            [
                closed.words.term("assumption", name),
                listed(alone, _NAMED_PLANS) or NOTHING,
                number(len(alone)),
                number(booked_for(booked, alone) if alone and booked else None),
                number(len(by_name[name]) - len(alone)),
            ]
        )
    return cells
