"""The work that lifelib is timed on: from model points in memory to each policy's value.

It runs a finished close's own models and step again, with no shocks and no disk.
"""

from contextlib import contextmanager
from time import perf_counter

import numpy as np

from tarifa.adequacy.gross_premium.step import write_gross_premium_valuation
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import connect, literal

_MODELS = ".tarifa/dbt/target/compiled/tarifa/models/adequacy"
_VALUES = "select best_estimate from {} order by policy_id"


@contextmanager
def projection_in_memory(out):
    """A function that does it once, and returns the seconds of each part."""
    sql = {path.stem: path.read_text() for path in (out / _MODELS).glob("*.sql")}
    points = sql["projection_points"]
    cells, values = (
        sql[name].replace(points, "from points") for name in ("projection_cells", "best_estimates")
    )
    assert "from points" in cells
    assert "from points" in values
    with connect() as connection:
        connection.execute(
            f"""attach {literal(out / ".tarifa" / "build.duckdb")} as closed (read_only);
            attach ':memory:' as build; copy from database closed to build; use build;
            set disabled_optimizers = 'join_order,build_side_probe_side';
            create table points as {points}"""
        )
        build = Build(connection)
        build.company = _without_shocks(build.company)
        parts = {
            "cells": lambda: connection.execute(
                f"create or replace table staging.projection_cells as {cells}"
            ),
            "projection": lambda: write_gross_premium_valuation(build),
            "policies": lambda: connection.execute(
                f"create or replace table found as select policy_id, best_estimate from ({values})"
            ),
        }
        yield lambda: {name: _seconds(work) for name, work in parts.items()}
        found, published = (
            build.frame(_VALUES.format(table)) for table in ("found", "closed.adequacy.policies")
        )
        np.testing.assert_array_equal(found, published)


def _without_shocks(company):
    settings = company.adequacy
    none = settings.shocks.model_copy(update=dict.fromkeys(dict(settings.shocks), 0.0))
    return company.model_copy(update={"adequacy": settings.model_copy(update={"shocks": none})})


def _seconds(work):
    started = perf_counter()
    work()
    return perf_counter() - started
