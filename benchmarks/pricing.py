"""Prices 100 plans at 56 ages, from parsed settings to premiums, guaranteed values and profit
measures, and sets the time beside that of pricing the same cells one age at a time."""

import itertools
from importlib.resources import files
from time import perf_counter

import numpy as np

from tarifa.actuarial import MortalityTable
from tarifa.plans import shared_reserves
from tarifa.plans.basis import prior_basis
from tarifa.plans.guaranteed_values import guaranteed_values
from tarifa.plans.product import Product
from tarifa.plans.risk_classes import RiskClass
from tarifa.pricing.pricer import Pricer
from tarifa.settings import Company

FAMILIES = [
    {"kind": "term", "term": 20},
    {"kind": "term", "term": 15, "benefit": {"growth": "loan"}, "surrender": 0},
    {"kind": "term", "term": 20, "benefit": {"growth": "stepped", "every": 2}},
    {"kind": "whole_life"},
    {"kind": "whole_life", "premium_term": 20, "benefit": {"growth": "geometric", "rate": 0.03}},
    {"kind": "endowment", "term": 20},
    {"kind": "endowment", "term": 25, "benefit": {"growth": "arithmetic", "rate": 0.05}},
    {"kind": "pure_endowment", "term": 15},
    {"kind": "double_endowment", "term": 20},
    {"kind": "annuity_due", "deferral": 10},
]
METHODS = ["loading", "cammack", "jenkins", "hoskins", "anderson"]
RESERVES = ["net_level", "commissioners"]
AGES = range(15, 71)
SAMPLE = slice(None, None, 11)


def book(first_age, last_age):
    common = {"table": "CNSF_2000_I", "interest": 0.045, "surrender": "graded"}
    current = {"premium_expense": [0.6, 0.15, 0.05], "thousand_expense": [3, 1], "interest": 0.06}
    plans = {
        str(number): common
        | family
        | {"ages": [first_age, last_age], "reserve_method": reserve}
        | {"current": current | {"method": method, "target": {"premium_share": 0.05}}}
        for number, (family, method, reserve) in enumerate(
            itertools.product(FAMILIES, METHODS, RESERVES)
        )
    }
    return Company.model_validate({"name": "Synthetic", "as_of": "2024-12-31", "plans": plans})


def price(company, tables):
    premiums = []
    for code, plan in company.plans.items():
        product = Product.of(company, code, tables, RiskClass())
        pricer = Pricer.current(product, prior_basis(company, plan, None), tables)
        guaranteed_values(product)
        pricer.measures(pricer.premium)
        premiums.append(pricer.premium)
    return np.array(premiums)


def timed(work):
    shared_reserves.forget()  # or later turns would find the reserves worked out
    started = perf_counter()
    return work(), perf_counter() - started


def main(_):
    with (files("tarifa.data") / "tables" / "CNSF_2000_I.csv").open() as file:
        rows = np.loadtxt(file, delimiter=",", skiprows=1)
    tables = {"CNSF_2000_I": MortalityTable(int(rows[0, 0]), rows[:, 1])}
    whole, singles = book(AGES[0], AGES[-1]), [book(age, age) for age in AGES[SAMPLE]]
    runs = [timed(lambda: price(whole, tables)) for _ in range(5)]
    by_age, slow = timed(lambda: np.hstack([price(company, tables) for company in singles]))

    # A loan's premium term is chosen over all of a plan's ages, so only it may differ.
    same = [plan.benefit.growth != "loan" for plan in whole.plans.values()]
    np.testing.assert_allclose(runs[0][0][same, SAMPLE], by_age[same], rtol=1e-10)
    seconds = float(np.median([seconds for _, seconds in runs]))
    print(f"  {len(by_age)} plans at {len(AGES)} ages: {seconds:.2f} s (median of 5)")
    ratio = (slow / len(singles)) / (seconds / len(AGES))
    print(f"  one age at a time ({len(singles)} sampled): {ratio:.0f} times as long for each age")
