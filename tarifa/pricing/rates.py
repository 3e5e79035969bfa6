"""The new tariff, beside the one on sale, with its workings."""

from collections.abc import Iterator
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from tarifa import actuarial
from tarifa.assumptions.plan_warnings import warn_of_plans
from tarifa.messages import Later, listed, translated, trn
from tarifa.plans.arrow_rows import Rows, batches, by_age, by_year
from tarifa.plans.experience import floor_claims
from tarifa.plans.guaranteed_values import per_thousand
from tarifa.plans.product import Floats, Product
from tarifa.settings import Classes
from tarifa.warehouse.build import Build
from tarifa.warehouse.large_writes import large_writes

from .check_results import check_results
from .priced_plans import PricedPlans, on_prior, priors
from .pricer import Pricer, with_experience
from .tables import BANDS, CHECKS, COMMISSIONS, METHODS, RATES, WORKSHEETS
from .worksheet import equation_terms, worksheet

_ROUNDING = 1e-6


def write_rates(build: Build) -> None:
    with build.step(RATES, BANDS, WORKSHEETS, METHODS, COMMISSIONS, CHECKS):
        priced = PricedPlans.read(build)
        proposals = priors(build, priced.tables)
        for reason, codes in priced.unpriced.items():
            build.warn(RATES, _not_priced(codes, reason))
        warnings: list[tuple[str, Later]] = []
        scales: set[tuple[str, int]] = set()
        with large_writes(build) as append, batches(append, in_background=True) as add:
            for pricer in priced:
                product, measures = pricer.product, pricer.measures(pricer.premium)
                old = on_prior(pricer, proposals).by_class
                on_sale = np.concatenate([priced.tariffs.premium(each) for each in old])
                add(RATES, _rates(pricer, on_sale, measures))
                warnings += [(product.code, warning) for warning in _warnings(pricer, measures)]
                add(WORKSHEETS, _worksheet(pricer))
                for table, parts in [
                    (CHECKS, (by_age(product, row) for row in check_results(pricer))),
                    (BANDS, _bands(pricer)),
                    (METHODS, _methods(pricer)),
                    (COMMISSIONS, _commissions(product, scales)),
                ]:
                    for part in parts:
                        add(table, part)
        warn_of_plans(build, RATES, warnings)


def _rates(pricer: Pricer, on_sale: Floats, measures: dict[str, Floats]) -> Rows:
    product, premium = pricer.product, pricer.premium
    premiums = {
        "net_premium": product.reserves.level_premium,
        "tariff_premium": premium,
        "current_premium": on_sale,
        "raised_by": premium - pricer.target_premium,
        "floor_cost": _floor_cost(pricer),
    } | {f"{name}_premium": each for name, each in product.instalments(premium).items()}
    years = product.contract.cover_years
    terms = {"method": pricer.method, "horizon": np.minimum(years, pricer.horizon or years)}
    fee = {"policy_fee": product.plan.policy_fee}
    return by_age(product, terms | fee | per_thousand(premiums) | measures)


def _floor_cost(pricer: Pricer) -> Floats:
    fund, test, premium = pricer.product.plan.fund, pricer.test, pricer.premium
    if not (fund and fund.floor):
        return np.full_like(premium, np.nan)
    added = floor_claims(pricer.product, np.asarray(test.experience.interest))
    without = with_experience(test, claim_expense=np.asarray(test.experience.claim_expense) - added)
    return without.profit(premium, pricer.horizon) - test.profit(premium, pricer.horizon)


def _not_priced(codes: list[str], reason: str) -> str:
    return trn(
        "{plans} is not priced: {reason}. State what is missing under `pricing`.",
        "{plans} are not priced: in each case, {reason}. State what is missing under `pricing`.",
        len(codes),
        plans=listed(codes),
        reason=reason,
    )


