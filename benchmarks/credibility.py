"""Draws the study cells of synthetic companies with known rates, and measures how far each
credibility rule's mortality, lapses and tariff lie from the truth."""

from dataclasses import replace
from functools import cache
from importlib.resources import files
from time import perf_counter

import numpy as np
import pandas as pd

from tarifa.actuarial import MortalityTable
from tarifa.assumptions.experience_warnings import experience_warnings
from tarifa.assumptions.mortality_and_lapse import lapse, mortality
from tarifa.plans.basis import DEFAULT_LAPSE, Assumption, prior_basis
from tarifa.plans.product import Product, run_on
from tarifa.plans.risk_classes import RiskClass
from tarifa.pricing.pricer import Pricer
from tarifa.settings import Company
from tarifa.studies.observations import Observations

RULES = ("limited_fluctuation", "variance")
SIZES = [(2_000, 5), (20_000, 25), (500_000, 25), (500_000, 200)]
"""Policies issued in the five years of the study, and plans."""
AGE, TERM, PRICED = 45, 20, 5
PLAN = {"kind": "term", "term": TERM, "ages": [AGE, AGE], "table": "CNSF_2000_I", "interest": 0.045}
PLAN["current"] = {"premium_expense": [0.8, 0.15], "thousand_expense": [3, 1]}


@cache
def tables():
    with (files("tarifa.data") / "tables" / "CNSF_2000_I.csv").open() as file:
        rows = np.loadtxt(file, delimiter=",", skiprows=1)
    return {"CNSF_2000_I": MortalityTable(int(rows[0, 0]), rows[:, 1])}


@cache
def company(plans, rule):
    entries = {f"P{number}": PLAN for number in range(plans)}
    settings = {"name": "Synthetic", "as_of": "2024-12-31", "plans": entries}
    return Company.model_validate(settings | {"assumptions": {"credibility": rule}})


def draw(seed, policies, plans, *, sound=False):
    """The true rates and the cells. A sound company's rates are those of the priors."""
    rng = np.random.default_rng([seed, policies, plans])
    off = 0 if sound else 1
    level = np.exp(off * (rng.normal(-0.1, 0.25) + rng.normal(0, 0.12, (plans, 1))))
    selection = np.append(np.linspace(1 - off * rng.uniform(0, 0.5), 1, 6), np.ones(TERM - 6))
    lapsing = rng.normal(-0.2, 0.4) + rng.normal(0, 0.3, (plans, 1)) + rng.normal(0, 0.1, TERM)
    lapses = np.minimum(run_on(DEFAULT_LAPSE, TERM) * np.exp(off * lapsing), 0.9)
    q = level * selection * tables()["CNSF_2000_I"].rates(np.array([AGE]), TERM)

    share = 1 / np.arange(1, plans + 1)
    staying = np.cumprod(np.hstack([np.ones((plans, 1)), (1 - lapses - q)[:, :-1]]), axis=1)
    cohorts = np.clip(rng.choice([5, 10, 20]) - np.arange(TERM), 0, 5)
    exposure = rng.poisson(policies / 5 * (share / share.sum())[:, None] * cohorts * staying)
    plan, year = np.nonzero(exposure)
    n = exposure[plan, year]
    cells = pd.DataFrame({"plan": [f"P{p}" for p in plan], "policy_year": year + 1})
    cells["exposure"] = n.astype(float)
    deaths = rng.binomial(n, q[plan, year]).astype(float)
    # Sums assured follow a gamma law of mean 1 and variance 1/2.
    lives = cells.assign(
        **dict.fromkeys(("deaths", "completed", "completed_squared"), deaths),
        **{
            "issue_age": AGE,
            "extra_mortality": 0.0,
            "annuitant": False,
            "sex": "M",
            "smoker": "no",
        },
        **{"claims": rng.gamma(2 * deaths, 0.5), "amount": 1.0 * n, "squared": 1.5 * n},
    )
    exits = cells.assign(lapses=rng.binomial(n, lapses[plan, year]).astype(float))
    return (level[:, 0], selection, lapses), lives, exits


def adopt(lives, exits, plans, rule):
    settings = company(plans, rule)
    study = Observations(settings, lives, exits, tables(), surrenders=exits[:0])
    priors = {code: prior_basis(settings, plan, None) for code, plan in settings.plans.items()}
    return study, {
        code: prior | mortality(study, prior, code) | lapse(study, prior, code)
        for code, prior in priors.items()
    }


def figures(settings, code, basis):
    product = Product.of(settings, code, tables(), RiskClass())
    deaths = basis["mortality"].value[0] * basis["selection"].by_year(TERM)
    premium = Pricer.current(product, basis, tables()).premium
    return deaths, basis["lapse"].by_year(TERM), premium


def errors(policies, plans, seeds):
    """Each rule's mean absolute relative errors, over plans from the largest to the smallest."""
    found = {rule: [] for rule in RULES}
    for seed in seeds:
        (level, selection, lapses), lives, exits = draw(seed, policies, plans)
        for rule in RULES:
            study, bases = adopt(lives, exits, plans, rule)
            for row in np.linspace(0, plans - 1, PRICED).astype(int):
                code = f"P{row}"
                truth = bases[code] | {
                    "mortality": replace(bases[code]["mortality"], value=(level[row],)),
                    "selection": Assumption(tuple(selection)),
                    "lapse": Assumption(tuple(lapses[row])),
                }
                both = (figures(study.company, code, basis) for basis in (bases[code], truth))
                found[rule].append([np.abs(a / b - 1).mean() for a, b in zip(*both, strict=True)])
    return {rule: np.mean(rows, axis=0) for rule, rows in found.items()}


def false_alarms(policies, plans, seeds):
    """The sound companies that draw any warning."""
    books = (draw(seed, policies, plans, sound=True)[1:] for seed in seeds)
    return sum(any(experience_warnings(*adopt(*book, plans, "variance"))) for book in books)


def main(_):
    print("  Mean absolute error in mortality, lapse and tariff")
    for policies, plans in SIZES:
        seeds = range(20 if plans < 100 else 3)
        print(f"  {len(seeds)} companies of {policies:,} policies and {plans} plans")
        for rule, found in errors(policies, plans, seeds).items():
            print(f"    {rule:20}" + "".join(f"{error:8.1%}" for error in found))
        print(f"    sound companies warned: {false_alarms(policies, plans, seeds)}")
    book, seconds = draw(0, *SIZES[-1])[1:], {}
    for rule in RULES:
        started = perf_counter()
        adopt(*book, SIZES[-1][1], rule)
        seconds[rule] = perf_counter() - started
    ratio = seconds["variance"] / seconds["limited_fluctuation"]
    print(f"  With {SIZES[-1][1]} plans, variance takes {ratio:.2f} of limited fluctuation's time")
