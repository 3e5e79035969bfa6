"""A seeded random ledger full of awkward dates, and some policies worked out by hand."""

import random
from datetime import date
from functools import cache

import pandas as pd

from tests.closes.day_by_day import DAY, anniversary
from tests.harness import quick_close, write_company

START, AS_OF = date(2021, 3, 1), date(2024, 2, 29)
TERMS = {"T3": 3, "OV": None}
OPENING = date(2022, 6, 30)
TECHNICAL = 'table = "CNSF_2000_I", interest = 0.04'
NOTHING = (
    "lapse = 0, paid_up_lapse = 0, premium_expense = 0, thousand_expense = 0, policy_expense = 0"
)
BASIS = (
    f'{TECHNICAL}, best_estimate = {{ {TECHNICAL}, {NOTHING} }}, current.claim_interest = "none"'
)
DIMENSION = 'año_"x"_{{y}}'
VARYING = '{ index = "fund", floor = true, paid_up = "variable" }'
PRICES = {2021: 100, 2022: 120, 2023: 90, 2024: 80}  # from each January on, and 84 at the close
SETTINGS = f"""
    name = "Awkward Life"
    as_of = {AS_OF}
    age_basis = "nearest"
    study = {{ years = 3, expected_table = "SELECT", dimensions = '{DIMENSION}' }}
    reserves = {{ max_unvalued = 1000, opening_date = {OPENING} }}
    cost_centers.office = {{ life_share = 0.5, first_year = 0.2, renewal = 0.8 }}
    [plans]
    T3 = {{ kind = "term", term = 3, {BASIS} }}
    OV = {{ kind = "whole_life", {BASIS} }}
    HAND = {{ kind = "endowment", term = 10, surrender = 1, {BASIS} }}
    YRT = {{ kind = "term", term = 1, {BASIS} }}
    BY_SEX = {{ kind = "endowment", term = 10, classes.female.age_setback = 3, {BASIS} }}
    IN_UDI = {{ kind = "endowment", term = 10, currency = "UDI", {BASIS} }}
    PENSION = {{ kind = "annuity_due", {BASIS} }}
    VARIABLE = {{ kind = "variable_life", surrender = 1, {BASIS}, fund = {VARYING} }}
    UNITS = {{ kind = "unit_linked", term = 10, fund.index = "fund", {BASIS} }}
    STEADY = {{ kind = "unit_linked", term = 10, fund.growth = 0.1, {BASIS} }}
    RECEIPT = {{ kind = "term", term = 1, valuation = "receipt", {BASIS} }}
    LIFE = {{ kind = "whole_life", {BASIS} }}
    RIDER = {{ kind = "term", to_age = 65, coverage = "accident", {BASIS} }}
"""
HAND = [
    {"policy_id": "000123"},
    {"policy_id": "1E5", "currency": "usd"},
    {"policy_id": "41_10_1", "issue_age": None, "birth_date": date(1980, 8, 1)},
    {"policy_id": "monthly", "frequency": "monthly", "paid_to": date(2030, 1, 15)},
    {"policy_id": "overdue", "paid_to": date(2022, 1, 15)},
    {"policy_id": "paid_up"},
    {"policy_id": "restored"},
    {"policy_id": "corrected", "issue_age": 30, DIMENSION: "o'k"},
    {"policy_id": "switched", "plan": "YRT", "issue_age": 40},
    {"policy_id": "renewed", "plan": "YRT", "issue_date": date(2022, 1, 15)},
    {"policy_id": "unrenewed", "plan": "YRT"},
    {"policy_id": "rider", "plan": "RIDER", "base_policy_id": "000123"},
    {"policy_id": "orphan", "plan": "RIDER", "base_policy_id": "cut_short"},
    {"policy_id": "busy", "issue_date": date(2022, 7, 15)},
    {
        "policy_id": "receipt",
        "plan": "RECEIPT",
        "issue_date": date(2024, 1, 15),
        "frequency": "quarterly",
    },
    {"policy_id": "maturing", "issue_date": date(2014, 6, 1)},
    {"policy_id": "dropped", "plan": "RIDER", "base_policy_id": "000123"},
    {"policy_id": "extended"},
    {"policy_id": "extended_to_date"},
    {"policy_id": "last_year"},
    {"policy_id": "expired"},
    {"policy_id": "no_value", "plan": "IN_UDI"},
    {"policy_id": "woman", "plan": "BY_SEX", "sex": "F", "issue_age": 43},
    {"policy_id": "no_sex", "plan": "BY_SEX"},
    {"policy_id": "udi", "plan": "IN_UDI"},
    {"policy_id": "pension", "plan": "PENSION"},
    {"policy_id": "variable", "plan": "VARIABLE"},
    {"policy_id": "variable_paid_up", "plan": "VARIABLE"},
    {"policy_id": "units", "plan": "UNITS"},
    {"policy_id": "units_paid_up", "plan": "UNITS"},
    {"policy_id": "no_price", "plan": "UNITS", "issue_date": date(2020, 1, 15)},
    {"policy_id": "steady", "plan": "STEADY"},
    {"policy_id": "cut_short", "status": "expiry", "exit_date": date(2023, 1, 1)},
]
HAND_MOVEMENTS = [
    ("paid_up", date(2023, 1, 15), "paid_up", {}),
    ("restored", date(2022, 1, 15), "lapse", {"sum_assured": 0}),
    ("restored", date(2022, 3, 1), "reinstatement", {}),
    ("corrected", date(2022, 5, 5), "correction", {"issue_age": 40}),
    ("switched", date(2021, 6, 1), "plan_change", {"plan": "HAND"}),
    ("renewed", date(2023, 1, 15), "renewal", {}),
    ("renewed", date(2023, 1, 15), "expiry", {}),
    ("renewed", date(2024, 1, 15), "renewal", {}),
    ("unrenewed", date(2023, 1, 1), "death", {}),
    ("000123", date(2023, 6, 1), "rider_cancelled", {}),
    ("extended", date(2023, 1, 15), "extended_term", {}),
    ("extended_to_date", date(2023, 1, 15), "extended_term", {"expiry_date": date(2026, 1, 15)}),
    ("last_year", date(2023, 1, 15), "extended_term", {"expiry_date": date(2024, 7, 15)}),
    ("expired", date(2023, 1, 15), "extended_term", {"expiry_date": AS_OF}),
    ("busy", date(2022, 10, 15), "sum_change", {"sum_assured": 3000}),
    ("busy", date(2023, 7, 15), "lapse", {}),
    ("busy", date(2023, 9, 1), "reinstatement", {}),
    ("busy", date(2023, 9, 1), "plan_change", {"plan": "LIFE"}),
    ("maturing", date(2022, 6, 1), "extended_term", {}),
    ("dropped", date(2023, 6, 1), "rider_cancelled", {}),
    ("no_value", date(2023, 1, 15), "extended_term", {}),
    ("variable_paid_up", date(2023, 1, 15), "paid_up", {"sum_assured": 100}),
    ("units_paid_up", date(2022, 6, 15), "paid_up", {"sum_assured": 300}),
]
FOLLOWS = {
    "active": [
        "lapse",
        "surrender",
        "cancelled",
        "paid_up",
        "sum_change",
        "death",
        "expiry",
        "extended_term",
    ],
    "extended_term": ["surrender", "reinstatement", "death"],
    "paid_up": ["surrender", "reinstatement", "death"],
    "lapse": ["reinstatement", "reinstatement", "death"],
}


