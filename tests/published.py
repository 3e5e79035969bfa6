"""Published figures and tables, read without the product's own readers."""

from pathlib import Path

import pandas as pd

from tarifa import data
from tarifa.actuarial import MortalityTable

REFERENCE = Path(__file__).parent / "reference"

# Castro (1984): EM 62-67, 7%, commissioners reserves, a horizon of 20 years.
CASTRO_LAPSE = [0.30, 0.17, 0.12, 0.08, 0.07, 0.06, 0.05, 0.04, 0.03, 0.02, 0.01]
CASTRO_SURRENDER = [0, 0.95, 0.96, 0.97, 0.98, 0.99, 1]
_SAVINGS_EXPENSE = [0.71, 0.36, 0.31] + [0.26] * 7 + [0.21]
CASTRO_PLANS = {
    "endowment_20": ({"kind": "endowment", "term": 20}, _SAVINGS_EXPENSE, 5),
    "term_20": ({"kind": "term", "term": 20}, [0.56] + [0.26] * 9 + [0.21], 10),
    "life_20_pay": ({"kind": "whole_life", "premium_term": 20}, _SAVINGS_EXPENSE, 12),
    "whole_life": ({"kind": "whole_life"}, [0.81, 0.36, 0.31] + [0.26] * 4 + [0.21], 10),
}


def reference(name):
    return pd.read_csv(REFERENCE / f"{name}.csv")


def bundled(name):
    rows = pd.read_csv(data.FOLDER / "tables" / f"{name}.csv")
    return MortalityTable(int(rows.age[0]), rows.qx.to_numpy(), name=name)
