"""Whole closes: the example, and the plain company at three sizes and on both engines."""

import sys
from functools import cache
from statistics import median

import numpy as np

from .measure import SCRIPTS, TARIFA, profile, query, run, steps, typical, verdict

MEMORY_LIMIT = "2GB"
# Like a close, this keeps Great Expectations from importing pyspark.
_IMPORTS = (
    "import sys; sys.modules['pyspark'] = None; import dagster, dagster_dbt, great_expectations"
)
_ONE_MODEL = {
    "dbt_project.yml": "name: one\nprofile: one\n",
    "profiles.yml": "one: {target: a, outputs: {a: {type: duckdb, path: one.duckdb}}}\n",
    "models/one.sql": "select 1 as one\n",
}


@cache
def company(scratch, policies):
    run(TARIFA, "init", scratch / str(policies), "--policies", policies)
    return scratch / str(policies)


@cache
def closed(scratch, policies, *options):
    """The company's folder, the output folder and the run. Its own checks vouch for its figures."""
    folder, out = company(scratch, policies), scratch / "-".join(["out", str(policies), *options])
    return folder, out, run(TARIFA, "run", folder, "--out", out, *options)


def _described(scratch, policies, *options):
    _, out, done = closed(scratch, policies, *options)
    print(f"  {policies:,} policies:", *options, f"{done.seconds:.0f} s, {done.megabytes:,.0f} MB")
    profile(dict(query(out, "select stage, seconds from audit.stages")), most=8)
    profile(steps(out))
    return done


def _floor(scratch):
    for name, text in _ONE_MODEL.items():
        (scratch / "one" / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / "one" / name).write_text(text)
    imports = typical(3, sys.executable, "-c", _IMPORTS)
    return imports + typical(
        3, SCRIPTS / "dbt", "build", "--profiles-dir", ".", cwd=scratch / "one"
    )


def example(scratch):
    """As a newcomer first runs it: both closes, with no dbt project parsed yet."""
    times = []
    for turn in range(3):
        folder = scratch / f"example-{turn}"
        folder.mkdir()
        first = run("env", f"XDG_CACHE_HOME={folder / 'cache'}", TARIFA, "run", cwd=folder)
        times.append(first.seconds)
    floor, usual = _floor(scratch), median(times)
    print("  three first runs:", ", ".join(f"{seconds:.0f} s" for seconds in times))
    print(f"  the stack's floor: {floor:.1f} s; the example over the floor: {usual / floor:.1f}")


def main(scratch):
    floor = _floor(scratch)
    small = typical(3, TARIFA, "run", company(scratch, 1000), "--out", scratch / "small")
    print(f"  the stack's floor: {floor:.1f} s; 1,000 policies: {small:.1f} s")
    profile(dict(query(scratch / "small", "select stage, seconds from audit.stages")), most=8)
    verdict("1,000 policies, time over the floor", small / floor, at_most=1.5)
    verdict("1M policies, time over 1,000", _described(scratch, 10**6).seconds / small, at_most=2)


def ten_million(scratch):
    large = _described(scratch, 10**7, "--memory-limit", MEMORY_LIMIT)
    verdict(
        "10M policies, time over 1M", large.seconds / closed(scratch, 10**6)[2].seconds, at_most=6.1
    )
    verdict("10M policies, peak GB", large.megabytes / 1024, at_most=3.4)


def on_spark(scratch):
    headlines = "select * exclude (as_of, company, synthetic) from history.closes"
    for policies in (1000, 10**6):
        _, here, duckdb = closed(scratch, policies)
        _, there, spark = closed(scratch, policies, "--engine", "spark")
        np.testing.assert_allclose(
            *(np.array(query(out, headlines), float) for out in (here, there)), rtol=1e-10
        )
        ratio = spark.seconds / duckdb.seconds
        print(f"  {policies:,} on Spark: {spark.seconds:.0f} s, {ratio:.1f} times DuckDB's")
