"""The rates at which each plan and currency is discounted."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.assumptions.proposal import Proposal
from tarifa.errors import suggestion
from tarifa.messages import said, tr
from tarifa.plans.basis import INDEXED_UNIT, Basis, Values
from tarifa.plans.product import Floats, run_on
from tarifa.settings import Company, SettingError

from .outlook import Curve

_YEARS = 132


def stated_rates(company: Company, curves: pd.DataFrame) -> dict[str, Floats]:
    """Forward rates, for each currency that company.toml gives a rate or one of the `curves`."""
    return {
        currency: _curve(company, curves, currency, value)
        if isinstance(value, str)
        else np.array([value])
        for currency, value in company.adequacy.discounts(company.currency).items()
    }


def plan_curves(
    proposal: Proposal,
    basis: Basis,
    stated: Mapping[str, Floats],
    currencies: Iterable[str],
    inflation: Values,
) -> tuple[dict[str, Curve], list[str]]:
    """For these currencies and the reporting one; and those that fell back on the technical
    rate."""
    company = proposal.finances.company
    plan, interest = company.plans[proposal.code], basis["interest"]
    # Graded rates are by year from the valuation date. A plan's own list is by policy year.
    is_graded = interest.origin != "prior" and plan.best_estimate.interest is None
    own, home = plan.currency or company.currency, company.currency
    curves = {own: Curve(interest.value, by_policy_year=not is_graded and len(interest.value) > 1)}
    if own == INDEXED_UNIT != home:
        years = max(len(interest.value), len(inflation))
        curves[home] = Curve(
            tuple((1 + run_on(interest.value, years)) * (1 + run_on(inflation, years)) - 1)
        )
    elif own != home:
        earned = proposal.finances.interest(
            proposal.prior, plan.model_copy(update={"currency": None})
        )
        curves[home] = Curve(earned["interest"].value) if earned else curves[own]
    curves |= {currency: Curve(tuple(rates.tolist())) for currency, rates in stated.items()}
    unstated = sorted(set(currencies) - curves.keys())
    curves |= dict.fromkeys(unstated, Curve((plan.interest,)))
    if plan.kind == "variable_life":  # its holders keep any other return
        return dict.fromkeys({home, *currencies}, Curve((plan.interest,), is_fixed=True)), []
    return {currency: curves[currency] for currency in {home, own, *currencies}}, unstated


def _curve(company: Company, curves: pd.DataFrame, currency: str, name: str) -> Floats:
    rows = curves[curves["curve"] == name].sort_values("term")
    if rows.empty:
        hint = suggestion(name, set(curves["curve"])) if len(curves) else tr("add it to curves/")
        key = company.adequacy.discount_key(currency, company.currency)
        raise SettingError(key, tr("there is no curve '{name}'; {hint}", name=name, hint=hint))
    ultimate = company.adequacy.ultimate_forward_rate.get(currency)
    if ultimate is None:
        return actuarial.forward_rates(rows["term"], rows["rate"], _YEARS)
    try:
        return actuarial.smith_wilson(rows["term"], rows["rate"], _YEARS, ultimate).forward_rates
    except actuarial.ActuarialError as error:
        raise SettingError(("adequacy", "ultimate_forward_rate", currency), said(error)) from None
