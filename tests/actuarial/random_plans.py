"""Seeded random plans of every family, and bases to value and price them on."""

import random

from tarifa import actuarial as a
from tests.published import bundled

TABLES = [bundled(name) for name in ("CNSF_2000_I", "EM_62_67", "EM_82_89")]
KINDS = [
    "term",
    "whole_life",
    "endowment",
    "pure_endowment",
    "double_endowment",
    "annuity_due",
    "annuity_immediate",
    "unit_linked",
]
METHODS = ["net_level", "full_preliminary_term", "commissioners", "canadian", "mexican"]
SEEDS = range(120)


def _shape(rng):
    return rng.choice(
        [
            a.Level(),
            a.Level(),
            a.Arithmetic(rng.uniform(0, 0.2), until=rng.choice([None, 5])),
            a.Geometric(rng.uniform(-0.05, 0.08)),
            a.Stepped(rng.randint(1, 3), start=rng.choice([0, 1])),
        ]
    )


def random_reserves(seed, method=None):
    """The seed runs through every pair of family and reserve method. There are two issue ages."""
    rng, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    basis = a.TechnicalBasis(rng.choice(TABLES), rng.uniform(-0.01, 0.1), rng.uniform(0.5, 2))
    term, premium = rng.randint(3, 25), _shape(rng)
    for_life = kind == "whole_life" or (kind.startswith("annuity") and rng.random() < 0.5)
    options = {"deferral": rng.choice([0, 0, 4]), "benefit": _shape(rng)}
    if kind == "term" and rng.random() < 0.3:
        options["benefit"] = a.Loan()
    contract = a.make_contract(
        kind,
        sorted(rng.sample(range(20, 60), 2)),
        term=None if for_life else term,
        premium_term=rng.choice([None, 1, term // 2 + 1]) if premium == a.Level() else term,
        premium=premium,
        table=basis.table,
        **({} if kind == "unit_linked" else options),
    )
    return a.reserves(contract, basis, method or METHODS[seed % len(METHODS)])


def random_test(seed, **changes):
    rng, reserves = random.Random(-seed), random_reserves(seed)
    assumptions = {
        "table": reserves.basis.table,
        "mortality_multiplier": rng.uniform(0.6, 1.2),
        "selection": (0.6, 0.8),
        "interest": [rng.uniform(0, 0.1) for _ in range(rng.randint(1, 6))],
        "lapse": [rng.uniform(0, 0.3), rng.uniform(0, 0.1)],
        "paid_up_lapse": rng.choice([0, 0.02]),
        "premium_expense": [rng.uniform(0, 0.6), 0.1],
        "unit_expense": [0.02, 0.004],
        "claim_expense": 0.01,
        "surrender_expense": 0.001,
        "dividend": rng.choice([[0], [0, 0.002]]),
        "dividend_on_death": rng.random() < 0.5,
        "premium_refund": rng.random() < 0.5,
        "claim_interest": rng.choice(["simple", "compound", "continuous", "none"]),
    }
    surrender = a.scaled_surrender(reserves, [0, 0.8, rng.choice([1, 1.05])])
    return a.ProfitTest(reserves, a.Experience(**assumptions | changes), surrender)
