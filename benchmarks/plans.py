"""Whole closes of 3,000 synthetic policies on 30, 300 and 2,000 priced plans in four risk classes.

A catalogue grows by new products, by new terms and by old products sold under new codes. So in each
ten plans here, four are products of their own, three are the first at other terms, and three
repeat a contract under another code. Seven contracts in ten are thus distinct. Every plan has its
own policies and tariff rows, and so its own bases.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import tomlkit

from tarifa import data
from tarifa.example.book import draw_book
from tarifa.example.planted import Planted
from tarifa.example.writing import write_files
from tarifa.settings import Company, parse, read_text

from .measure import TARIFA, profile, query, run, steps, verdict

POLICIES = 3000
_EXAMPLE = data.FOLDER / "example"
_SAVINGS = {"commission": "savings", "surrender": [0, 0, 0.8, 0.85, 0.9, 0.95, 1]}
_PROTECTION = {"commission": "protection", "policy_fee": 600}
_WITH_A_TERM = [
    _PROTECTION | {"kind": "term"},
    _SAVINGS | {"kind": "endowment"},
    _PROTECTION | {"kind": "term", "benefit": {"growth": "geometric", "rate": 0.03}},
]
_OTHERS = [
    _SAVINGS | {"kind": "whole_life", "surrender": "graded", "policy_fee": 600},
    _PROTECTION | {"kind": "term", "to_age": 70},
    _SAVINGS | {"kind": "endowment", "term": 15, "benefit": {"growth": "arithmetic", "rate": 0.05}},
    _SAVINGS | {"kind": "whole_life", "premium_term": 20, "policy_fee": 600},
    _PROTECTION | {"kind": "term", "term": 15, "benefit": {"growth": "loan", "rate": 0.12}},
    _SAVINGS | {"kind": "pure_endowment", "term": 15},
    _PROTECTION | {"kind": "term", "term": 10},
    _SAVINGS | {"kind": "endowment", "to_age": 70},
    _PROTECTION | {"kind": "renewable_term", "renew_to_age": 70, "commission": 0.15},
]
_CURRENT = {
    "interest": 0.06,
    "premium_expense": [0.68, 0.15, 0.08, 0.05, 0.05, 0.02],
    "thousand_expense": 0.5,
    "policy_expense": [1100, 250],
    "inflation": 0.04,
    "lapse": [0.28, 0.18, 0.13, 0.1, 0.08, 0.06, 0.05, 0.04],
}


def _product(rng, shape):
    """On a technical basis that no other product has."""
    female = {"age_setback": int(rng.integers(2, 6))}
    smoker = {"mortality_multiplier": round(rng.uniform(1.3, 1.8), 3)}
    return shape | {
        "ages": [20, 60],
        "table": "CNSF_2000_I",
        "interest": round(rng.uniform(0.03, 0.05), 5),
        "classes": {"female": female, "smoker": smoker},
        "reserve_method": str(rng.choice(["net_level", "commissioners"])),
        "checks": {"raise_premium": True},
        "current": _CURRENT,
        "pricing": {"target": {"premium_share": round(rng.uniform(0.04, 0.08), 3)}},
    }


def catalogue(count):
    rng, plans = np.random.default_rng(19), []
    for ten in range(count // 10):
        family = _product(rng, _WITH_A_TERM[ten % len(_WITH_A_TERM)])
        terms = [family | {"term": term} for term in (5, 10, 20, 30)]
        others = [_product(rng, _OTHERS[(3 * ten + n) % len(_OTHERS)]) for n in range(3)]
        plans += [*terms, *others, terms[1], terms[2], others[0]]
    return {f"P{number:04}": plan for number, plan in enumerate(plans)}


def write_company(folder, count):
    """The example company, with this catalogue in place of its own."""
    settings = tomlkit.parse(read_text(_EXAMPLE / "company.toml")).unwrap()
    text = tomlkit.dumps(settings | {"plans": catalogue(count)})
    company = parse(Company, "company.toml", text)
    planted = parse(Planted, "planted.toml", read_text(_EXAMPLE / "planted.toml"))
    sold = {"policies": POLICIES, "plans": dict.fromkeys(company.plans, 1.0)}
    write_files(folder, draw_book(company, planted.model_copy(update=sold), "planted.toml").files())
    (folder / "company.toml").write_text(text, encoding="utf-8")


@cache
def closed(scratch, count):
    folder, out = scratch / f"plans-{count}", scratch / f"out-plans-{count}"
    # A child's peak memory starts at its parent's, so this process must stay small.
    run(sys.executable, "-m", __name__, folder, count)
    done = run(TARIFA, "run", folder, "--out", out)
    priced = query(out, "select count(distinct (plan, sex, smoker)) from pricing.rates")
    assert priced == [(4 * count,)], priced
    print(
        f"  {count:,} plans: {done.seconds:.0f} s, {done.processor_seconds:.0f} s of processor "
        f"time, {done.megabytes:,.0f} MB"
    )
    profile(dict(query(out, "select stage, seconds from audit.stages")), most=8)
    profile(steps(out))
    return done


def main(scratch):
    run(TARIFA, "init", scratch / "warm", "--policies", 100)
    run(TARIFA, "run", scratch / "warm", "--out", scratch / "out-warm")  # fills dbt's cache
    few, many = closed(scratch, 30), closed(scratch, 300)
    verdict("300 plans, time over 30", many.seconds / few.seconds, at_most=3)
    verdict("300 plans, peak GB", many.megabytes / 1024, at_most=1.5)


def two_thousand(scratch):
    verdict("2,000 plans, peak GB", closed(scratch, 2000).megabytes / 1024, at_most=4)


if __name__ == "__main__":
    write_company(Path(sys.argv[1]), int(sys.argv[2]))
