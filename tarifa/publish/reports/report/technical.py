"""The report's sections on what the best-estimate basis books, and on reinsurance."""

from collections.abc import Iterator

from tarifa.publish.reports.booked import Booked, added, labels
from tarifa.publish.reports.page import Absent, Block, Chart, Grid
from tarifa.publish.reports.published_close import PublishedClose, Row
from tarifa.publish.reports.wording import number, rate

from .reserves import waterfall

_ENDS = ("net_premium", "best_estimate")


def technical_reserves(closed: PublishedClose) -> Iterator[Block]:
    words, booked = closed.words, Booked(closed)
    if not (rows := booked.technical):
        return
    yield words("technical_text")
    yield words("registration")
    if closed.history[-1]["margin_is_estimate"]:
        yield Absent(words("margin_is_estimate"))
    floor = words(f"floor_{closed.settings['booking']['floor']}")
    names = ("best_estimate", "risk_margin", "floor_added", "amount", "interest_effect")
    yield _grid(closed, "technical", rows, names, f"{floor} {words('technical_note')}")
    cost = rate(closed.settings["booking"]["cost_of_capital"])
    if risks := [row for row in rows if row["reserve"] != "claims_payable"]:
        workings = ("deviation", "capital_base", "duration", "risk_margin")
        yield _grid(closed, "margins", risks, workings, words("margins_note", cost=cost))
    yield _bridge(closed, booked.bridge)


def recoverables(closed: PublishedClose) -> Iterator[Block]:
    """On either basis."""
    words = closed.words
    if rows := [row for row in Booked(closed).recoverables if row["ceded"]]:
        retained = (closed.history[-1]["total_reserve"] or 0.0) - (added(rows, "ceded") or 0.0)
        note = words("recoverables_note", retained=number(retained))
        note += f" {words('no_treaty')}" * any(not row["treaty"] for row in rows)
        yield _grid(closed, "recoverables", rows, ("ceded", "for_default", "recoverable"), note)


def _grid(
    closed: PublishedClose, title: str, rows: list[Row], names: tuple[str, ...], note: str
) -> Grid:
    words = closed.words
    cells = [[*labels(words, row), *(_figure(row[name], name) for name in names)] for row in rows]
    for line, above in reversed(list(zip(cells[1:], cells, strict=False))):
        line[0] *= line[0] != above[0]
    totals = [_figure(added(rows, name), name) * (name != "duration") for name in names]
    return Grid(
        words(title, currency=closed.currency),
        words.names("line", "treaty" if "treaty" in rows[0] else "risk_group", "currency", *names),
        [*cells, [words("total"), "", "", *totals]],
        labels=3,
        has_total=True,
        note=note,
    )


def _figure(value: float | None, name: str) -> str:
    return number(value, 2 * (name == "duration"), "+" * (name == "interest_effect"))


def _bridge(closed: PublishedClose, rows: list[Row]) -> Chart:
    words = closed.words
    rows = [row for row in rows if round(row["amount"]) or row["step"] in _ENDS]
    svg = waterfall(
        closed,
        [words.term("bridge", row["step"]) for row in rows],
        [row["amount"] for row in rows],
        [row["step"] in _ENDS for row in rows],
    )
    return Chart(words("bridge"), svg, words("bridge_note"))
