"""A valued policy's terms and dates, worked out again from its rows and its history."""

import calendar
import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from tarifa.plans.own_terms import OwnTerms
from tarifa.publish.reports.published_close import Row

from .policy import Policy

_CONVERSIONS = ("paid_up", "extended_term")
_FOR_LIFE = 99


def add_months(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def completed_months(first: date, last: date) -> int:
    months = 12 * (last.year - first.year) + last.month - first.month
    return months - (add_months(first, months) > last)


@dataclass(frozen=True)
class Terms:
    policy: Policy
    valued: Row
    """Its row of `reserves.policies`."""

    @property
    def state(self) -> Row:
        return self.policy.history[-1]

    def anniversary(self, years: int) -> date:
        return add_months(self.state["issue_date"], 12 * years)

    def years_to(self, day: date) -> int:
        return completed_months(self.state["issue_date"], day) // 12

    def share_of_year(self, years: int, day: date) -> float:
        start = self.anniversary(years)
        return (day - start) / (self.anniversary(years + 1) - start)

    @property
    def years(self) -> int:
        """Completed since issue."""
        return self.years_to(self.policy.as_of)

    @property
    def years_before_term(self) -> int:
        return int(self.years + 1 - self.valued["policy_year"])

    @property
    def year(self) -> tuple[date, date]:
        return self.anniversary(self.years), self.anniversary(self.years + 1)

    @property
    def elapsed(self) -> float:
        return self.share_of_year(self.years, self.policy.as_of)

    @cached_property
    def listed(self) -> Row:
        """Its row in the policies file, or in the last extract that shows it in force."""
        shown = [row for row in self._dated if "movement" not in row]
        in_force = [row for row in shown if row["status"] in (None, "active", *_CONVERSIONS)]
        return (in_force or shown or [{}])[-1]

    @property
    def frequency(self) -> int:
        projected = self.policy.projected
        return int(projected["frequency"] if projected else self._latest("frequency") or 1)

    @cached_property
    def instalment(self) -> tuple[date, date]:
        """When the current one fell due, and when the next does."""
        as_of, issued, frequency = self.policy.as_of, self.state["issue_date"], self.frequency
        if frequency <= 12:
            count = completed_months(issued, as_of) * frequency // 12
            last, following = (add_months(issued, n * 12 // frequency) for n in (count, count + 1))
        else:
            start, end = self.year
            days = (end - start).days
            count = (as_of - start).days * frequency // days
            last, following = (
                start + timedelta(math.ceil(n * days / frequency)) for n in (count, count + 1)
            )
        return last, min(following, self._short_term_end or following)

    @property
    def paid_to(self) -> date:
        """As far as it counts: not past the next instalment, nor before the policy year."""
        following = self.instalment[1]
        return max(min(self.listed.get("paid_to") or following, following), self.year[0])

    @cached_property
    def own_terms(self) -> OwnTerms:
        if row := self.policy.projected:
            return OwnTerms(row["own_term"] or None, row["own_premium_term"] or None)
        plan, term = self.policy.plan, self._latest("term", of_plan=True)
        paying = self._latest("premium_term", of_plan=True)
        if plan["kind"] == "renewable_term" or not (term or paying):
            return OwnTerms()
        usual = plan["term"] or (plan["to_age"] and plan["to_age"] - self.state["issue_age"])
        is_own = plan["kind"] == "double_endowment" or usual not in (None, term)
        term = term if term and term < _FOR_LIFE and is_own else None
        if not paying or paying == plan["premium_term"]:
            return OwnTerms(term)
        if paying < min(term or usual or _FOR_LIFE, _FOR_LIFE):
            return OwnTerms(term, paying)
        throughout = self.policy.company.plans[plan["plan"]].pays_throughout
        return OwnTerms(term, None if throughout else _FOR_LIFE)

    def factors(self, table: str = "factors", issue_month: date | None = None) -> dict[int, Row]:
        """Its rows of `reserves.factors` or `reserves.funds`, by policy year."""
        rows = self.policy.close.rows(
            f"""from reserves.{table} where plan = ? and age = ?
            and (sex is null or sex = ?) and (smoker is null or smoker = ?)""",
            *(self.valued["plan"], self.valued["age"], self.state["sex"], self.state["smoker"]),
        )
        return {
            row["policy_year"]: row
            for row in rows
            if (row.get("own_term"), row.get("own_premium_term")) == self.own_terms
            and row.get("issue_month") == issue_month
        }

    @cached_property
    def converted_on(self) -> date:
        """A cover that is first seen converted counts as converted on that day."""
        history = self.policy.history
        spans = [span for span in history if span["opened_by"] in _CONVERSIONS] or history[:1]
        day: date = spans[-1]["valid_from"]
        return day

    @property
    def years_at_conversion(self) -> int:
        return self.years_to(self.converted_on) - self.years_before_term

    @cached_property
    def conversion(self) -> Row:
        """The row that states its conversion, if any does."""
        rows = [
            row
            for row in self._dated
            if row.get("movement", row.get("status")) == self.state["status"]
            and ("movement" in row or "extract_date" in row)
        ]
        return (rows or [{}])[-1]

    @cached_property
    def _dated(self) -> list[Row]:
        """The rows known at the valuation date, oldest first."""
        filed, as_of = self.policy.filed, self.policy.as_of
        later = [
            *(
                m
                for m in filed["movements"]
                if max(m["date"], m["reported_date"] or date.min) <= as_of
            ),
            *(row for row in filed["extracts"] if row["extract_date"] <= as_of),
        ]
        return filed["policies"] + sorted(later, key=lambda r: r.get("date") or r["extract_date"])

    def _latest(self, name: str, *, of_plan: bool = False) -> Any:
        """With `of_plan`, a value is not carried past a change of plan."""
        for row in reversed(self._dated):
            if row.get(name) is not None or (of_plan and row.get("movement") == "plan_change"):
                return row.get(name)
        return None

    @property
    def _short_term_end(self) -> date | None:
        row = self.listed
        end: date | None = row.get("expiry_date")
        if end is None or self.policy.plan["kind"] != "short_term":
            return None
        if "extract_date" in row:
            return end if end > row["extract_date"] else None
        return end if (row["paid_to"] or end) <= end else None
