"""The report's first sections: the verdicts, the figures and their changes, and the warnings."""

from collections.abc import Iterator
from typing import Any

from tarifa.publish.reports.assumption_formats import AMOUNTS, shown
from tarifa.publish.reports.booked import HEADLINES, basis_of
from tarifa.publish.reports.page import Absent, Block, Cards, Grid
from tarifa.publish.reports.published_close import PublishedClose, Row
from tarifa.publish.reports.verdicts import data_verdict, verdicts
from tarifa.publish.reports.wording import NOTHING, number, percent
from tarifa.publish.warning_amounts import ranked_warnings

from .defaults import MARK, rests_on_defaults

_RESERVES = (
    "booked_reserve",
    "expense_reserve",
    "sufficiency_reserve",
    "deficiency",
    "unexpired_risk",
    "ibnr",
    "claims_payable",
    "total_reserve",
)
_BESIDE = ("booked_margin", "floor_added", "net_premium_total")
_RATIOS = {
    "actual_to_expected": 1,
    "crude_mortality": 3,
    "first_year_lapse": 1,
    "hardy_yield": 2,
    "tariff_change": 1,
}
_ON_A_BASIS = {
    **dict.fromkeys(
        ("deficiency", "unexpired_risk", "booked_margin", "floor_added"), "best_estimate"
    ),
    "tariff_change": "pricing",
}
_MOVES = """
    select assumption, count(distinct plan) as plans, first(moves order by size desc, plan,
        policy_year) as largest
    from (select *, abs(change) as size from assumptions.changes
        where large_move and basis = 'best_estimate') as moves
    group by assumption order by assumption"""


def conclusions(closed: PublishedClose) -> Iterator[Block]:
    words, now = closed.words, closed.history[-1]
    yield Cards([*verdicts(now, words), data_verdict(now, words)])
    for stage in closed.rows("from audit.stages where status = 'skipped' order by position"):
        name, reason = words.term("stage", stage["stage"]), stage["skip_reason"]
        yield Absent(words("stage_skipped", stage=name, reason=reason))


def changes(closed: PublishedClose) -> Iterator[Block]:
    words, closes = closed.words, closed.history[:-3:-1]
    bases = [basis_of(close) for close in closes]
    if len(set(bases)) > 1:
        yield words(f"changed_to_{bases[0]}")
    closes = [_as_booked(close, closes) for close in closes]
    dates = [words.date(close["as_of"]) for close in closes] + [words("change")] * len(closes[1:])
    for title, names in [
        (words("to_book", currency=closed.currency), _RESERVES),
        (words("asset"), ("recoverable",)),
        (words("beside"), _BESIDE * ("best_estimate" in bases)),
        (words("experience"), (*_counts(closes[0]), *_RATIOS)),
    ]:
        rows = [
            [_label(closed, name), *_figures(name, closes, words("points"))]
            for name in names
            if any(close.get(name) is not None for close in closes)
        ]
        if rows:
            is_estimate = names is _RESERVES and closes[0].get("margin_is_estimate")
            notes = [words("margin_is_estimate")] * bool(is_estimate)
            notes += [words("marked")] * any(row[0].endswith(MARK) for row in rows)
            note = " ".join(notes)
            yield Grid(title, ["", *dates], rows, has_total=names is _RESERVES, note=note)
    if moves := closed.rows(_MOVES):
        headers = words.names("assumption", "plan", "plans", "policy_year", "previous", "value")
        yield Grid(
            words("large_moves"),
            [*headers, words("change")],
            [_move(closed, m) for m in moves],
            labels=2,
            note=words("large_moves_note"),
        )


def warnings(closed: PublishedClose) -> Iterator[Block]:
    words = closed.words
    if not (found := ranked_warnings(closed.connection)):
        return
    if not (found[0].at_stake or found[0].is_unknown):
        yield Grid("", (), [[warning.message] for warning in found], is_prose=True)
        return
    yield words("warnings_text")
    headers = [words("warning"), words("at_stake", currency=closed.currency)]
    unknown = words("at_stake_unknown")
    rows = [[w.message, unknown if w.is_unknown else number(w.at_stake)] for w in found]
    yield Grid("", headers, rows, is_prose=True)


def _label(closed: PublishedClose, name: str) -> str:
    label = closed.words(f"ratio_{name}") if name in _RATIOS else closed.words.names(name)[0]
    return label + MARK * (name in _ON_A_BASIS and rests_on_defaults(closed, _ON_A_BASIS[name]))


def _as_booked(close: Row, closes: list[Row]) -> Row:
    """A reserve that only the other close's basis books is 0, and one that neither books is out."""
    basis = basis_of(close)
    unbooked = set(_RESERVES[:-1]) - set(HEADLINES[basis].values())
    other = {
        name: 0.0
        for each in closes
        for name in HEADLINES[basis_of(each)].values()
        if name in unbooked and each.get(name) is not None
    }
    total = {"net_premium_total": close["total_reserve"]} if basis == "net_premium" else {}
    if any(each.get("recoverable") for each in closes):
        other["recoverable"] = close.get("recoverable") or 0.0
    return close | dict.fromkeys(unbooked) | other | total


def _counts(close: Row) -> tuple[str, ...]:
    apart = close.get("certificates") or close.get("riders")
    return ("basic_policies", "certificates", "riders") if apart else ("policies_in_force",)


def _figures(name: str, closes: list[Row], points: str) -> list[str]:
    values: list[Any] = [close.get(name) for close in closes]
    decimals = _RATIOS.get(name)
    sign = "+" * (name == "tariff_change")
    figures = [percent(value, decimals, sign) if decimals else number(value) for value in values]
    if len(values) == 1 or None in values:
        return figures + [NOTHING] * len(values[1:])
    change = values[0] - values[1]
    moved = (
        f"{number(100 * change, decimals, '+')} {points}" if decimals else number(change, 0, "+")
    )
    return [*figures, moved]


def _move(closed: PublishedClose, move: Row) -> list[str]:
    name, largest = move["assumption"], move["largest"]
    change = largest["change"]
    if change is None or largest["table_changed"]:  # multipliers of two tables do not compare
        moved = closed.words("other_table") if largest["table_changed"] else NOTHING
    elif name in AMOUNTS:
        moved = number(change, 2, "+")
    else:
        moved = f"{number(100 * change, 2, '+')} {closed.words('points')}"
    return [
        closed.words.term("assumption", name),
        largest["plan"],
        number(move["plans"]),
        number(largest["policy_year"]),
        shown(name, largest["previous_value"]),
        shown(name, largest["value"]),
        moved,
    ]