def random_policy(rng, number):
    edges = [date(2020, 2, 29), START - DAY, START, AS_OF, date(2021, 2, 28), AS_OF + DAY]
    issue = rng.choice([*edges, *(date(2019, 1, 1) + rng.randrange(1900) * DAY for _ in range(9))])
    policy = {
        "policy_id": f"R{number}",
        "plan": rng.choice(list(TERMS)),
        "issue_date": issue,
        "issue_age": 40,
        "sum_assured": rng.randrange(1, 9) * 1000,
    }
    if rng.random() < 0.03:
        return policy, [{"date": issue + 10 * DAY, "movement": "not_taken"}]
    rows, status, day = [], "active", issue
    while status in FOLLOWS and rng.random() < 0.8:
        movement = rng.choice(FOLLOWS[status])
        near = [anniversary(issue, rng.randrange(1, 5)) + rng.choice([-1, 0, 0, 1]) * DAY] * 4
        options = [
            *near,
            *edges,
            START + DAY,
            day,
            *(day + rng.randrange(500) * DAY for _ in range(5)),
        ]
        # On one day, a change or an expiry is taken to come first and a death overrides an exit.
        same_day = movement not in ("sum_change", "expiry", "death") or not rows
        day = rng.choice([d for d in options if d > day or (d == day and same_day)] or [day + DAY])
        rows.append({"date": day, "movement": movement})
        if movement in ("sum_change", "paid_up"):
            rows[-1]["sum_assured"] = rng.randrange(1, 9) * 100
        if movement == "extended_term":
            rows[-1]["expiry_date"] = day + rng.randrange(1, 900) * DAY
        if movement == "death":
            rows[-1]["reported_date"] = day + rng.choice([0, 0, 30, 300]) * DAY
        status = {"sum_change": status, "reinstatement": "active"}.get(movement, movement)
    return policy, rows


@cache
def book():
    rng = random.Random(7)
    drawn = [random_policy(rng, number) for number in range(1500)]
    return [policy for policy, _ in drawn], {policy["policy_id"]: rows for policy, rows in drawn}


def closed_ledger(tmp_path_factory):
    folder, (policies, movements) = tmp_path_factory.mktemp("ledger"), book()
    usual = {"plan": "HAND", "issue_date": date(2021, 1, 15), "issue_age": 40, "sum_assured": 1000}
    rows = [{"policy_id": id_} | row for id_, rows in movements.items() for row in rows]
    rows += [{"policy_id": p, "date": d, "movement": m} | new for p, d, m, new in HAND_MOVEMENTS]
    ultimate = "".join(f"{age},,0.01\n" for age in range(20, 60))
    write_company(
        folder / "company",
        SETTINGS,
        policies=pd.DataFrame([*policies, *(usual | policy for policy in HAND)]),
        movements=pd.DataFrame(rows),
        tables__SELECT=f"age,policy_year,qx\n40,1,0.001\n{ultimate}",
        indices__fund=pd.DataFrame(
            {"date": day.date(), "value": 84 if day.date() == AS_OF else PRICES[day.year]}
            for day in pd.date_range("2021-01-31", AS_OF, freq="ME")
        ),
        expenses="year,cost_center,amount\n2021,office,0.07\n2023,office,10000\n2024,office,99999\n",
        investments="year,opening_assets,closing_assets,net_income\n2023,1000,1180,80\n2024,1,1,1\n",
    )
    return quick_close(folder / "company", folder / "out", documents=True)
