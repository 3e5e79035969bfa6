"""lifelib's BasicTerm_M with its own lapses and expenses, given our table, rate and premiums."""

import json
import sys
from pathlib import Path
from time import perf_counter

import lifelib
import modelx
import numpy as np
import pandas as pd

book, rates, interest, count, answer = sys.argv[1:]
book, qx = pd.read_parquet(book)[: int(count)], pd.read_csv(rates, index_col="age").qx
book = book.rename(columns={"age": "age_at_entry", "term": "policy_term"})
folder = Path(lifelib.__file__).parent / "libraries" / "basiclife" / "BasicTerm_M"
model = modelx.read_model(folder).Projection
model.model_point_table = book
model.mort_table = pd.DataFrame(dict.fromkeys(map(str, range(6)), qx))
model.disc_rate_ann = pd.Series(float(interest), index=range(100))
model.premium_pp.formula = "lambda: model_point()['annual_premium'] / 12"
started = perf_counter()
model.result_pv()
seconds = perf_counter() - started

# Its lapse rate is a share of the survivors, and ours of those who start the year. Its running
# costs fall on those who start the month, and ours on those alive in its middle. For the check,
# which is not timed, it is given our two rules.
model.model_point_table = book[:5000]
model.lapse_rate.formula = (
    "lambda t: np.maximum(0.1 - 0.02 * duration(t), 0.02) / (1 - mort_rate(t))"
)
model.expenses.formula = """lambda t: pols_if(t) * ((t == 0) * expense_acq()
    + (1 - mort_rate_mth(t)) ** 0.5 * expense_maint() / 12 * inflation_factor(t))"""
values = model.result_pv()
np.save(
    answer, [values[f"PV {item}"] for item in ("Claims", "Expenses", "Commissions", "Premiums")]
)
print(json.dumps({"seconds": seconds}))
