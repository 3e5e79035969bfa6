"""A catalogue of plans: its rows, and how they join the sections of company.toml."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from tarifa.messages import tr

from .parsing import Key, SettingError
from .short_term import ShortTermPlan
from .values import Section

Entry = dict[str, Any]
"""Some keys of a plan, not yet validated."""

_FOR_SALE = ("pricing", "cohort_ledger", "model_office")
_ALTERNATIVES = (
    ("term", "to_age"),
    ("premium_term", "premium_to_age"),
    ("deferral", "deferred_to_age"),
)


class Catalogue(Section):
    """What the rows leave unsaid."""

    defaults: Entry = Field(default_factory=dict)
    types: dict[str, Entry] = Field(default_factory=dict)


@dataclass(frozen=True)
class CatalogueRow:
    line: int
    type: str | None
    on_sale: bool
    entry: Entry


@dataclass(frozen=True)
class CatalogueFile:
    label: str
    headers: dict[str, str]
    """By the key that each column gives, such as classes.female.age_setback."""
    rows: dict[str, CatalogueRow]
    """By plan code."""
    unused: tuple[str, ...] = ()
    """The codes that the close leaves out."""

    def plans(self, shared: Catalogue, own: Mapping[str, Entry]) -> dict[str, Entry]:
        """The entries of `plans`, as if company.toml had them all in full."""
        found = {}
        for code, row in self.rows.items():
            _refuse_years_for_an_age(code, row, shared.types.get(row.type or "", {}))
            entry: Entry = {}
            for _, layer in self.layers(code, shared, own):
                entry = _merged(entry, layer)
            for name in {"terms", "premium_terms"} & entry.keys():
                cause = tr(
                    "a plan of the catalogue keeps its code, so it cannot be a family; give {key}",
                    key=name[:-1],
                )
                raise SettingError(["plans", code, name], cause)
            found[code] = {k: v for k, v in entry.items() if row.on_sale or k not in _FOR_SALE}
        found |= {code: entry for code, entry in own.items() if code not in found}
        return {code: entry for code, entry in found.items() if code not in self.unused}

    def layers(
        self, code: str, shared: Catalogue, own: Mapping[str, Entry]
    ) -> Iterator[tuple[Key | None, Entry]]:
        """From the weakest to the strongest, each with its key in company.toml. A row has none."""
        row = self.rows[code]
        of_type, stated = shared.types.get(row.type or "", {}), own.get(code, {})
        defaults, cells = shared.defaults, row.entry
        if (defaults | of_type | cells | stated).get("kind") == "short_term":
            defaults, cells = (
                {k: v for k, v in entry.items() if k in ShortTermPlan.model_fields}
                for entry in (defaults, cells)
            )
        else:
            defaults = {k: v for k, v in defaults.items() if k != "loss_ratio"}
        yield ("catalogue", "defaults"), defaults
        yield ("catalogue", "types", row.type or ""), of_type
        yield None, cells
        yield ("plans", code), stated


def _refuse_years_for_an_age(code: str, row: CatalogueRow, of_type: Entry) -> None:
    """A catalogue often writes "to age 65" as a term of 65."""
    for years, age in _ALTERNATIVES:
        if row.entry.get(years) is not None and row.entry[years] == of_type.get(age):
            cause = tr(
                "{value} is its type's {key}, and would be read as years. Empty the cell, or "
                "ignore the column",
                value=row.entry[years],
                key=age,
            )
            raise SettingError(["plans", code, years], cause)


def _merged(weaker: Entry, stronger: Entry) -> Entry:
    """Tables merge key by key. A `to_age` displaces a weaker `term`, and the like."""
    given = {name for name, value in stronger.items() if value is not None}
    displaced = {name for names in _ALTERNATIVES if given.intersection(names) for name in names}
    merged = {name: value for name, value in weaker.items() if name not in displaced}
    for name, value in stronger.items():
        both = isinstance(value, dict) and isinstance(merged.get(name), dict)
        merged[name] = _merged(merged[name], value) if both else value
    return merged
