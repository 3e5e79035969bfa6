"""A seeded synthetic book with every plan family, status, frequency and currency."""

from datetime import date, timedelta
from random import Random

import pandas as pd

from tests.adequacy.policy_by_policy import months_after, months_between

AS_OF = date(2024, 12, 31)
CURVES = """
[adequacy]
discount = "bonds"
discount_by_currency = { UDI = 0.035, USD = 0.045 }
"""
_COMPANY = f"""
name = "Random Life"
synthetic = true
as_of = {AS_OF}
instalments = {{ four_monthly = 0.05 }}
cost_centers.office = {{ first_year = 0.3, renewal = 0.6, claims = 0.1 }}
cost_centers.billing = {{ renewal = 1, driver = "premium" }}
cost_centers.risks = {{ renewal = 1, driver = "thousands" }}
files.policies.path = "policies.csv"
{CURVES}
[assumptions]
inflation = 0.06
long_term_inflation = 0.03
long_term_interest = 0.05
grading_years = 4
reason = "Stated"
"""
_RATES = """mortality_multiplier = 0.8
selection = [0.5, 0.7, 0.9]
lapse = [0.3, 0.18, 0.12, 0.07]
"""
_COSTS = """premium_expense = [0.7, 0.25, 0.1]
policy_expense = [900, 300, 250]
thousand_expense = [2, 0.4]
claim_expense = 1500
surrender_expense = 120
"""
_STATED = _RATES + _COSTS + "paid_up_lapse = 0.04\n"
_ANNUITY = _RATES + _COSTS + "improvement = [0.02, 0.015, 0.01]\n"
_GRADED = 'surrender = "graded"\n'

# Each plan's kind, its keys, its best estimate, and the most years that its policies have run.
PLANS = {
    "TERM": ("term", "term = 10\npolicy_fee = 400", _STATED, 10),
    "YEAR": ("term", "term = 1", _STATED, 1),
    "LOAN": ("term", 'term = 15\nbenefit = { growth = "loan" }', _STATED, 15),
    "RIDER": ("term", 'term = 5\ncoverage = "accident"', _STATED, 5),
    "RENEW1": ("renewable_term", "renew_to_age = 85", _STATED, 8),
    "RENEW5": ("renewable_term", "term = 5\nrenew_to_age = 85", _STATED, 14),
    "LIFE": ("whole_life", _GRADED + "premium_term = 10", _STATED + "dividend = [0, 1, 3]", 16),
    "SINGLE": ("whole_life", "premium_term = 1\nsurrender = [0.8, 0.9]", _STATED, 4),
    "ENDOW": ("endowment", _GRADED + "term = 12\ninstalments.monthly = 0.07", _STATED, 12),
    "OWN": ("endowment", _GRADED + "term = 20", _STATED + "improvement = 0.01", 8),
    "PURE": ("pure_endowment", "term = 10\nsurrender = [0, 0.9]", _STATED, 10),
    "DOUBLE": ("double_endowment", _GRADED + "term = 10", _STATED, 14),
    "LATER": ("term", "term = 10\ndeferral = 3", _STATED, 13),
    "RISING": (
        "endowment",
        _GRADED + 'term = 10\nbenefit = { growth = "arithmetic", rate = 0.1 }\n'
        'premium = { growth = "geometric", rate = 0.05 }',
        _STATED + "interest = [0.09, 0.08, 0.07, 0.06, 0.055]",
        10,
    ),
    "STEPS": ("term", 'term = 10\nbenefit = { growth = "stepped", every = 2 }', _STATED, 4),
    "FLEEING": ("term", "term = 5", _COSTS + "lapse = [0.8, 1, 0.5]", 4),
    "DUE": ("annuity_due", "term = 10\nannuity_frequency = 12", _ANNUITY, 9),
    "PENSION": ("annuity_immediate", "annuity_frequency = 4", _ANNUITY, 5),
    "YEARLY": ("annuity_immediate", "term = 8", _ANNUITY, 8),
    "REFUND": (
        "annuity_due",
        "deferral = 8\nterm = 10\nrefund_on_death = true\nannuity_frequency = 2",
        _ANNUITY,
        12,
    ),
    "VARIABLE": ("variable_life", _GRADED + "fund = { growth = 0.08 }", _STATED, 10),
    "UNITS": ("unit_linked", "term = 10\nfund = { growth = 0.08 }", _STATED, 10),
    "DOLLAR": ("endowment", _GRADED + 'term = 10\ncurrency = "USD"\npolicy_fee = 30', _STATED, 10),
    "STUDIED": ("endowment", _GRADED + "term = 10", _RATES, 10),
    "STUDIED_USD": ("term", 'term = 10\ncurrency = "USD"', _RATES, 10),
    "STUDIED_UDI": ("term", 'term = 10\ncurrency = "UDI"', _RATES, 10),
    "MIXED": ("term", "term = 10\npolicy_fee = 400", _STATED, 10),
}
_CONVERTIBLE = {"LIFE", "ENDOW", "RISING", "DOLLAR", "STUDIED", "PURE", "DOUBLE"}
_SINGLE = {"SINGLE", "DUE", "PENSION", "YEARLY"}


