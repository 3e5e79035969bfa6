"""The text of a comparison."""

import json
from collections.abc import Iterator
from typing import Any

import duckdb

from tarifa.errors import DataError
from tarifa.messages import speaking, tr
from tarifa.publish.reports.assumption_formats import AMOUNTS
from tarifa.publish.reports.published_close import Row
from tarifa.publish.reports.verdicts import data_verdict, verdicts
from tarifa.publish.reports.wording import Words
from tarifa.warehouse.folder import OutFolder, published

from .assumptions import Move, largest_moves
from .formats import ABSENT, figures, headers, money, some, table
from .policy_lines import policy_lines
from .references import find
from .settings import changed_settings
from .side import Side, layouts_differ, tables_that_differ
from .totals import Amounts, split, together

_MOST_LINES = 30
_MOST_SETTINGS = 60
_MOST_PLANS = 15


def comparison(first: str, second: str, out: OutFolder) -> str:
    """From the two published warehouses alone, in the language of the second's documents."""
    path_a, path_b = find(first, out), find(second, out)
    with published(path_a) as a, published(path_b) as b:
        try:
            sheet = _Sheet(Side(a, path_a), Side(b, path_b))
            with speaking(sheet.words.language):
                return "\n".join(sheet.lines())
        except duckdb.Error as error:
            raise DataError(
                tr("{a} and {b} cannot be compared: {error}", a=path_a, b=path_b, error=error)
            ) from None