def _warnings(pricer: Pricer, rates: dict[str, Floats]) -> Iterator[Later]:
    product, mortality = pricer.product, pricer.basis["mortality"]
    if not pricer.has_target:
        yield Later(
            "{plans}: there is no profit target, so the new tariff only breaks even. To price for "
            "a profit, set `target` under `pricing`."
        )
    if (rates["whole_term_profit"] < -_ROUNDING).any():
        yield Later(
            "{plans}: at some ages, a policy sold at the new tariff loses money over its whole "
            "term. Find those ages by whole_term_profit in pricing.rates. Raise the profit target, "
            "or lengthen `horizon` if the method counts only the first years."
        )
    asked = pricer.target.internal_rate
    returns = rates["internal_rate"][pricer.premium == pricer.target_premium]
    if asked is not None and not np.allclose(returns, asked, rtol=0, atol=_ROUNDING):
        yield Later(
            "{plans}: at some ages the profits are not an opening loss followed by gains, so the "
            "target `internal_rate` is not their true rate of return. Check the profit at each age "
            "in pricing.rates, or choose another kind of target."
        )
    if (fund := product.plan.fund) and fund.floor and fund.volatility is None:
        yield Later(
            "{plans}: the floor is not charged for in full. The tariff covers this guaranteed "
            "minimum sum only if the fund grows exactly as assumed. Set fund.volatility to price "
            "the risk that it grows less."
        )
    if pricer.renewals and (pricer.renewals.sale_profit(pricer.test, pricer.premium) < -1e-9).any():
        yield Later(
            "{plans}: at some ages a new sale does not repay its first term's costs, even with its "
            "renewals. Lower the oldest age at which the plan is sold, or raise the profit target."
        )
    for part in product.parts if product.contract.lifelong else ():
        name, classes = str(mortality.mortality_table), mortality.classes or Classes()
        if not (table := part.rated(pricer.tables, name, classes)[0]).is_closed:
            yield Later(
                "{plans}: the table {table} ends at age {age} with a death rate below 1. Lifelong "
                "cover is priced as if everyone still alive died at that age. If that is too "
                "early, use a table that runs to an older age.",
                table=table.name,
                age=table.last_age,
            )


def _bands(pricer: Pricer) -> Iterator[Rows]:
    edges = [0.0, *pricer.limits, None]
    for number, band in enumerate(pricer.bands if pricer.limits else []):
        row = {"above": edges[number], "up_to": edges[number + 1], "premium": 1000 * band.premium}
        yield by_age(pricer.product, row)


def _worksheet(pricer: Pricer) -> Rows:
    years = pricer.product.contract.years
    counted = {"in_horizon": np.arange(years) < (pricer.horizon or years)}
    return by_year(pricer.product, counted | worksheet(pricer.test, pricer.premium))


def _methods(pricer: Pricer) -> Iterator[Rows]:
    for method in get_args(actuarial.PricingMethod):
        equation = pricer.equation(method)
        unsolved = np.isnan(equation.solution)
        faults = _faults(equation) if unsolved.any() else None
        row = {"method": method, "chosen": method == pricer.method, "reason": faults}
        measures = pricer.measures(np.where(unsolved, 0.0, equation.solution))
        measures = {name: np.where(unsolved, np.nan, values) for name, values in measures.items()}
        yield by_age(pricer.product, row | equation_terms(equation) | measures)


def _faults(equation: actuarial.PremiumEquation) -> NDArray[np.object_]:
    """The equation gives each in English, which is its key."""
    return np.array([fault and translated(fault) for fault in equation.faults], dtype=object)


def _commissions(product: Product, written: set[tuple[str, int]]) -> Iterator[Rows]:
    """Each of the plan's scales that is not yet `written`, which gains it."""
    if product.plan.commission is None:
        return
    terms, firsts = np.unique(product.contract.premium_years, return_index=True)
    for years, row in zip(terms.tolist(), firsts, strict=True):
        if (product.code, years) not in written:
            written.add((product.code, years))
            shares = product.commissions | {"commission": product.commission}
            key = {
                "plan": product.code,
                "premium_years": years,
                "policy_year": np.arange(years) + 1,
            }
            yield Rows(years, key | {name: share[row, :years] for name, share in shares.items()})
