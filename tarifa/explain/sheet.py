"""The text of an explanation."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tabulate import tabulate

from tarifa.assumptions.basis_rows import read_bases
from tarifa.errors import DataError
from tarifa.messages import speaking, translated
from tarifa.plans.basis import missing
from tarifa.publish.reports.published_close import PublishedClose, Row
from tarifa.publish.reports.wording import Words, catalogue
from tarifa.warehouse.sql import Connection

from .booking import booked_lines
from .policy import Policy
from .reserve import Line, Reserve
from .terms import Terms

_HALF_A_CENT = 0.005
_MOST_IDS = 10
_HISTORY = (
    *("valid_from", "valid_to", "opened_by", "ended_by", "status", "plan", "currency"),
    *("sum_assured", "annual_premium"),
)


@dataclass(frozen=True)
class Explanation:
    text: str
    totals: dict[str, tuple[float, float]]
    """By the warehouse's column: what the explanation adds up to, and what the close published."""
    fault: str | None
    """Says which of those differ, if any do."""


def explanation(connection: Connection, policy_id: str) -> Explanation:
    """From a published warehouse alone, in the language of its documents."""
    sheet = _Sheet(Policy(PublishedClose(connection), policy_id))
    with speaking(sheet.words.language):
        text = "\n".join(sheet.lines())
    wrong = [name for name, pair in sheet.totals.items() if not _agree(*pair)]
    fault = sheet.words("differs", names=", ".join(wrong)) if wrong else None
    return Explanation(text, sheet.totals, fault)


def _agree(computed: float, published: float) -> bool:
    return math.isclose(computed, published, rel_tol=1e-11, abs_tol=_HALF_A_CENT)


