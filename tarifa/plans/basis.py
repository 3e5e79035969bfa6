"""A plan's assumptions: the prior, the margins, and the sections that replace them."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from tarifa.messages import tr
from tarifa.settings import Assumed, Classes, Company, Plan
from tarifa.settings.bases import Stated

from .product import Floats, run_on

DEFAULT_LAPSE = (0.30, 0.18, 0.15, 0.13, 0.12, 0.11, 0.10, 0.09, 0.08, 0.075, 0.07, 0.06)
COSTS = ("thousand_expense", "policy_expense", "claim_expense")
"""The studied expenses that are amounts of money, and so rise with prices."""
EXPENSES = ("premium_expense", *COSTS)
RUNNING_EXPENSES = EXPENSES[:3]
PER_POLICY = ("policy_expense", "claim_expense", "surrender_expense")
_AMOUNTS = {*COSTS, "surrender_expense"}
INDEXED_UNIT = "UDI"
"""It follows prices, so its plans earn the real yield and their costs do not grow."""

_SAME_NAME = (
    *("selection", "improvement", "lapse", "paid_up_lapse", "interest", "inflation", "average_sum"),
    *(*EXPENSES, "surrender_expense", "dividend"),
)
_KEYS = {"mortality": "mortality_multiplier"} | {name: name for name in _SAME_NAME}
"""The key of `pricing` or `current` that gives each assumption."""

Values = tuple[float, ...]


@dataclass(frozen=True)
class Assumption:
    """Values by policy year. The evidence beside them may stop at an earlier year."""

    value: Values
    origin: str = "prior"
    prior: Values = ()
    observed: Values = ()
    volume: Values = ()
    credibility: Values = ()
    margin: Values = ()
    growth: Values | None = None
    """Inflation from each year to the next. It runs on with its last value."""
    mortality_table: str | None = None
    classes: Classes | None = None
    reason: str | None = None
    is_default: bool = False
    """Whether its prior is tarifa's own, as no setting gives one."""
    pooled: bool = False
    """Whether its prior is itself the study of all plans together."""

    def by_year(self, years: int, inflation_shock: float = 0.0) -> Floats:
        growth = tuple(rate + inflation_shock for rate in self.growth or (0.0,))
        return _grown(tuple(self.value), growth, years).copy()


@lru_cache(maxsize=256)
def _grown(values: Values, inflation: Values, years: int) -> Floats:
    """A plan's classes, methods and shocks ask for the same ones again and again."""
    grown: Floats = run_on(values, years) * price_level(inflation, years)
    return grown


def price_level(inflation: Values, years: int) -> Floats:
    """At the start of each year, from 1."""
    return np.append(1.0, np.cumprod(1 + run_on(inflation, years))[:-1])


def graded(today: float, long_term: float, years: int) -> Values:
    """By year from now, in equal steps. The long-term rate holds after so many years."""
    return (
        tuple(np.linspace(today, long_term, years + 1).tolist())
        if years and today != long_term
        else (long_term,)
    )


Basis = dict[str, Assumption]
"""It has `commission` where `premium_expense` was built on the plan's scale, which it includes."""


def prior_basis(
    company: Company,
    plan: Plan,
    commission: Values | None,
    *,
    inflation: float = 0.0,
    average_sum: float | None = None,
) -> Basis:
    """The plan's `current` section over the defaults. Expenses have no default."""
    basis = {
        "mortality": _prior_mortality(company, plan),
        "selection": Assumption((1.0,)),
        "lapse": Assumption(DEFAULT_LAPSE),
        "paid_up_lapse": Assumption((0.0,)),
        "interest": Assumption((plan.interest,)),
        "inflation": Assumption((0.0 if plan.currency == INDEXED_UNIT else inflation,)),
    }
    basis = {name: replace(item, is_default=True) for name, item in basis.items()}
    if average_sum:
        basis["average_sum"] = Assumption((average_sum,))
    return as_prior(with_section(basis, plan, plan.current, commission, "prior"))


def as_priced(company: Company, plan: Plan) -> Basis:
    """The decrements behind the tariff on sale: `current`, and `pricing` for what it leaves out."""
    basis = prior_basis(company, plan, None)
    for section in (plan.pricing or Assumed(), plan.current):
        basis = as_prior(with_section(basis, plan, section, None, "prior"))
    return basis


def as_prior(basis: Basis) -> Basis:
    return {name: replace(item, prior=item.value) for name, item in basis.items()}


def _prior_mortality(company: Company, plan: Plan) -> Assumption:
    """A company's table for assured lives says nothing of riders, annuitants or class tables."""
    has_its_own = plan.coverage != "death" or plan.is_annuity or plan.classes.tables
    is_named = "expected_table" in company.study.model_fields_set
    table = company.study.expected_table if is_named and not has_its_own else plan.table
    level = plan.mortality_multiplier
    return Assumption((level,), mortality_table=table, classes=plan.classes)


