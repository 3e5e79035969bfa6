"""Plans share a contract's reserves and are written in batches, and no figure shows it."""

from dataclasses import fields, replace

import numpy as np
import pytest

from tarifa import actuarial
from tarifa.plans import arrow_rows, shared_reserves
from tarifa.plans.contracts import contract, technical_basis
from tarifa.plans.product import Product
from tarifa.plans.risk_classes import RiskClass
from tarifa.reserves import factors
from tarifa.settings import Company, Plan
from tests.harness import priced
from tests.published import bundled

TABLES = {name: bundled(name) for name in ("EM_82_89", "EM_62_67")}
SMOKER = RiskClass("F", "yes")
COMMON = {"table": "EM_82_89", "interest": 0.05, "ages": [30, 32]}
ENDOWMENT = {"kind": "endowment", "term": 20}
LIFE = {"kind": "whole_life"}
ANNUITY = {"kind": "annuity_due", "deferral": 10}
UNITS = {"kind": "unit_linked", "term": 2, "fund": {"growth": 0.05}}
PRICED = ENDOWMENT | {"pricing": {}}
GROWING = {"growth": "geometric", "rate": 0.02}

# A plan, a setting, and a value that it does not have.
TOLD_APART = [
    (ENDOWMENT, "kind", "term"),
    (ENDOWMENT, "term", 21),
    ({"kind": "term", "to_age": 60}, "to_age", 61),
    ({"kind": "term", "terms": [5]}, "terms", [6]),
    (LIFE, "premium_term", 10),
    (LIFE, "premium_to_age", 60),
    (LIFE, "premium_terms", [10]),
    (LIFE, "deferral", 3),
    (LIFE, "deferred_to_age", 50),
    ({"kind": "renewable_term"}, "renew_to_age", 60),
    (LIFE, "ages", [31, 33]),
    (ENDOWMENT | {"benefit": GROWING}, "benefit", GROWING | {"until": 5}),
    (ENDOWMENT | {"premium": GROWING}, "premium", GROWING | {"rate": 0.03}),
    (UNITS, "allocations", [0.1, 0.9]),
    (ANNUITY, "refund_on_death", True),
    (LIFE, "table", "EM_62_67"),
    (LIFE, "mortality_multiplier", 1 + 1e-12),
    (LIFE, "classes", {"female": {"age_setback": 1}}),
    (LIFE, "classes", {"smoker": {"mortality_multiplier": 1.5}}),
    (LIFE, "classes", {"female_smoker": {"table": "EM_62_67"}}),
    (LIFE, "interest", 0.05 + 1e-12),
    (LIFE, "reserve_method", "commissioners"),
]
SHARED = [
    (LIFE, "coverage", "accident"),
    (LIFE, "currency", "USD"),
    (UNITS, "fund", {"growth": 0.06}),
    (LIFE, "valuation", "mean"),
    (LIFE, "surrender", "graded"),
    (LIFE, "administration_loading", 0.05),
    (LIFE, "expense_reserve", "unearned"),
    (LIFE, "commission", 0.1),
    (LIFE, "instalments", {"monthly": 0.01}),
    (LIFE, "policy_fee", 100.0),
    (ANNUITY, "annuity_frequency", 12),
    (LIFE, "checks", {"raise_premium": True}),
    (LIFE, "current", {"table": "EM_62_67", "interest": 0.07}),
    (LIFE, "best_estimate", {"mortality_multiplier": 0.5}),
    (LIFE, "pricing", {"classes": {"female": {"age_setback": 4}}}),
    (PRICED, "cohort_ledger", {"ages": 30}),
    (PRICED, "model_office", {"ages": 30, "cohorts": [10]}),
]


def product(settings, tables=TABLES, risk=SMOKER):
    given = {"name": "Test", "as_of": "2024-12-31", "plans": {"A": COMMON | settings}}
    company = Company.model_validate(given)
    return Product.of(company, next(iter(company.plans)), tables, risk)


def figures(reserves):
    parts = [getattr(each, f.name) for each in (reserves, reserves.contract) for f in fields(each)]
    return [part.tolist() for part in parts if isinstance(part, np.ndarray)]


def unshared(found, tables=TABLES):
    given = found.plan, tables, found.risk
    return actuarial.reserves(contract(*given), technical_basis(*given), found.plan.reserve_method)


def test_every_setting_of_a_plan_is_tried():
    assert {name for _, name, _ in TOLD_APART + SHARED} == set(Plan.model_fields)


@pytest.mark.parametrize(("plan", "name", "value"), TOLD_APART + SHARED)
def test_a_plan_that_differs_in_one_setting_gets_its_own_figures(plan, name, value):
    first, second = product(plan), product(plan | {name: value})
    for found in (first, second):
        assert figures(found.reserves) == figures(unshared(found))
    if (plan, name, value) in SHARED:
        assert second.reserves is first.reserves
    else:
        assert figures(second.reserves) != figures(first.reserves)


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("change", ["qx", "first_age", "select"])
def test_other_rates_under_the_same_name_give_other_reserves(name, change):
    plan = ENDOWMENT | {"classes": {"male": {"table": "EM_62_67"}}}
    table, risk = TABLES[name], RiskClass("M" if name == "EM_62_67" else "F")
    values = {"qx": table.qx * 0.99, "first_age": table.first_age + 1, "select": {30: [0.0001]}}
    tables = TABLES | {name: replace(table, **{change: values[change]})}
    first, second = product(plan, TABLES, risk), product(plan, tables, risk)
    assert figures(first.reserves) != figures(second.reserves) == figures(unshared(second, tables))


def test_shared_reserves_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        product(LIFE).reserves.terminal_reserve[0, 1] = 0


def section(code, more):
    return f"""
        [plans.{code}]
        table = "EM_82_89"
        interest = 0.05
        ages = [40, 43]
        classes.female.age_setback = 3
        commission = [0.3, 0.05]
        current = {{ premium_expense = [0.5, 0.1], average_sum = 1e5 }}
        pricing.target.premium_share = 0.05
        {more}
    """


PLANS = {
    "A": 'kind = "endowment"\nterm = 6',
    "B": 'kind = "endowment"\nterm = 6\nsurrender = 0.9\npolicy_fee = 100',
    "C": 'kind = "annuity_due"\ndeferred_to_age = 50\nterm = 3\nrefund_on_death = true',
}
WRITTEN = [
    *("reserves.factors", "reserves.commutation", "pricing.rates", "pricing.checks"),
    *("pricing.methods", "pricing.worksheets", "pricing.commissions", "pricing.walk"),
    "pricing.sensitivities",
]


def test_plans_priced_together_have_the_rows_that_each_has_alone(tmp_path, monkeypatch):
    together = priced(tmp_path / "all", "".join(section(*plan) for plan in PLANS.items()))
    monkeypatch.setattr(arrow_rows, "_BATCH", 30)
    monkeypatch.setattr(shared_reserves, "_known", {})
    monkeypatch.setattr(shared_reserves, "_keep", lambda *_: None)
    for code, more in PLANS.items():
        alone = priced(tmp_path / code, section(code, more))
        for table in WRITTEN:
            query = f"from {table} where plan = '{code}' order by all"
            assert together.records(query) == alone.records(query) != [], table

    monkeypatch.setattr(factors, "_CHECKED_TOGETHER", 3)
    assert factors.fackler_failures(together) == 0
    together.connection.execute(
        "update reserves.factors set net_premium = 0 where policy_year = 2 and age = 41"
    )
    assert factors.fackler_failures(together) == 2 * len(PLANS)
