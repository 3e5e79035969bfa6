"""pyliferisk: each term policy's exact reserve. Its durations are given, and not timed."""

import json
import sys
from time import perf_counter

import numpy as np
import pandas as pd
from pyliferisk import Actuarial, Axn, aaxn

book, rates, interest, answer = sys.argv[1:]
rates, book = pd.read_csv(rates), pd.read_parquet(book)
policies = list(
    zip(
        *(book[n].tolist() for n in ("age", "term", "years", "elapsed", "sum_assured")), strict=True
    )
)
started = perf_counter()
table = Actuarial(nt=[int(rates.age[0]), *(1000 * rates.qx).tolist()], i=float(interest))
reserves = []
for x, n, t, h, sum_assured in policies:
    premium = Axn(table, x, n) / aaxn(table, x, n)
    opening = Axn(table, x + t, n - t) - premium * aaxn(table, x + t, n - t)
    closing = Axn(table, x + t + 1, n - t - 1) - premium * aaxn(table, x + t + 1, n - t - 1)
    reserves.append(sum_assured * ((opening + premium) * (1 - h) + closing * h))
seconds = perf_counter() - started
np.save(answer, reserves)
print(json.dumps({"seconds": seconds}))