def with_margins(basis: Basis, company: Company, plan: Plan) -> Basis:
    settings = company.assumptions
    margins, level = settings.margins, basis["mortality"].value[0]
    loaded = max(level * (1 + margins.mortality), settings.mortality_floor or 0.0)
    if not plan.pays_on_death:
        loaded = level * (1 - margins.mortality)  # here it is long life that costs
    added: dict[str, Floats] = {"mortality": np.array([loaded - level])}
    lapse = np.array(basis["lapse"].value)
    added["lapse"] = np.minimum(margins.lapse * lapse, 1 - lapse)
    if plan.kind != "variable_life":
        added["interest"] = np.full(len(basis["interest"].value), -margins.interest)
    added |= {n: margins.unit_costs * np.array(basis[n].value) for n in COSTS if n in basis}
    if (share := basis.get("premium_expense")) and share.origin == "study":
        # Commission is set by contract, so only the office's own costs carry a margin.
        added["premium_expense"] = margins.unit_costs * np.array(share.observed)
    return basis | {
        name: replace(basis[name], value=tuple(basis[name].value + margin), margin=tuple(margin))
        for name, margin in added.items()
    }


def with_section(
    basis: Basis, plan: Plan, section: Stated, commission: Values | None, origin: str
) -> Basis:
    """Each key that the section gives replaces that assumption, exactly as given."""
    given = _given(basis, plan, section)
    result = dict(basis)
    if "premium_expense" in given:
        result.pop("commission", None)
    if given.keys() & {*EXPENSES, "surrender_expense"}:
        if "premium_expense" not in result and "premium_expense" not in given:
            result |= dict.fromkeys(
                ("premium_expense", "commission"), Assumption(commission or (0.0,))
            )
        result = {name: Assumption((0.0,)) for name in COSTS} | result
    for name, values in given.items():
        old = result.get(name, Assumption(()))
        given_as = replace(old, value=values, origin=origin, reason=_reason(section, name))
        # A best estimate states today's costs, which go on rising. Other sections are as given.
        rises = not isinstance(section, Assumed) and name in _AMOUNTS
        growth = basis["inflation"].value if rises else None
        is_default = old.is_default and origin != "prior"
        result[name] = replace(
            given_as, credibility=(), margin=(), growth=growth, is_default=is_default
        )
    if section.inflation is not None:
        growing = result.keys() & _AMOUNTS
        result |= {name: replace(result[name], growth=(section.inflation,)) for name in growing}
    return result | _on_new_table(result, section, origin)


def _reason(section: Stated, name: str) -> str | None:
    """A value that another key implies shares that key's reason."""
    key = _KEYS[name]
    implied_by = (
        ("table", "classes") if name in ("mortality", "selection") else (*EXPENSES, "loadings")
    )
    keys = [key] if getattr(section, key) is not None else implied_by
    return next(filter(None, map(section.reason_for, keys)), None)


def _given(basis: Basis, plan: Plan, section: Stated) -> dict[str, Values]:
    """The section's values, and those that they imply."""
    values = {name: getattr(section, key) for name, key in _KEYS.items()}
    given = {n: v if isinstance(v, tuple) else (v,) for n, v in values.items() if v is not None}
    if section.table is not None or section.classes is not None:
        given = {"mortality": (1.0,), "selection": ()} | given
    if "selection" in given and given["selection"][-1:] != (1.0,):
        given["selection"] += (1.0,)
    loadings = section.loadings if isinstance(section, Assumed) else None
    if loadings and "premium_expense" not in basis:
        own = loadings.administration
        administration = plan.administration_loading if own is None else own
        shares = tuple(share + administration for share in loadings.acquisition)
        given = {"premium_expense": shares, "thousand_expense": loadings.thousand_expense} | given
    if given.keys() >= set(RUNNING_EXPENSES):
        # A section that states every running cost takes none from the study.
        given.setdefault(
            "claim_expense", basis.get("claim_expense", Assumption(())).prior or (0.0,)
        )
    return given


def _on_new_table(basis: Basis, section: Stated, origin: str) -> Basis:
    """What was observed on one table says nothing about another."""
    old = basis["mortality"]
    table, classes = section.table or old.mortality_table, section.classes or old.classes
    if section.table is not None and section.classes is None and old.classes is not None:
        classes = old.classes.without_tables()
    if (table, classes) == (old.mortality_table, old.classes):
        return {}
    return {
        "mortality": Assumption(
            old.value, origin, mortality_table=table, classes=classes, reason=old.reason
        ),
        "selection": Assumption(basis["selection"].value, origin, reason=basis["selection"].reason),
    }


def missing(basis: Basis, *, per_unit: bool = True) -> str | None:
    """What stops a plan from being projected on this basis, `per_unit` of sum or by policy."""
    if "premium_expense" not in basis:
        return tr("it has no expenses, from a study or a setting")
    if per_unit and has_policy_costs(basis) and "average_sum" not in basis:
        return tr("its expenses per policy need an average_sum, from the policies or a setting")
    return None


def has_policy_costs(basis: Basis) -> bool:
    return any(any(basis[name].value) for name in PER_POLICY if name in basis)
