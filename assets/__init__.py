"""Thin Dagster assets and checks, a module for each stage."""

import os

# Each of these is read as its library is imported, or by the processes that they start.
os.environ.update(
    DAGSTER_DISABLE_TELEMETRY="1",
    DBT_SEND_ANONYMOUS_USAGE_STATS="false",
    DO_NOT_TRACK="1",
)
