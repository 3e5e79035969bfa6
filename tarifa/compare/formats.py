"""How a comparison writes amounts, lists and tables."""

from collections.abc import Sequence

from tabulate import tabulate

from tarifa.publish.reports.wording import Words

from .totals import Amounts

ABSENT = "-"
_MOST_NAMES = 8


def headers(words: Words, *names: str) -> list[str]:
    return [name and words(f"column_{name}") for name in names]


def table(rows: Sequence[Sequence[str]], titles: Sequence[str], text: int = 1) -> str:
    """The columns after the first `text` are numbers."""
    sides = ["left"] * text + ["right"] * (len(titles) - text)
    return tabulate(rows, headers=titles, disable_numparse=True, colalign=sides)


def figures(amounts: Amounts) -> list[str]:
    sign = "+" * (round(amounts.change, 2) > 0)
    return [*map(money, amounts), sign + money(amounts.change)]


def money(amount: float | None) -> str:
    return ABSENT if amount is None else f"{round(amount, 2) + 0.0:,.2f}"


def plain(value: object) -> str:
    return ABSENT if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def some(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    return ", ".join(names[:most]) + f", +{len(names) - most}" * (len(names) > most)
