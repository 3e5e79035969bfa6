"""Stage 5: the new tariff by Anderson's method, beside the one on sale."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.schema.inputs import TARIFFS
from tarifa.schema.results import RATES
from tarifa.settings import Assumed
from tarifa.warehouse.build import Build, SkipStep

from .assumptions import plan_prior
from .basis import Basis, experience, missing, read_basis
from .market import mortality_tables
from .products import Floats, Product, Tables, blaming, products
from .skips import NO_PLANS

_DEFAULT_HORIZON = 20


@dataclass(frozen=True)
class Projection:
    """A product's profit test, with the target and horizon that its settings give."""

    test: actuarial.ProfitTest
    target: actuarial.ProfitTarget
    horizon: int

    @classmethod
    def of(cls, product: Product, basis: Basis, tables: Tables, *sections: Assumed) -> "Projection":
        """Of the sections, the last that gives a key decides it."""
        keys = {k: v for section in sections for k, v in section if v is not None}
        target = keys.get("target")
        test = actuarial.profit_test(
            product.contract,
            product.reserves,
            experience(basis, tables, product.contract.years),
            surrender_value=product.surrender_value,
            discount_rate=keys.get("discount_rate"),
        )
        goal = actuarial.ProfitTarget(
            per_unit=target.per_thousand / 1000 if target else 0.0,
            premium_share=target.premium_share if target else 0.0,
        )
        return cls(test, goal, keys.get("horizon", _DEFAULT_HORIZON))

    def premium(self) -> Floats:
        return self.test.premium(self.target, self.horizon)


def new_projection(product: Product, basis: Basis, tables: Tables) -> Projection:
    plan = product.plan
    return Projection.of(product, basis, tables, plan.current, plan.pricing or Assumed())


def current_premium(product: Product, prior: Basis, tables: Tables) -> Floats:
    """Per unit, on the assumptions of the plan's `current` section."""
    sections = [product.plan.pricing or Assumed(), product.plan.current]
    with blaming("plans", product.code, "current"):
        return Projection.of(product, prior, tables, *sections).premium()


def write_rates(build: Build) -> None:
    with build.step(RATES):
        if not build.company.plans:
            raise SkipStep(NO_PLANS)
        tables, unpriced = mortality_tables(build), []
        for product in products(build.company, tables):
            if product.plan.pricing is None:
                continue
            basis = read_basis(build, "pricing", product.code)
            if reason := missing(basis):
                unpriced.append(f"{product.code} is not priced: {reason}")
            else:
                build.append(RATES, _rates(build, product, basis, tables))
        if not build.count(RATES):
            raise SkipStep("; ".join(unpriced) or "no plan has a pricing section")
        for reason in unpriced:
            build.warn(RATES, f"{reason}.")


def _rates(build: Build, product: Product, basis: Basis, tables: Tables) -> pd.DataFrame:
    code, plan = product.code, product.plan
    assert plan.pricing is not None
    with blaming("plans", code, "pricing"):
        projection = new_projection(product, basis, tables)
        premium = projection.premium()
    rates = pd.DataFrame(
        {
            "plan": code,
            "age": product.contract.ages,
            "method": plan.pricing.method,
            "tariff_premium": 1000 * premium,
            "profit": 1000 * projection.test.profit(premium, projection.horizon),
            "whole_term_profit": 1000 * projection.test.profit(premium),
        }
    )
    if plan.pricing.target is None and plan.current.target is None:
        build.warn(RATES, f"{code} has no profit target, so it is priced to break even.")
    if losses := int((rates["whole_term_profit"] < -1e-6).sum()):
        build.warn(RATES, f"{code} loses money over its whole term at {losses} issue ages.")
    table = tables[str(basis["mortality"].mortality_table)]
    if product.contract.lifelong and not table.is_closed:
        build.warn(RATES, f"{table.name} ends below 1, so pricing closes it at {table.last_age}.")
    return rates.merge(_current_rates(build, product, tables), on="age")


def _current_rates(build: Build, product: Product, tables: Tables) -> pd.DataFrame:
    """A row for each age and each class on sale: from `tariffs`, or else the `current` section."""
    ages = product.contract.ages
    rates = build.frame(
        f"""with on_sale as (from {TARIFFS} where plan = $1),
        classes as (
            select sex, smoker from on_sale
            union select null, null where not exists (from on_sale)
        )
        select ages.age, classes.sex, classes.smoker, premium as current_premium
        from (select unnest($2) as age) as ages cross join classes
        left join on_sale on ages.age = on_sale.age
            and classes.sex is not distinct from on_sale.sex
            and classes.smoker is not distinct from on_sale.smoker""",
        product.code,
        ages.tolist(),
    )
    prior = plan_prior(build, product.code)
    if rates["current_premium"].isna().any() and not missing(prior):
        premium = current_premium(product, prior, tables)
        calculated = 1000 * premium[np.searchsorted(ages, rates["age"])]
        rates["current_premium"] = rates["current_premium"].fillna(pd.Series(calculated))
    return rates
