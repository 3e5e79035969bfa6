"""A technical note's formulas: premiums, loadings, reserves and guaranteed values."""

from collections.abc import Iterator, Sequence
from typing import Any

from tarifa.publish.reports.check_grid import check_grid
from tarifa.publish.reports.page import Absent, Block, Bullets, Formulas, Grid
from tarifa.publish.reports.wording import Words, number, percent, rate

from .plan_facts import NotedPlan

_NET_PREMIUM = (
    "A = Σ_{t=1}^{n} v^{t} * _{t-1}p_{x} * q_{x+t-1} * S_{t} "
    "+ Σ_{t=0}^{n} v^{t} * _{t}p_{x} * E_{t}",
    "ä = Σ_{t=1}^{n} v^{t-1} * _{t-1}p_{x} * H_{t}",
    "P = A / ä",
)
_PROFIT = (
    "B_{t} = V_{t-1} - E_{t-1} + G * H_{t} (1 - c_{t}) - g_{t} - "
    "[ q_{t} * S_{t} * k + w_{t} * R_{t} "
    "+ (1 - q_{t}) D_{t} + (1 - q_{t} - w_{t}) V_{t} ] / (1 + r_{t})",
    "F_{1} = 1,\u2003F_{t+1} = F_{t} (1 - q_{t} - w_{t}) / (1 + j)",
)
_CLAIM_INTEREST = {"compound": "√(1 + r_{t})", "continuous": "r_{t} / ln(1 + r_{t})", "none": "1"}
_RECURSION = "(V_{t-1} - E_{t-1} + π_{t}) (1 + i) = q_{x+t-1} * S_{t} + p_{x+t-1} * V_{t}"
_INTERPOLATION = "V = (V_{t-1} - E_{t-1} + π_{t}) (1 - h) + V_{t} * h"
_FACE = "Y_{t} = (Y_{t-1} * V_{t-1} + P) / (V_{t-1} + P) * (1 + f_{t}) / (1 + i)"
_PAYMENTS = {"half_yearly_premium": 2, "quarterly_premium": 4, "monthly_premium": 12}


def premiums(plan: NotedPlan) -> Iterator[Block]:
    words, terms = plan.words, plan.terms
    yield words("notation")
    yield Formulas(_NET_PREMIUM)
    if plan.settings.get("refund_on_death"):
        yield words("refund_on_death")
    if not plan.rate:
        yield Absent(words("not_priced"))
        return
    method = plan.rate["method"]
    timing = "none" if method == "loading" else terms["claim_interest"]
    yield words("profit_notation")
    yield Formulas([*_PROFIT, "k = " + _CLAIM_INTEREST.get(timing, "1 + r_{t} / 2")])
    discount = (
        words("rate_earned") if terms["discount_rate"] is None else rate(terms["discount_rate"])
    )
    text = words(f"method_{method}", horizon=plan.rate["horizon"], discount=discount)
    yield " ".join(
        [text, *(words(key) for key in ("premium_refund", "dividend_on_death") if terms[key])]
    )
    yield Bullets(words("target"), list(_targets(words, terms, method)) or [words("target_none")])
    yield from _additions(plan, plan.rate)


def _additions(plan: NotedPlan, priced: dict[str, Any]) -> Iterator[Block]:
    """What the plan's own features and the checks do to its tariff."""
    words, fund = plan.words, plan.settings["fund"]
    if "checks" not in plan.settings:  # an earlier version's close
        return
    if plan.settings["kind"] == "renewable_term":
        yield words("renewal_rates")
    if fund and fund["floor"] and fund["volatility"] is None:
        yield words("floor_free")
    elif fund and fund["floor"]:
        cost = number(priced["floor_cost"], 4)
        yield words("floor_charged", volatility=rate(fund["volatility"]), cost=cost)
    if plan.settings["checks"]["raise_premium"]:
        yield words("premium_raised", amount=number(priced["raised_by"], 4))
    if plan.failed_checks:
        yield check_grid(plan.failed_checks, words.language)
    else:
        yield words("checks_passed")


