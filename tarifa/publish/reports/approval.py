"""What the report and the technical notes say of an approved basis."""

from collections.abc import Iterator

from tarifa.messages import listed

from .page import Block, Grid
from .published_close import PublishedClose, Row
from .wording import Words, number, percent

_AMOUNTS = ("best_estimate", "proposed_best_estimate", "best_estimate_change")
_SHARES = ("tariff_change", "lowest_tariff_change", "highest_tariff_change")


def approvals(closed: PublishedClose) -> dict[str, Row]:
    """By plan. Empty if no approved basis was in force."""
    table = "assumptions.approval"
    rows = closed.rows(f"from {table} order by plan") if closed.has(table) else []
    return {row["plan"]: row for row in rows}


def approved_basis(closed: PublishedClose) -> Iterator[Block]:
    """The report's section."""
    if not (plans := approvals(closed)):
        return
    words = closed.words
    yield _who(words, next(iter(plans.values())))
    if others := [code for code, row in plans.items() if not row["is_approved"]]:
        yield words("not_approved", plans=listed(others))
    if edited := [code for code, row in plans.items() if row["edited"]]:
        yield words("edited_since_approval", plans=listed(edited))
    if costs := closed.rows("from adequacy.adoption_cost order by plan"):
        valued = [row for row in costs if row["best_estimate"] is not None]
        total = {name: sum(row[name] for row in valued) for name in _AMOUNTS if valued}
        yield Grid(
            words("adoption"),
            [*words.names("plan"), *(words(f"adoption_{name}") for name in (*_AMOUNTS, *_SHARES))],
            [
                [
                    row.get("plan") or words("total"),
                    *(number(row[name], sign="+" * name.endswith("change")) for name in _AMOUNTS),
                    *(percent(row.get(name), sign="+") for name in _SHARES),
                ]
                for row in [*costs, *[total] * bool(total)]
            ],
            has_total=bool(total),
            note=words("adoption_note", currency=closed.currency),
        )


def note_on_approval(language: str, row: Row | None) -> Iterator[Block]:
    """A technical note's section, from its plan's row."""
    words = Words(language)
    if row and not row["is_approved"]:
        yield words("not_approved", plans=row["plan"])
    elif row:
        yield _who(words, row)
        if row["edited"]:
            yield words("edited_since_approval", plans=row["plan"])


def _who(words: Words, row: Row) -> str:
    day, close = words.date(row["approved_at"].date()), words.date(row["close"])
    return words("approved", by=row["approved_by"], day=day, close=close, file=row["file"])
