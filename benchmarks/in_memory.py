"""The work that the peers are timed on: from policies in memory to one value for each.

It runs a finished close's own models and steps again, with no shocks and no disk.
"""

from contextlib import contextmanager
from time import perf_counter

import numpy as np

from tarifa.adequacy.gross_premium.step import write_gross_premium_valuation
from tarifa.reserves.factors import write_factors
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import connect, literal

_MODELS = ".tarifa/dbt/target/compiled/tarifa/models"


@contextmanager
def reserves_in_memory(out):
    """A function that does it once, and returns the seconds of each part.

    Like pyliferisk, it is handed each policy already placed within its policy year.
    """
    points = _compiled(out, "reserves/valuation_points")
    valuations = _compiled(out, "reserves/valuations").replace(
        "from __dbt__cte__valuation_points", "from points"
    )
    assert "from points" in valuations
    with _copy_of(out) as build:
        build.connection.execute(f"create table points as from ({points}) where point = 'closing'")
        parts = {
            "factors": lambda: write_factors(build),
            "policies": lambda: build.connection.execute(
                f"create or replace table found as select policy_id, reserve from ({valuations})"
            ),
        }
        yield lambda: {name: _seconds(work) for name, work in parts.items()}
        _assert_found(build, "reserve", "reserves.policies")


@contextmanager
def projection_in_memory(out):
    """The same for the best estimate, from model points."""
    points = _compiled(out, "adequacy/projection_points")
    cells, values = (
        _compiled(out, f"adequacy/{name}").replace(points, "from points")
        for name in ("projection_cells", "policy_estimates")
    )
    assert "from points" in cells
    assert "from points" in values
    with _copy_of(out) as build:
        connection = build.connection
        connection.execute(f"create table points as {points}")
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
        _assert_found(build, "best_estimate", "staging.policy_estimates")


def _compiled(out, model):
    return (out / _MODELS / f"{model}.sql").read_text().replace('"build".', '"memory".')


@contextmanager
def _copy_of(out):
    with connect() as connection:
        connection.execute(
            f"""attach {literal(out / ".tarifa" / "build.duckdb")} as closed (read_only);
            copy from database closed to memory;
            set disabled_optimizers = 'join_order,build_side_probe_side'"""
        )
        yield Build(connection)


def _assert_found(build, column, table):
    found, stored = (
        build.frame(f"select {column} from {name} order by policy_id")
        for name in ("found", f"closed.{table}")
    )
    np.testing.assert_array_equal(found, stored)


def _without_shocks(company):
    settings = company.adequacy
    none = settings.shocks.model_copy(update=dict.fromkeys(dict(settings.shocks), 0.0))
    return company.model_copy(update={"adequacy": settings.model_copy(update={"shocks": none})})


def _seconds(work):
    started = perf_counter()
    work()
    return perf_counter() - started
