"""The `[plans.X]` sections."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PrivateAttr,
    Strict,
    TypeAdapter,
    field_validator,
    model_validator,
)

from tarifa.actuarial import PlanKind, ReserveMethod
from tarifa.messages import tr

from .bases import Assumed, Stated
from .classes import Classes
from .families import Terms, members
from .parsing import SettingError
from .selling import Checks, CohortLedger, Instalments, ModelOffice
from .shapes import AdjustedPremium, Fund, Growth
from .values import (
    Age,
    Amount,
    ByYear,
    Currency,
    Listed,
    Multiplier,
    Name,
    PremiumShare,
    Rate,
    Section,
    Share,
    Years,
)

_DEFAULT_AGES = (15, 70)
_LEVEL = Growth(growth="level")
_ReserveShare = Annotated[float, Field(ge=0, le=2)]
_ALTERNATIVES = (
    ("term", "to_age", "terms"),
    ("premium_term", "premium_to_age", "premium_terms"),
    ("deferral", "deferred_to_age"),
    ("terms", "premium_terms"),
)
_ONLY_FOR = {
    "allocations": ("unit_linked",),
    "fund": ("variable_life", "unit_linked"),
    "renew_to_age": ("renewable_term",),
    "annuity_frequency": ("annuity_due", "annuity_immediate"),
}


class Plan(Section):
    kind: Literal[PlanKind, "renewable_term", "variable_life", "short_term"]
    """The last is listed for the error message. Such an entry becomes a `ShortTermPlan`."""
    coverage: Name = "death"
    currency: Currency | None = None
    term: Years | None = None
    to_age: Years | None = None
    terms: Terms | None = None
    premium_term: Years | None = None
    premium_to_age: Years | None = None
    premium_terms: Terms | None = None
    deferral: Age | None = None
    deferred_to_age: Years | None = None
    renew_to_age: Years | None = None
    ages: Annotated[tuple[Age, Age], Strict(False)] | None = None
    benefit: Growth = _LEVEL
    premium: Growth = _LEVEL
    allocations: Listed[Share] | None = None
    fund: Fund | None = None
    refund_on_death: bool = False

    table: Name
    mortality_multiplier: Multiplier = 1.0
    classes: Classes = Classes()
    interest: Rate
    reserve_method: ReserveMethod = "net_level"
    valuation: Literal["exact", "mean", "receipt"] = "exact"
    surrender: Any = (0.0,)
    """Shares of the reserve by year, an `AdjustedPremium`, or the word graded."""
    administration_loading: Share = 0.0
    expense_reserve: Literal["prospective", "unearned"] = "prospective"

    commission: Any = None
    """The name of a scale, or shares of the premium by year."""
    instalments: Instalments = Instalments()
    policy_fee: Amount = 0.0
    annuity_frequency: Literal[1, 2, 3, 4, 6, 12] | None = None
    """In the plan's currency, in each year that a premium is due."""
    checks: Checks = Field(default_factory=Checks)
    current: Assumed = Field(default_factory=Assumed)
    best_estimate: Stated = Field(default_factory=Stated)
    pricing: Assumed | None = None
    cohort_ledger: CohortLedger | None = None
    model_office: ModelOffice | None = None

    _entry: str = PrivateAttr("")

    @property
    def key(self) -> tuple[str, str]:
        """Where company.toml declares it, for messages."""
        return ("plans", self._entry)

    @property
    def is_annuity(self) -> bool:
        return self.kind.startswith("annuity")

    @property
    def pays_on_death(self) -> bool:
        return not self.is_annuity and self.kind != "pure_endowment"

    @property
    def pays_throughout(self) -> bool:
        """Whether premiums are due for as long as the cover lasts."""
        limits = self._given("premium_term", "premium_to_age", "deferral", "deferred_to_age")
        odd = self.is_annuity or self.kind == "double_endowment" or self.benefit.growth == "loan"
        return not (limits or odd)

    @property
    def years_of_term(self) -> int | None:
        return self.term or (1 if self.kind == "renewable_term" else None)

    @property
    def cover_ends(self) -> tuple[int | None, int | None]:
        """After so many years, or else at an age. Lifelong cover has neither."""
        term = self.years_of_term
        if self.kind == "double_endowment":
            return None, None
        if term and self.deferred_to_age:
            return None, self.deferred_to_age + term
        return term and term + (self.deferral or 0), self.to_age

    @property
    def issue_ages(self) -> range:
        """Those of renewals too."""
        first, last = self.ages or _DEFAULT_AGES
        if self.ages is None:
            last = min(last, self._oldest)
        if self.renew_to_age:
            last = self.renew_to_age - (self.years_of_term or 1)
        return range(first, last + 1)

    @property
    def last_sale_age(self) -> int:
        """Older ages are rated only for renewals."""
        return min((self.ages or _DEFAULT_AGES)[1], self.issue_ages[-1])

    @property
    def _oldest(self) -> int:
        """The oldest issue age that leaves room for every span that ends at an age."""
        needed = max(self.premium_term or 1, (self.deferral or 0) + 1)
        ends = [(self.to_age, needed), (self.premium_to_age, 1), (self.deferred_to_age, 1)]
        return min((age - years for age, years in ends if age), default=130)

    def expanded(self, code: str) -> dict[str, "Plan"]:
        """The plans that this entry declares. A family's ages are cut to fit each of its terms."""
        plans = {}
        for name, terms in members(code, self.terms, self.premium_terms).items():
            plan = self.model_copy(update=terms)
            if terms and self.ages:
                ages = (self.ages[0], min(self.ages[1], plan._oldest))
                plan = plan.model_copy(update={"ages": ages})
            plan._entry = code
            plan._check_spans(tr(" of {member}", member=name) if terms else "")
            plans[name] = plan
        return plans

    @field_validator("coverage")
    @classmethod
    def _lower_case(cls, coverage: str) -> str:
        return coverage.lower()

    # Left to pydantic, a bad value is reported once for each side of a union.
    @field_validator("surrender")
    @classmethod
    def _one_rule(cls, value: object) -> object:
        if isinstance(value, dict):
            if set(value) != {"first_year_expense"}:
                raise ValueError(tr("the adjusted-premium rule takes first_year_expense alone"))
            return AdjustedPremium.model_validate(value)
        if isinstance(value, str) and value != "graded":
            raise ValueError(
                tr(
                    'give "graded", shares of the reserve by year, or '
                    "{{ first_year_expense = ... }}"
                )
            )
        return value if isinstance(value, str) else _by_year(_ReserveShare, value)

    @field_validator("commission")
    @classmethod
    def _a_scale_or_its_name(cls, value: object) -> object:
        return value if isinstance(value, str) else _by_year(PremiumShare, value)

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        for keys in _ALTERNATIVES:
            if len(given := self._given(*keys)) > 1:
                raise SettingError(
                    given[-1:], tr("give either {one} or {other}", one=given[0], other=given[-1])
                )
        for key, kinds in _ONLY_FOR.items():
            if self._given(key) and self.kind not in kinds:
                raise SettingError([key], _only_for(*kinds))
        for key in ("cohort_ledger", "model_office"):
            if self._given(key) and self.pricing is None:
                raise SettingError([key], tr("it needs the plan to have a pricing section"))
        self._check_kind()
        return self

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def _check_kind(self) -> None:
        ends, fund = self._given("term", "to_age", "terms"), self.fund
        for_life = self.kind in ("whole_life", "variable_life")
        if for_life and ends:
            raise SettingError(
                ends, tr("whole life has no term; to limit premiums use premium_term")
            )
        if not (ends or for_life or self.is_annuity or self.kind == "renewable_term"):
            raise SettingError([], tr("give either term or to_age"))
        if self.kind == "renewable_term" and self.to_age:
            raise SettingError(["to_age"], tr("give each term's length as term, and renew_to_age"))
        if self.kind in _ONLY_FOR["fund"] and not (
            fund and (fund.index or fund.growth is not None)
        ):
            raise SettingError(["fund"], tr("give the fund's yearly growth, or its index"))
        if self.kind == "unit_linked" and fund and (fund.floor or fund.paid_up != "level"):
            raise SettingError(["fund"], tr("floor and paid_up are for variable life"))
        if fund and fund.volatility is not None and not fund.floor:
            raise SettingError(
                ["fund", "volatility"], tr("it prices a floor, and this fund has none")
            )
        if self.refund_on_death and not (
            self.is_annuity and (self.deferral or self.deferred_to_age)
        ):
            raise SettingError(["refund_on_death"], tr("only a deferred annuity has this"))
        if self.benefit.growth == "loan" and self.surrender != (0.0,):
            raise SettingError(["surrender"], tr("loan-balance cover has no surrender value"))
        if self.premium.from_year is not None:
            raise SettingError(["premium", "from_year"], tr("a premium grows from the first year"))

    def _check_spans(self, of_member: str) -> None:
        ages = self.issue_ages
        if self.renew_to_age and self.ages and self.ages[1] > ages.stop - 1:
            raise SettingError(
                ["renew_to_age"], tr("a term from age {age} ends after it", age=self.ages[1])
            )
        if not ages:
            raise SettingError(
                ["ages"],
                tr("give the youngest and then the oldest age{of_member}", of_member=of_member),
            )
        for key in self._given("to_age", "premium_to_age", "deferred_to_age"):
            if ages[-1] >= getattr(self, key):
                raise SettingError(
                    ["ages"], tr("age {age} is not below {key}", age=ages[-1], key=key)
                )
        years, to_age = self.cover_ends
        if self.valuation == "receipt" and (
            years != 1 or self.kind not in ("term", "renewable_term")
        ):
            raise SettingError(
                ["valuation"],
                tr("only one-year term cover{of_member} is valued by receipt", of_member=of_member),
            )
        shortest = to_age - ages[-1] if to_age else years
        if shortest and (self.premium_term or 0) > shortest:
            cause = tr(
                "premiums outlast the {years} years of cover{of_member}",
                years=shortest,
                of_member=of_member,
            )
            raise SettingError(["premium_term"], cause)


def _only_for(kind: str, other: str | None = None) -> str:
    if other:
        return tr("only a plan of kind {kind} or {other} has this", kind=kind, other=other)
    return tr("only a plan of kind {kind} has this", kind=kind)


def _by_year(kind: Any, value: object) -> object:
    return TypeAdapter(
        ByYear[kind], config={"strict": True, "allow_inf_nan": False}
    ).validate_python(value)