class _Sheet:
    def __init__(self, a: Side, b: Side) -> None:
        self.a, self.b = self.sides = a, b
        self.words = Words(b.words.language, "compare")
        self.total = Amounts(*(side.headlines["total_reserve"] for side in self.sides))

    def lines(self) -> Iterator[str]:
        words = self.words
        if self.a.currency != self.b.currency:
            raise DataError(words("two_currencies", a=self.a.currency, b=self.b.currency))
        yield from map(self._title, "AB", self.sides)
        yield from self._cautions()
        sections = {
            "files": list(self._files()),
            "settings": self._capped(list(self._settings())),
            "version": list(self._version()),
            "assumptions": list(self._assumptions()),
            "totals": list(self._totals()),
            "verdicts": list(self._verdicts()),
            "policies": list(policy_lines(self.a, self.b, self.total, words)),
        }
        same_date = self.a.run["as_of"] == self.b.run["as_of"]
        if same_date:
            tables = tables_that_differ(self.a, self.b)
            sections["tables"] = [some(tables, _MOST_LINES)] * bool(tables)
        if same_date and not any(sections.values()):
            yield "\n" + words("nothing")
            return
        yield "\n" + self._headline()
        for name, lines in sections.items():
            if lines:
                yield f"\n{words(f'section_{name}')}\n"
                yield from lines
        if same := [words(f"section_{name}") for name, lines in sections.items() if not lines]:
            yield "\n" + words("same", sections=", ".join(same).lower())

    def _title(self, letter: str, side: Side) -> str:
        words, run = self.words, side.run
        marks = [Words(words.language)("synthetic")] * bool(run["synthetic"])
        marks += [words("signed")] * bool(run.get("signed_by"))
        return words(
            "title",
            letter=letter,
            company=run["company"] + f" ({', '.join(marks)})" * bool(marks),
            day=words.date(run["as_of"]),
            published=f"{run['published_at']:%Y-%m-%d %H:%M}",
            path=side.path,
        )

    def _cautions(self) -> Iterator[str]:
        a, b = self.sides
        names = [{side.run["company"], *side.settings["former_names"]} for side in self.sides]
        if not names[0] & names[1] or a.run["synthetic"] != b.run["synthetic"]:
            yield self.words("two_companies")
        if a.path.samefile(b.path):
            yield self.words("one_file")
        if a.run["as_of"] > b.run["as_of"]:
            yield self.words("backwards")
        if a.booking_basis != b.booking_basis:
            bases = (self.words(f"basis_{side.booking_basis}") for side in self.sides)
            yield self.words("two_bases", **dict(zip("ab", bases, strict=True)))

    def _headline(self) -> str:
        before, after, change = figures(self.total)
        form = "total_moved" if self.total.moved else "total_same"
        return self.words(form, a=before, b=after, change=change, currency=self.b.currency)

    def _files(self) -> Iterator[str]:
        old, new = ({r["file"]: r for r in side.rows("from audit.inputs")} for side in self.sides)
        found: dict[str, list[list[str]]] = {
            "changed": [],
            "reread": [],
            "added": [],
            "removed": [],
        }
        for name in sorted(old | new):
            a, b = old.get(name), new.get(name)
            if not (a and b):
                kind = "added" if b else "removed"
            elif a["sha256"] != b["sha256"]:
                kind = "changed"
            elif self._rows_of(a) != self._rows_of(b):
                kind = "reread"
            else:
                continue
            found[kind].append([name, self.words(f"file_{kind}"), *map(self._rows_of, (a, b))])
        if rows := [row for rows in found.values() for row in rows]:
            yield table(
                rows[:_MOST_LINES], headers(self.words, "file", "", "rows_a", "rows_b"), text=2
            )
            yield from self._more(len(rows) - _MOST_LINES)

    def _rows_of(self, file: Row | None) -> str:
        if file is None or file["rows"] is None:
            return ABSENT
        rejected = file["rows_rejected"]
        return f"{file['rows']:,}" + self.words("rejected_rows", count=rejected) * bool(rejected)

    def _settings(self) -> Iterator[str]:
        for change in changed_settings(self.a.settings, self.b.settings):
            values = change.before, change.after
            if None in values and any(isinstance(value, dict) for value in values):
                said = self.words("setting_removed" if change.after is None else "setting_added")
            else:
                said = " -> ".join(map(self._setting, values))
            plans = f" ({some(change.plans)})" if change.plans else ""
            yield f"{'.'.join(change.key)}: {said}{plans}"

    def _setting(self, value: Any) -> str:
        return self.words("unset") if value is None else json.dumps(value, ensure_ascii=False)

    def _version(self) -> Iterator[str]:
        a, b = self.a.run, self.b.run
        if a["version"] != b["version"]:
            yield f"tarifa: {a['version']} -> {b['version']}"
        elif layouts_differ(self.a, self.b):
            yield self.words("two_builds", version=a["version"])
        if a["engine"] != b["engine"]:
            yield self.words("engine", a=a["engine"], b=b["engine"])

    def _assumptions(self) -> Iterator[str]:
        words, rows = self.words, []
        for move, plans in largest_moves(*(s.rows("from assumptions.basis") for s in self.sides)):
            row = move.row
            names = [words.term(name, row[name]) for name in ("basis", "assumption")]
            place = [row["plan"], str(row["policy_year"] or "")]
            rows.append([*names, *place, *self._assumed(move), str(plans)])
        if rows:
            yield words("assumptions") + "\n"
            titles = headers(
                self.words, "basis", "assumption", "plan", "year", "a", "b", "plans_moved"
            )
            yield table(rows, titles, text=3)

    def _assumed(self, move: Move) -> list[str]:
        """With as many decimals as it takes to tell the two apart."""

        def shown(row: Row | None, decimals: int) -> str:
            if row is None or row["value"] is None:
                return ABSENT
            form = "f" if row["assumption"] in AMOUNTS else "%"
            text = f"{row['value']:,.{decimals}{form}}"
            if move.changes_table:
                by_class = self.words("other_classes") * (row is move.after and same_table)
                return f"{text} {row['mortality_table']}{by_class}"
            if not move.change("value") and row["growth"] is not None:
                return text + self.words("growing", rate=f"{row['growth']:.{decimals}%}")
            return text

        same_table = len({row["mortality_table"] for row in move if row}) == 1
        pairs = [[shown(row, decimals) for row in move] for decimals in (2, 4, 6, 10)]
        return next((pair for pair in pairs if pair[0] != pair[1]), pairs[-1])

    def _totals(self) -> Iterator[str]:
        words = self.words
        before, after = (side.rows("from reserves.summary") for side in self.sides)
        reserves, plans = split(before, after, "reserve"), split(before, after, "plan")
        summed = together(reserves.values())
        for letter, parts, whole in zip("AB", summed, self.total, strict=True):
            if abs((parts or 0) - (whole or 0)) > max(0.01, 1e-12 * abs(whole or 0)):
                amounts = {"parts": money(parts), "whole": money(whole)}
                raise DataError(words("does_not_add_up", letter=letter, **amounts))
        if any(part.moved for part in (*reserves.values(), *plans.values())):
            lines = [(words.term("reserve", name), part) for name, part in reserves.items()]
            yield self._amounts("reserve", lines)
            unplanned = plans.pop(None, None)
            lines = [(str(plan), part) for plan, part in plans.items() if part.moved][:_MOST_PLANS]
            if rest := list(plans.values())[len(lines) :]:
                lines.append((words("other_plans", count=len(rest)), together(rest)))
            if unplanned:
                lines.append((words("no_plan"), unplanned))
            yield "\n" + self._amounts("plan", lines)
        recoverable = Amounts(*(side.headlines.get("recoverable") for side in self.sides))
        if recoverable.moved:
            a, b, change = figures(recoverable)
            yield "\n" + words("recoverable", a=a, b=b, change=change)

    def _amounts(self, heading: str, lines: list[tuple[str, Amounts]]) -> str:
        rows = [[name, *figures(part)] for name, part in lines]
        rows.append([self.words("total"), *figures(self.total)])
        return table(rows, headers(self.words, heading, "a", "b", "change"))

    def _verdicts(self) -> Iterator[str]:
        said = Words(self.words.language)
        old, new = (
            {v.test: str(v) for v in (data_verdict(row, said), *verdicts(row, said))}
            for row in (self.a.headlines, self.b.headlines)
        )
        for test in old | new:
            if old.get(test) != new.get(test):
                untested = self.words("untested", subject=said(f"{test}_subject"))
                yield f"A  {old.get(test, untested)}\nB  {new.get(test, untested)}"

    def _capped(self, lines: list[str]) -> list[str]:
        return [*lines[:_MOST_SETTINGS], *self._more(len(lines) - _MOST_SETTINGS)]

    def _more(self, count: int) -> list[str]:
        return [self.words("more", count=count)] * (count > 0)