class _Sheet:
    def __init__(self, policy: Policy) -> None:
        self.policy, self.close = policy, policy.close
        self.words = Words(self.close.words.language, "explain")
        self.totals: dict[str, tuple[float, float]] = {}

    def lines(self) -> Iterator[str]:
        policy, words = self.policy, self.words
        if not (policy.rejected or any(policy.filed.values())):
            raise DataError(" ".join(self._unknown()))
        yield words("title", company=self.close.label, id=policy.id, day=words.date(policy.as_of))
        sections = {
            "files": self._files,
            "history": self._history,
            "reserve": self._reserve,
            "flows": self._flows,
        }
        if policy.booked:
            sections["booked"] = self._booked
        for number, (name, section) in enumerate(sections.items(), start=1):
            yield f"\n{number}. {words(f'section_{name}')}\n"
            yield from section()

    def _unknown(self) -> Iterator[str]:
        yield self.words("unknown", id=self.policy.id, day=self.words.date(self.policy.as_of))
        if similar := self.policy.similar_ids():
            yield self.words("similar", ids=_some(similar))
        if count := self.policy.unnamed_rejections:
            yield self.words("unnamed_rejections", count=count)

    def _files(self) -> Iterator[str]:
        policy, words = self.policy, self.words
        rows = [row for kind in policy.filed.values() for row in kind]
        for row in rows:
            unsaid = (
                "file",
                "line",
                "policy_id",
                *["policy_number"] * (row.get("policy_number") == policy.id),
            )
            read = (
                f"{k} = {_plain(v)}" for k, v in row.items() if v is not None and k not in unsaid
            )
            yield f"{words('place', **row)}: {', '.join(read)}"
        for row in policy.rejected:
            value = f" ({row['column_name']} = {row['value'] or ''})" * bool(row["column_name"])
            reason = translated(row["reason"])
            yield f"{words('place', **row)}: {words('rejected', reason=reason)}{value}"
        if count := policy.unnamed_rejections:
            yield words("unnamed_rejections", count=count)
        if bases := sorted({row["base_policy_id"] for row in rows if row.get("base_policy_id")}):
            yield words("rider_of", ids=_some(bases))
        if policy.riders:
            yield words("riders", ids=_some(policy.riders))

    def _history(self) -> Iterator[str]:
        history = self.policy.history
        if not history:
            yield self.words("no_history")
            return
        rows = [[self._cell(name, span[name]) for name in _HISTORY] for span in history]
        yield _table(rows, [self.words(f"column_{name}") for name in _HISTORY], text=7)
        if history[-1]["ended_with_base"]:
            yield self.words("ended_with_base")

    def _cell(self, name: str, value: Any) -> str:
        if value is not None and name in ("opened_by", "ended_by", "status"):
            return self._code(value)
        return _money(value) if isinstance(value, float) else str(value or "")

    def _code(self, code: str) -> str:
        return self.words(f"code_{code}") if f"code_{code}" in catalogue("explain") else code

    def _reserve(self) -> Iterator[str]:
        policy, words = self.policy, self.words
        if (valued := policy.valued) is None:
            yield self._why_unvalued()
            return
        terms, plan = Terms(policy, valued), policy.plan
        if plan["kind"] == "short_term":
            yield words("short_term_basis", plan=plan["plan"])
        else:
            yield words(
                "basis",
                plan=plan["plan"],
                method=words.term("reserve_method", plan["reserve_method"]),
                table=plan["mortality_table"],
                interest=f"{100 * plan['interest']:g}%",
            )
            start, end = terms.year
            yield words("year", age=valued["age"], year=valued["policy_year"], start=start, end=end)
        yield words("currency", currency=terms.state["currency"]) + "\n"
        reserve = Reserve(terms)
        yield from self._workings(reserve.lines)
        yield ""
        yield self._compared("reserves.policies", reserve.totals, valued)
        for name in ("expense_reserve", "surrender_value"):
            if valued.get(name):
                yield words(f"also_{name}", amount=f"{_money(valued[name])} {self.close.currency}")
        if valued["overdue"]:
            yield words("overdue")

    def _why_unvalued(self) -> str:
        policy, words = self.policy, self.words
        if policy.unvalued:
            return words("unvalued", reason=translated(policy.unvalued["reason"]))
        if not policy.history:
            return words("not_in_force")
        if (last := policy.history[-1])["valid_to"]:
            cause = self._code(last["ended_by"])
            return words("left", day=words.date(last["valid_to"]), cause=cause)
        reason = self.close.skip_reason("reserves.policies")
        return words("unvalued", reason=reason) if reason else words("no_row")

    def _workings(self, lines: Iterable[Line]) -> Iterator[str]:
        known: dict[str, str] = {}
        for line in lines:
            value = _money(line.value) if line.is_money else _plain(round(line.value, 8))
            filled = re.sub(r"[A-Za-z]\w*", lambda name: known.get(name[0], name[0]), line.formula)
            steps = dict.fromkeys(filter(None, (line.symbol, line.formula, filled, value)))
            yield f"  {self.words(f'line_{line.key}')}: {' = '.join(steps)}"
            known[line.symbol] = f"({value})" if line.value < 0 else value

    def _compared(self, table: str, computed: Mapping[str, float], published: Row) -> str:
        rows = []
        for name, amount in computed.items():
            self.totals[name] = pair = amount, published[name]
            rows.append(
                [name, *map(_money, pair), self.words("same" if _agree(*pair) else "not_same")]
            )
        return _table(rows, [self.close.currency, self.words("computed"), table, ""])

    def _flows(self) -> Iterator[str]:
        words = self.words
        if (row := self.policy.projected) is None:
            yield self._why_unprojected()
            return
        from .projection import project  # slow to import, and not every policy needs it

        results = project(self.policy, row)
        yearly = results.yearly
        items = [name for name in yearly if name not in ("net_outgo", "present_value")]
        names = [*(name for name in items if yearly[name].any()), "net_outgo", "present_value"]
        yield words("flows", currency=self.close.currency)
        for period, frame in (("month", results.monthly.iloc[:12]), ("year", yearly)):
            shown = frame.loc[frame.any(axis=1), names]
            rows = [[str(n), *map(_money, values)] for n, *values in shown.itertuples()]
            rows.append([words("total"), *map(_money, shown.sum())])
            yield "\n" + _table(rows, [words(f"column_{name}") for name in (period, *names)])
        total = {"best_estimate": float(yearly["present_value"].sum(skipna=False))}
        yield "\n" + self._compared("adequacy.policies", total, row)

    def _booked(self) -> Iterator[str]:
        row, projected = self.policy.booked or {}, self.totals.get("best_estimate")
        lines = booked_lines(self.policy, projected[0] if projected else None)
        yield self.words("booked", group=row["risk_group"], currency=self.close.currency) + "\n"
        yield from self._workings(lines)
        found = {"technical reserve": lines[-1].value}
        published = {"technical reserve": row["reserve"]}
        yield "\n" + self._compared("reserves.technical_policies", found, published)

    def _why_unprojected(self) -> str:
        policy, words = self.policy, self.words
        if policy.valued is None:
            return words("nothing_to_project")
        if policy.plan["kind"] == "short_term":
            return words("short_term_unprojected")
        if policy.is_first_release:
            return words("needs_new_close")
        basis = read_bases(self.close.connection, "best_estimate").get(policy.plan["plan"], {})
        reason = missing(basis, per_unit=False)
        if reason is None:
            return words("no_row")
        return words("unprojected", plan=policy.plan["plan"], reason=translated(reason))


def _table(rows: Sequence[Sequence[str]], headers: Sequence[str], text: int = 1) -> str:
    """The columns after the first `text` are amounts."""
    sides = ["left"] * text + ["right"] * (len(headers) - text)
    return tabulate(rows, headers=headers, disable_numparse=True, colalign=sides)


def _money(amount: float) -> str:
    return f"{round(amount, 2) + 0.0:,.2f}"


def _plain(value: object) -> str:
    return f"{value + 0.0:.15g}" if isinstance(value, float) else str(value)


def _some(ids: Sequence[str]) -> str:
    return ", ".join(f"'{each}'" for each in ids[:_MOST_IDS]) + ", ..." * (len(ids) > _MOST_IDS)