def _targets(words: Words, terms: dict[str, Any], method: str) -> Iterator[str]:
    target, stated = terms["target"], terms["loadings"]
    if stated and (method == "loading" or not target):
        target = {"premium_share": stated["profit"]}
    for name, value in (target or {}).items():
        if name == "yearly_charge" and value:
            yield words(
                "target_yearly_charge", funds=rate(value["on_funds"]), risk=rate(value["on_risk"])
            )
        elif value or (value == 0 and name in ("reserve_share", "internal_rate")):
            yield words(
                f"target_{name}", value=f"{value:g}" if name == "per_thousand" else rate(value)
            )


def _by_year(words: Words, shares: Sequence[float]) -> str:
    return (
        rate(shares[0])
        if len(shares) == 1
        else words("by_year", values=", ".join(map(rate, shares)))
    )


def loadings(plan: NotedPlan) -> Iterator[Block]:
    words, stated = plan.words, plan.terms["loadings"]
    if not plan.rate:
        yield Absent(words("not_priced"))
        return
    if stated and plan.rate["method"] == "loading":
        own = stated["administration"]
        yield words(
            "stated_loadings",
            acquisition=_by_year(words, stated["acquisition"]),
            administration=rate(plan.settings["administration_loading"] if own is None else own),
            profit=rate(stated["profit"]),
            thousand=", ".join(f"{amount:g}" for amount in stated["thousand_expense"]),
        )
    else:
        yield words("studied_loadings")
    if fee := plan.settings.get("policy_fee"):
        yield words("policy_fee", fee=number(fee, 2), currency=plan.currency)
    if scale := [
        row for row in plan.commissions if row["premium_years"] == plan.factors[0]["premium_years"]
    ]:
        names = [name for name in ("agent", "promoter", "bonus") if any(row[name] for row in scale)]
        rows = [
            [*words.names(name), *(percent(row[name]) for row in scale)]
            for name in (*names, "commission")
        ]
        years = [str(row["policy_year"]) for row in scale]
        yield Grid(
            words("commissions", years=scale[0]["premium_years"]),
            [*words.names("policy_year"), *years],
            rows,
            has_total=True,
            note=words("commissions_note"),
        )
    if plan.rate["monthly_premium"] is not None:
        surcharges = {
            name: rate(plan.rate[name] * count / plan.rate["tariff_premium"] - 1)
            for name, count in _PAYMENTS.items()
        }
        yield words("instalments", **surcharges)
    if plan.bands:
        rows = [
            [number(row["above"]), number(row["up_to"]), number(row["premium"], 4)]
            for row in plan.bands
        ]
        yield Grid(
            words("bands", age=plan.rate["age"]),
            words.names("above", "up_to", "premium"),
            rows,
            labels=0,
            note=words("bands_note"),
        )


def reserves(plan: NotedPlan) -> Iterator[Block]:
    words, settings = plan.words, plan.settings
    method = settings["reserve_method"]
    if plan.books_best_estimate:
        yield Absent(words("reserve_not_booked"))
    yield words("reserve_text")
    yield Formulas([_RECURSION])
    yield (
        words("reserve_net_level")
        if method == "net_level"
        else " ".join(map(words, ("reserve_modified", f"reserve_{method}", "reserve_exceptions")))
    )
    yield words(f"valuation_{settings['valuation']}")
    if settings["valuation"] != "receipt":
        yield Formulas([_INTERPOLATION])
    if settings["fund"]:
        yield words(f"fund_{settings['kind']}")
    if settings["kind"] == "variable_life":
        yield Formulas([_FACE])
    if loading := settings["administration_loading"]:
        yield words(f"expense_{settings['expense_reserve']}", loading=rate(loading))


def guaranteed_values(plan: NotedPlan) -> Iterator[Block]:
    words, rule = plan.words, plan.settings["surrender"]
    if isinstance(rule, list) and not any(rule):
        yield words(
            "surrender_fund_only" if plan.settings["kind"] == "unit_linked" else "surrender_none"
        )
        return
    if isinstance(rule, list):
        yield words("surrender_shares", shares=_by_year(words, rule))
    elif isinstance(rule, dict):
        yield words("surrender_adjusted", expense=f"{rule['first_year_expense']:g}")
    else:
        yield words("surrender_graded")
    if plan.settings["kind"] == "unit_linked":
        yield words("options_units")
    else:
        has_cover = any(row["death_benefit"] for row in plan.factors)
        has_cover &= not plan.settings.get("refund_on_death")
        yield " ".join([words("option_paid_up"), words("option_extended") * has_cover])
