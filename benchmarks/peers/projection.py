"""lifelib's BasicTerm_M, in monthly steps, given our table, rate and yearly premiums."""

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
folder = Path(lifelib.__file__).parent / "libraries" / "basiclife" / "BasicTerm_M"
model = modelx.read_model(folder).Projection
model.model_point_table = book.rename(columns={"age": "age_at_entry", "term": "policy_term"})
model.mort_table = pd.DataFrame(dict.fromkeys(map(str, range(6)), qx))
model.disc_rate_ann = pd.Series(float(interest), index=range(100))
model.lapse_rate.formula = "lambda t: 0.0"
model.premium_pp.formula = "lambda: model_point()['annual_premium']"
model.premiums.formula = "lambda t: premium_pp() * (t % 12 == 0) * pols_if(t)"
started = perf_counter()
values = model.result_pv()
seconds = perf_counter() - started
np.save(answer, [values["PV Claims"], values["PV Premiums"], book.annual_premium])
print(json.dumps({"seconds": seconds}))
