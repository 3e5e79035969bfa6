"""actxps: read a census, and give its exposure and deaths by policy year."""

import json
import sys
from time import perf_counter

import actxps
import polars as pl

file, end = sys.argv[1:]
started = perf_counter()
census = pl.read_csv(file, schema_overrides={"issue_date": pl.Date, "exit_date": pl.Date})
# actxps counts the day of a lapse as exposed, and tarifa does not.
last_day = pl.col("exit_date") - pl.duration(days=(pl.col("status") == "lapse").cast(pl.Int64))
exposed = actxps.ExposedDF(
    census.with_columns(term_date=last_day).drop("exit_date"),
    end,
    target_status="death",
    default_status="active",
    col_pol_num="policy_id",
)
study = exposed.group_by("pol_yr").exp_stats().data
seconds = perf_counter() - started
rows = study.sort("pol_yr").select("pol_yr", "exposure", "n_claims").rows()
print(json.dumps({"seconds": seconds, "rows": rows}))
