"""A technical note's last sections: its mortality tables in full, and its symbols."""

import json
import math
from collections.abc import Iterator, Sequence

from tarifa.plans.risk_classes import Tables
from tarifa.publish.reports.page import Block, Grid
from tarifa.publish.reports.wording import NOTHING, Words, number

from .plan_facts import NotedPlan

_ACROSS = 10
_NET = ("x", "n", "t", "i", "v", "q", "p", "S", "E", "H", "A", "ä", "P", "π", "V", "Z")
_TARIFF = ("G", "c", "g", "w", "R", "D", "r", "k", "j", "B", "F")
_BOOKING = ("RRC", "BEL", "MR", "L", "CoC", "RCS", "DV", "BC", "DU")


class TableGrids:
    """Lays out each table once, however many plans use it."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._grids: dict[str, list[Grid]] = {}

    def of(self, plan: NotedPlan) -> Iterator[Block]:
        yield plan.words("tables_text")
        for name in _names(plan):
            if name not in self._grids:
                self._grids[name] = list(self._lay_out(plan.words, name))
            yield from self._grids[name]

    def _lay_out(self, words: Words, name: str) -> Iterator[Grid]:
        table = self._tables[name]
        first = table.first_age // _ACROSS * _ACROSS
        rates = [math.nan] * (table.first_age - first) + table.qx.tolist()
        rows = {first + n: rates[n : n + _ACROSS] for n in range(0, len(rates), _ACROSS)}
        headers = [words("age"), *(f"+{n}" for n in range(_ACROSS))]
        yield _grid(words("table_rates", table=name), headers, rows)
        longest = max(map(len, table.select.values()), default=0)
        for start in range(0, longest, _ACROSS):
            years = range(start + 1, min(start + _ACROSS, longest) + 1)
            rows = {a: list(q[start : start + _ACROSS]) for a, q in sorted(table.select.items())}
            headers = [*words.names("age"), *map(str, years)]
            yield _grid(words("table_select", table=name), headers, rows)


def _names(plan: NotedPlan) -> list[str]:
    """The technical table first, then those of its classes and its other bases."""
    sections = [(plan.settings["table"], plan.settings["classes"])]
    sections += [(r["mortality_table"], json.loads(r["classes"] or "{}")) for r in plan.mortality]
    names = []
    for table, classes in sections:
        names += [table, *((rating or {}).get("table") for rating in classes.values())]
    is_loaded = plan.settings["coverage"] == "death" and "annuity" not in plan.settings["kind"]
    if plan.books_best_estimate and is_loaded:
        names.append(plan.company["booking"]["loaded_table"])
    return list(dict.fromkeys(filter(None, names)))


def _grid(title: str, headers: Sequence[str], rows: dict[int, list[float]]) -> Grid:
    """With as many decimals as the table has, up to six."""
    known = [1000 * q for rates in rows.values() for q in rates if not math.isnan(q)]
    decimals = next((n for n in range(6) if all(abs(round(q, n) - q) < 1e-9 for q in known)), 6)
    cells = [
        [str(age), *(NOTHING if math.isnan(q) else number(1000 * q, decimals) for q in rates)]
        + [NOTHING] * (len(headers) - 1 - len(rates))
        for age, rates in rows.items()
    ]
    return Grid(title, headers, cells)


def symbols(plan: NotedPlan) -> Iterator[Block]:
    """Those that this plan's note uses."""
    words, settings = plan.words, plan.settings
    used = [
        *_NET,
        *("α", "β") * (settings["reserve_method"] != "net_level"),  # noqa: RUF001
        *("h",) * (settings["valuation"] != "receipt"),
        *("Y", "f") * (settings["kind"] == "variable_life"),
        *_TARIFF * bool(plan.rate),
        *_BOOKING * plan.books_best_estimate,
    ]
    yield Grid("", (), [[symbol, words(f"symbol_{symbol}")] for symbol in used], labels=2)
