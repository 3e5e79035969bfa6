"""A basis as rows of `assumptions.basis`, and back."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tarifa.plans.basis import RUNNING_EXPENSES, Assumption, Basis, Values
from tarifa.settings import Classes
from tarifa.warehouse.sql import Connection, literal, records

from .tables import BASIS, PROPOSED

BASES = ("best_estimate", "pricing")
_BY_YEAR = ("selection", "lapse", "commission", "dividend", *RUNNING_EXPENSES)


def has_years(name: str, values: int) -> bool:
    return name in _BY_YEAR or values > 1


def to_rows(basis: Basis) -> Iterator[dict[str, Any]]:
    for name, item in basis.items():
        classes = item.classes if item.classes and item.classes.given else None
        for year, value in enumerate(item.value):
            weight = _at(item.credibility, year) or 0.0
            prior = _at(item.prior, min(year, len(item.prior) - 1))
            is_graded = name in ("interest", "inflation")
            untouched = (
                item.origin == "study"
                and not is_graded
                and not (weight or item.pooled)
                and value == prior
            )
            yield {
                "assumption": name,
                "policy_year": year + 1 if has_years(name, len(item.value)) else None,
                "observed": _at(item.observed, year),
                "volume": _at(item.volume, year),
                "credibility": weight,
                "prior": prior,
                "margin": _at(item.margin, year) or 0.0,
                "value": value,
                "growth": item.growth[0] if item.growth else None,
                "origin": "prior" if untouched else item.origin,
                "reason": item.reason if item.origin != "study" else None,
                "is_default": item.is_default,
                "mortality_table": item.mortality_table,
                "classes": classes and classes.model_dump_json(exclude_defaults=True),
            }


def read_bases(connection: Connection, name: str) -> dict[str, Basis]:
    """Each plan's values as published, so that the table explains every premium."""
    return bases_from(connection, f"{BASIS} where basis = {literal(name)}")  # english


def read_proposed(connection: Connection, name: str) -> dict[str, Basis]:
    return bases_from(connection, f"{PROPOSED} where basis = {literal(name)}")  # english


def bases_from(connection: Connection, rows: str) -> dict[str, Basis]:
    bases: dict[str, Basis] = defaultdict(dict)
    for row in records(
        connection,
        f"""select plan, assumption, list(value order by policy_year) as value,
            coalesce(list(prior order by policy_year) filter (prior is not null), []) as prior,
            arg_min(origin, coalesce(policy_year, 1)) as origin,
            max(growth) as growth, max(mortality_table) as mortality_table, max(classes) as classes
        from {rows} group by all""",
    ):
        bases[row["plan"]][row["assumption"]] = Assumption(
            tuple(row["value"]),
            row["origin"],
            prior=tuple(row["prior"]),
            growth=None if row["growth"] is None else (row["growth"],),
            mortality_table=row["mortality_table"],
            classes=row["mortality_table"] and Classes.model_validate_json(row["classes"] or "{}"),
        )
    for basis in bases.values():
        # A cost that starts to grow with the plan's inflation goes on doing so.
        path = basis["inflation"].value
        basis |= {n: replace(a, growth=path) for n, a in basis.items() if a.growth == path[:1]}
    return dict(bases)


def _at(values: Values, year: int) -> float | None:
    return values[year] if 0 <= year < len(values) else None
