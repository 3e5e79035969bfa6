"""The settings that a proposed basis comes from, so that an edit of one can be noticed."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from tarifa.settings import Company
from tarifa.settings.bases import Stated

IDENTITY = ("kind", "coverage", "currency")
"""A plan that changes in one of these is another plan."""

_OF_THE_COMPANY = ("study", "assumptions", "cost_centers", "price_index", "age_basis")
_OF_A_PLAN = (*IDENTITY, "table", "mortality_multiplier", "classes", "interest")
_SECTIONS = ("current", "best_estimate", "pricing")
_ONLY_REPORTED = ("assumptions.large_move", "study.back_test", "study.other_tables")

Flat = dict[str, Any]


def stated(company: Company) -> dict[str, Any]:
    """Without the defaults, so that a key which a later version adds is no edit."""
    return company.model_dump(mode="json", exclude_defaults=True)


def of_the_company(settings: Mapping[str, Any]) -> Flat:
    found = _flat("", {key: settings.get(key) for key in _OF_THE_COMPANY})
    return {key: value for key, value in found if not key.startswith(_ONLY_REPORTED)}


def of_a_plan(settings: Mapping[str, Any], code: str) -> Flat:
    """Its commission, method and target are terms of the product, and are left out."""
    plan, keys = settings["plans"][code], (*Stated.model_fields, "loadings")
    chosen = {key: plan.get(key) for key in _OF_A_PLAN}
    chosen |= {name: {key: (plan.get(name) or {}).get(key) for key in keys} for name in _SECTIONS}
    return dict(_flat("", chosen))


def edited(then: Flat, now: Flat) -> list[str]:
    return sorted(key for key in then.keys() | now.keys() if then.get(key) != now.get(key))


def _flat(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _flat(f"{key}.{name}" if key else name, part)
    elif isinstance(value, list) and any(isinstance(part, dict | None) for part in value):
        yield key, json.dumps(value, sort_keys=True)
    elif value is not None:
        yield key, value
