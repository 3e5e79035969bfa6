"""The top of company.toml and its company-wide sections."""

from datetime import date, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, field_validator, model_validator

from tarifa.errors import suggestion
from tarifa.messages import tr

from .bases import Assumed, Stated
from .booking import Booking
from .catalogue import Catalogue
from .files import FileOptions, Inputs
from .operations import Engine, Notify, Reports, Schedule, Timezone
from .parsing import SettingError, validated
from .plans import Plan
from .selling import CommissionScale, Instalments
from .short_term import ShortTermPlan
from .studies import Assumptions, CostCenter, Study
from .treaties import Treaty
from .valuation import Adequacy, Ibnr, Reserves
from .values import ByYear, Currency, Listed, Name, Section, Share

SETTINGS_FILE = "company.toml"


class Sensitivity(Section):
    """Each is tried up and down."""

    mortality: Share = 0.1
    lapse: Share = 0.1
    expenses: Share = 0.1
    interest: Annotated[float, Field(ge=0, le=0.2)] = 0.01
    inflation: Annotated[float, Field(ge=0, le=0.2)] = 0.01


class Company(Section):
    name: Name
    former_names: Listed[Name] = ()
    synthetic: bool = False
    currency: Currency = "MXN"
    as_of: Annotated[date, Field(strict=False, ge=date(1900, 1, 1), le=date(2200, 12, 31))]
    age_basis: Literal["last", "nearest"] = "last"
    price_index: Annotated[str, StringConstraints(min_length=1, to_lower=True)] = "inpc"
    timezone: Timezone | None = None
    """Where a time with a zone is turned into a date. By default, the schedule's."""
    inputs: Inputs = Inputs()
    files: dict[str, FileOptions] = Field(default_factory=dict)
    study: Study = Study()
    cost_centers: dict[str, CostCenter] = Field(default_factory=dict)
    assumptions: Assumptions = Assumptions()
    commission_scales: dict[str, ByYear[CommissionScale]] = Field(default_factory=dict)
    instalments: Instalments = Instalments()
    sensitivity: Sensitivity = Sensitivity()
    reserves: Reserves = Reserves()
    ibnr: Ibnr = Ibnr()
    adequacy: Adequacy = Adequacy()
    booking: Booking = Booking()
    treaties: dict[str, Treaty] = Field(default_factory=dict)
    reports: Reports = Reports()
    schedule: Schedule = Schedule()
    notify: Notify = Notify()
    engine: Engine = Engine()
    catalogue: Catalogue = Catalogue()
    plans: dict[str, Plan] = Field(default_factory=dict)
    """By code. A family's entry gives way to its plans."""
    short_term_plans: dict[str, ShortTermPlan] = Field(default_factory=dict)
    """The entries of `plans` that are of this kind. They have no table, and are not projected."""

    @model_validator(mode="before")
    @classmethod
    def _set_short_term_apart(cls, given: Any) -> Any:
        if "short_term_plans" in given:
            raise SettingError(["short_term_plans"], tr("declare them under plans, by their kind"))
        if not isinstance(entries := given.get("plans"), dict):
            return given
        short = {
            code: validated(ShortTermPlan, entry, ("plans", code))
            for code, entry in entries.items()
            if isinstance(entry, dict) and entry.get("kind") == "short_term"
        }
        others = {code: entry for code, entry in entries.items() if code not in short}
        return given | {"plans": others, "short_term_plans": short}

    @field_validator("plans")
    @classmethod
    def _expand_families(cls, entries: dict[str, Plan]) -> dict[str, Plan]:
        plans: dict[str, Plan] = {}
        for entry, declared in entries.items():
            try:
                found = declared.expanded(entry)
            except SettingError as fault:
                raise SettingError([entry, *fault.key], str(fault)) from None
            if twins := sorted(found.keys() & plans.keys()):
                raise SettingError(
                    [entry], tr("another entry also declares a plan {plan}", plan=twins[0])
                )
            plans |= found
        return plans

    @model_validator(mode="after")
    def _opens_before_it_closes(self) -> Self:
        if self.opening_date >= self.as_of:
            raise SettingError(
                ["reserves", "opening_date"], tr("it must be before {date}", date=self.as_of)
            )
        return self

    @model_validator(mode="after")
    def _codes_are_distinct(self) -> Self:
        for code in self.plans.keys() & self.short_term_plans.keys():
            raise SettingError(
                ["plans", code], tr("another entry also declares a plan {plan}", plan=code)
            )
        return self

    @model_validator(mode="after")
    def _scales_are_defined(self) -> Self:
        for name, scales in self.commission_scales.items():
            if len({scale.from_term for scale in scales}) < len(scales):
                raise SettingError(["commission_scales", name], tr("two scales have one from_term"))
        for plan in self.plans.values():
            name, known = plan.commission, self.commission_scales
            if isinstance(name, str) and name not in known:
                hint = suggestion(name, known) if known else tr("define it in commission_scales")
                raise SettingError(
                    [*plan.key, "commission"],
                    tr("there is no scale '{name}'; {hint}", name=name, hint=hint),
                )
        return self

    @property
    def all_plans(self) -> dict[str, Plan | ShortTermPlan]:
        return {**self.plans, **self.short_term_plans}

    @property
    def label(self) -> str:
        return tr("{name} (synthetic data)", name=self.name) if self.synthetic else self.name

    def named_tables(self) -> dict[tuple[str | int, ...], str]:
        """Each key that names a mortality table, with the name."""
        named: dict[tuple[str | int, ...], str | None] = {
            ("study", "expected_table"): self.study.expected_table,
            ("booking", "loaded_table"): self.booking.loaded_table,
        }
        for number, name in enumerate(self.study.other_tables):
            named["study", "other_tables", number] = name
        for name, treaty in self.treaties.items():
            named["treaties", name, "table"] = treaty.table
        for plan in self.plans.values():
            sections: dict[tuple[str, ...], Plan | Stated] = {
                plan.key: plan,
                (*plan.key, "current"): plan.current,
                (*plan.key, "best_estimate"): plan.best_estimate,
                (*plan.key, "pricing"): plan.pricing or Assumed(),
            }
            for key, section in sections.items():
                named[*key, "table"] = section.table
                for name, table in (section.classes.tables if section.classes else {}).items():
                    named[*key, "classes", name, "table"] = table
            if ledger := plan.cohort_ledger:
                named[*plan.key, "cohort_ledger", "reinsurance_table"] = ledger.reinsurance_table
        return {key: name for key, name in named.items() if name is not None}

    @property
    def window_start(self) -> date:
        """The first of the `study.years` years that end with the valuation date."""
        return self.first_day(self.study.years)

    @property
    def last_complete_year(self) -> int:
        return self.as_of.year - ((self.as_of.month, self.as_of.day) != (12, 31))

    @property
    def opening_date(self) -> date:
        """The movement report starts at the end of this day."""
        return self.reserves.opening_date or date(self.as_of.year - 1, 12, 31)

    def first_day(self, years: int) -> date:
        """The first day of so many years that end with the valuation date."""
        after = self.as_of + timedelta(days=1)
        return date(after.year - years, after.month, 1) + timedelta(days=after.day - 1)