def settings():
    return _COMPANY + "".join(
        f'\n[plans.{code}]\nkind = "{kind}"\ntable = "CNSF_2000_I"\ninterest = 0.04\n'
        f"commission = [0.5, 0.15, 0.05]\n{keys}\n"
        f'[plans.{code}.best_estimate]\ntable = "CNSF_2000_I"\nreason = "Stated"\n{basis}\n'
        for code, (kind, keys, basis, _) in PLANS.items()
    )


def files(seed, each=12):
    random = Random(seed)
    policies = [_policy(random, plan, number) for plan in PLANS for number in range(each)]
    bases = [policy for policy in policies if policy["plan"] == "SINGLE"]
    riders = [policy for policy in policies if policy["plan"] == "RIDER"]
    for base, rider in zip(bases[::2], riders[::2], strict=True):
        rider |= {"base_policy_id": base["policy_id"], "issue_date": base["issue_date"]}
        rider["paid_to"] = None
    movements = [row for policy in policies if (row := _conversion(random, policy))]
    return {
        "policies": pd.DataFrame(policies).astype({"term": "Int64", "premium_term": "Int64"}),
        "movements": pd.DataFrame(movements),
        "expenses": "year,cost_center,amount\n2024,office,150000\n2024,billing,90000\n"
        "2024,risks,60000\n",
        "investments": "year,opening_assets,closing_assets,net_income\n2024,10000,10900,900\n",
        "curves__bonds": "term,rate\n0.5,0.1\n2,0.09\n10,0.075\n30,0.08\n",
    }


def _policy(random, plan, number):
    issued = AS_OF - timedelta(random.randrange(365 * PLANS[plan][3] - 1))
    if number == 0:
        issued = date(issued.year, 12, 31)
    frequency = 1 if plan in _SINGLE else [1, 2, 3, 4, 6, 12][(number + len(plan)) % 6]
    step, size = 12 // frequency, 1000 * random.randrange(50, 900)
    next_due = (months_between(issued, AS_OF)[0] // step + 1) * step
    behind = 0 if plan in _SINGLE else random.choice([0, 0, 1, 2]) * step
    row = {
        "policy_id": f"{plan}-{number}",
        "issue_date": issued,
        "plan": plan,
        "issue_age": random.randrange(45, 66),
        "sum_assured": size,
        "annual_premium": round(size * random.uniform(0.02, 0.1), 2),
        "frequency": frequency,
        "paid_to": months_after(issued, max(next_due - behind, next_due - step - next_due % 12, 0)),
        "status": "active",
        "currency": random.choice(["MXN", "USD", "UDI"]) if plan in ("MIXED", "STUDIED") else None,
        "extra_mortality": random.choice([0, 0, 0.5, 2]),
        "policy_fee": random.choice([None, None, 250]),
    }
    if plan.startswith("RENEW"):
        row["paid_to"] = months_after(issued, next_due)
    if plan == "TERM" and number > 8:
        row |= {"frequency": [24, 26, 52][number % 3], "paid_to": None}
    if plan == "OWN":
        row |= {"term": random.choice([9, 14]), "premium_term": random.choice([5, 9])}
    return row


def _conversion(random, policy):
    """To the guaranteed values, or to those that the row states."""
    months = months_between(policy["issue_date"], AS_OF)[0]
    if policy["plan"] not in _CONVERTIBLE or months < 48 or random.random() < 0.3:
        return None
    day = months_after(policy["issue_date"], 12 * random.randint(4, min(months // 12, 9)))
    policy["paid_to"] = day
    row = {"policy_id": policy["policy_id"], "date": day, "movement": "paid_up"}
    if policy["plan"] != "PURE" and random.random() < 0.5:
        row["movement"] = "extended_term"
        if months < 96 and random.random() < 0.5:
            row["expiry_date"] = AS_OF + timedelta(random.randrange(1, 700))
    elif random.random() < 0.5:
        row["sum_assured"] = 0.4 * policy["sum_assured"]
    return row
