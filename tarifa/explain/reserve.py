"""One policy's reserve, worked out again a line at a time from the published factors."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from tarifa.errors import DataError
from tarifa.load.mortality_tables import mortality_tables
from tarifa.plans.product import Product
from tarifa.plans.risk_classes import RiskClass
from tarifa.publish.reports.published_close import Row
from tarifa.publish.reports.wording import Words

from .terms import Terms, add_months


@dataclass(frozen=True)
class Line:
    key: str
    """That of its description, in the words."""
    symbol: str
    value: float
    formula: str = ""
    """In the symbols of earlier lines."""
    is_money: bool = False


class Reserve:
    """`lines` has the workings, and `totals` the columns of `reserves.policies` that they give."""

    def __init__(self, terms: Terms) -> None:
        self.terms, self.policy, self.plan = terms, terms.policy, terms.policy.plan
        self.status, self.year = terms.state["status"], terms.valued["policy_year"]
        self.lines: list[Line] = []
        if self.plan["kind"] == "short_term":
            reserve, deferred = self._short_term(), 0.0
        else:
            reserve, deferred = self._long_term()
        formula = "max(0, R - D)" if self._has("D") else "max(0, R)"
        booked = self._money("booked", "B", max(0.0, reserve - deferred), formula)
        rate = self.policy.exchange_rate(terms.state["currency"])
        if terms.state["currency"] != self.policy.close.currency:
            self._add("exchange_rate", "X", rate)
            self._money("converted", "BX", booked * rate, "B * X")
        self.totals = {
            "reserve": reserve * rate,
            "deferred_premium": deferred * rate,
            "floored_amount": max(0.0, deferred - reserve) * rate,
            "booked_reserve": booked * rate,
        }

    def _add(self, key: str, symbol: str, value: float, formula: str = "") -> float:
        self.lines.append(Line(key, symbol, value, formula))
        return value

    def _money(self, key: str, symbol: str, value: float, formula: str = "") -> float:
        self.lines.append(Line(key, symbol, value, formula, is_money=True))
        return value

    def _has(self, symbol: str) -> bool:
        return any(line.symbol == symbol for line in self.lines)

    def _short_term(self) -> float:
        if self.status != "active":
            return self._money("not_paying", "R", 0.0)
        premium = self._money("annual_premium", "G", self.terms.state["annual_premium"])
        unearned = premium * self._receipt_left()
        ratio = self._add("loss_ratio", "L", self.plan["loss_ratio"])
        return self._money("reserve", "R", unearned * ratio, "G * r * L")

    def _receipt_left(self) -> float:
        (last, following), frequency = self.terms.instalment, self.terms.frequency
        left, days = max(0, (self.terms.paid_to - self.policy.as_of).days), (following - last).days
        share = left / days / frequency
        return self._add("receipt_left", "r", share, f"{left} / {days} / {frequency}")

    def _long_term(self) -> tuple[float, float]:
        size = self._money("sum_assured", "S", self.terms.state["sum_assured"])
        is_paying, has_units = self.status == "active", self.plan["kind"] == "unit_linked"
        if has_units and not is_paying:
            return self._money("reserve", "R", size * self._units_growth(), "S * g"), 0.0
        if is_paying:
            value, formula = size / 1000 * self._paying(), "S / 1000 * V"
        else:
            ordinary = self._paid_up() if self.status == "paid_up" else self._extended()
            value, formula = size / 1000 * ordinary, "S / 1000 * V"
            if endowment := self._endowment():
                value, formula = value + endowment, f"{formula} + E * e"
        if has_units:
            fund = self._add("initial_fund", "U", self._funds[self.year]["initial_fund"])
            value, formula = (
                value + size / 1000 * fund * self._units_growth(),
                "S / 1000 * (V + U * g)",
            )
        elif self.plan["kind"] == "variable_life":
            value, formula = value * self._face(), f"F * ({formula})"
        reserve = self._money("reserve", "R", value, formula)
        if not is_paying or self.plan["valuation"] == "receipt":
            return reserve, 0.0
        deferred = size / 1000 * self._now["net_premium"] * self._unpaid()
        return reserve, self._money("deferred", "D", deferred, "S / 1000 * P * u")

    @cached_property
    def _factors(self) -> dict[int, Row]:
        rows = self.terms.factors()
        if self.year not in rows:
            raise DataError(Words(self.policy.close.words.language, "explain")("no_factors"))
        return rows

    @cached_property
    def _now(self) -> Row:
        """This year's factors. Those of a refund on death gain the rest of its own premium."""
        row, state = self._factors[self.year], self.terms.state
        refunds = self.policy.close.settings["plans"][self.plan["plan"]].get("refund_on_death")
        is_paying = self.status == "active" and state["sum_assured"]
        if not (refunds and is_paying) or self.policy.is_first_release:
            return row
        tables, age = mortality_tables(self.policy.close.connection), row["age"]
        given = self.policy.company, row["plan"], tables, RiskClass(row["sex"], row["smoker"])
        own = self.terms.own_terms
        product = Product.on_own_terms(*given, own, [age])[0] if any(own) else Product.of(*given)
        refund, at = product.refund_reserves, age - product.contract.ages[0]
        assert refund is not None
        excess = state["annual_premium"] / state["sum_assured"] - product.reserves.level_premium[at]
        excess = self._add("refund", "", 1000 * excess)
        added = {
            "net_premium": refund.net_premium[at, self.year - 1],
            "initial_reserve": refund.initial_reserve[at, self.year - 1],
            "terminal_reserve": refund.terminal_reserve[at, self.year],
        }
        return row | {name: row[name] + excess * each for name, each in added.items()}

    @cached_property
    def _h(self) -> float:
        if self.plan["valuation"] == "mean":
            return self._add("mean", "h", 0.5)
        return self._add("elapsed", "h", self.terms.elapsed, self._days_elapsed)

    @property
    def _days_elapsed(self) -> str:
        start, end = self.terms.year
        return f"{(self.policy.as_of - start).days} / {(end - start).days}"

    def _between(self, start: float, end: float, formula: str = "V0 * (1 - h) + V1 * h") -> float:
        return self._add("per_thousand", "V", start * (1 - self._h) + end * self._h, formula)

    def _paying(self) -> float:
        now = self._now
        premium = self._add("net_premium", "P", now["net_premium"])
        if self.plan["valuation"] == "receipt":
            return self._add("per_thousand", "V", premium * self._receipt_left(), "P * r")
        self._add("opening_reserve", "V0", now["initial_reserve"] - premium)
        self._add("terminal_reserve", "V1", now["terminal_reserve"])
        formula = "(V0 + P) * (1 - h) + V1 * h"
        return self._between(now["initial_reserve"], now["terminal_reserve"], formula)

    def _unpaid(self) -> float:
        is_single = self._now["premium_years"] == 1 < self._now["cover_years"]
        if is_single and not self.policy.is_first_release:
            return self._add("single_premium", "u", 0.0)
        start, end = self.terms.year
        left, days = (end - self.terms.paid_to).days, (end - start).days
        return self._add("unpaid", "u", left / days, f"{left} / {days}")

    def _paid_up(self) -> float:
        start = self._add("benefits_at_start", "V0", self._now["initial_single_premium"])
        return self._between(start, self._add("benefits_at_end", "V1", self._now["single_premium"]))

    @property
    def _term_end(self) -> date:
        return self.terms.anniversary(self.terms.years_before_term + self._now["cover_years"])

    @property
    def _stated_expiry(self) -> date | None:
        """Within a week of the term it is the term, if the guaranteed values reach that far."""
        expiry: date | None = self.terms.conversion.get("expiry_date")
        bought = self._factors.get(self.terms.years_at_conversion, {})
        if expiry and bought.get("extended_endowment") and 0 < (self._term_end - expiry).days <= 7:
            return self._term_end
        return expiry

    def _extended(self) -> float:
        terms = self.terms
        expiry = self._stated_expiry
        if expiry is None:
            bought = self._factors[terms.years_at_conversion]
            expiry = add_months(terms.converted_on, 12 * bought["extended_years"])
            expiry += timedelta(bought["extended_days"])
        years = terms.years_to(expiry - timedelta(1))
        last, share = years - terms.years_before_term + 1, terms.share_of_year(years, expiry)
        self._add("days_of_cover", "", (expiry - self.policy.as_of).days)
        if last == self.year:
            cost = self._add("years_cover", "C", self._claims(self.year - 1, last, 1.0))
            self._add("expiry_elapsed", "k", share)
            self._add("elapsed", "t", terms.elapsed, self._days_elapsed)
            return self._add("per_thousand", "V", cost * (share - terms.elapsed), "C * (k - t)")
        start = self._add("cover_at_start", "V0", self._claims(self.year - 1, last, share))
        end = self._add("cover_at_end", "V1", self._claims(self.year, last, share))
        return self._between(start, end)

    def _claims(self, after: int, last: int, share: float) -> float:
        """The value, after so many years, of the deaths up to this share of the last year."""
        costs: list[float] = [
            self._discount(after, year - 1)
            * row["death_rate"]
            * row["death_benefit"]
            / (1 + self.plan["interest"])
            * (share if year == last else 1.0)
            for year, row in self._factors.items()
            if after < year <= last
        ]
        return sum(costs)

    def _discount(self, after: int, until: int) -> float:
        """The value, after so many years, of 1 on survival to a later anniversary."""
        rates = (self._factors[year + 1]["death_rate"] for year in range(after, until))
        return float(math.prod((1 - q) / (1 + self.plan["interest"]) for q in rates))

    def _endowment(self) -> float:
        """The reserve of any pure endowment that its conversion bought."""
        paying = [year for year, row in self._factors.items() if row["survival_benefit"] > 0]
        maturity, amount = max(paying or self._factors), self._endowment_bought()
        if amount <= 0 or self.year > maturity:
            return 0.0
        self._money("endowment", "E", amount)
        start = self._add("endowment_at_start", "e0", self._discount(self.year - 1, maturity))
        end = self._add("endowment_at_end", "e1", self._discount(self.year, maturity))
        value = start * (1 - self._h) + end * self._h
        return amount * self._add("endowment_now", "e", value, "e0 * (1 - h) + e1 * h")

    def _endowment_bought(self) -> float:
        if self.policy.projected:
            return float(self.policy.projected["endowment"])
        year, stated = self.terms.years_at_conversion, self.terms.conversion
        if year not in self._factors or (self.status == "paid_up" and stated.get("sum_assured")):
            return 0.0
        if (self._stated_expiry or self._term_end) < self._term_end:
            return 0.0
        paying = [span for span in self.policy.history if span["status"] == "active"]
        full = (paying or self.policy.history)[-1]["sum_assured"]
        face = self._funds[year]["face"] / 1000 if year in self._funds else 1.0
        name = "paid_up_endowment" if self.status == "paid_up" else "extended_endowment"
        return float(full * face * (self._factors[year][name] or 0.0) / 1000)

    @cached_property
    def _funds(self) -> dict[int, Row]:
        month = self.terms.state["issue_date"].replace(day=1) if self.plan["fund_index"] else None
        return self.terms.factors("funds", month)

    def _face(self) -> float:
        if self.status == "active":
            return self._add("face", "F", self._funds[self.year]["initial_face"] / 1000)
        fund = self.policy.close.settings["plans"][self.plan["plan"]]["fund"]
        years = range(self.terms.years_at_conversion + 1, self.year)
        returns = [self._funds[y]["fund_return"] for y in years if fund["paid_up"] == "variable"]
        growth = math.prod((1 + earned) / (1 + self.plan["interest"]) for earned in returns)
        return self._add("face", "F", growth)

    def _units_growth(self) -> float:
        """Since the year's allocation or, if it is paid-up, since its conversion."""
        terms, index, is_paying = self.terms, self.plan["fund_index"], self.status == "active"
        if index:
            month_end = add_months(terms.year[0].replace(day=1), 1) - timedelta(1)
            then = self.policy.index_on(index, month_end if is_paying else terms.converted_on)
            then = self._add(
                "price_at_start" if is_paying else "price_at_conversion", "p0", then or math.nan
            )
            now = self._add(
                "price", "p1", self.policy.index_on(index, self.policy.as_of) or math.nan
            )
            return self._add("growth", "g", now / then, "p1 / p0")
        years = terms.elapsed
        if not is_paying:
            whole = terms.years_to(terms.converted_on)
            years += (
                terms.years - whole - (terms.converted_on - terms.anniversary(whole)).days / 365
            )
        rate = self._add("assumed_return", "j", self.plan["fund_growth"])
        self._add("years_of_growth", "n", years)
        return self._add("growth", "g", (1 + rate) ** years, "(1 + j) ^ n")
