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
CASTRO_OFFICE = {  # policies, claims and surplus
    1: (750, 285_675, -1_238_978),
    2: (2022, 782_656, -2_801_045),
    12: (20_975, 10_516_798, 20_055_338),
}

# An undated Mexican thesis on an integral actuarial package: whole life at 35.
PAQUETE = {
    "interest": 0.08,
    "selection": (0.5, 0.7, 0.85, 0.95),
    "premium_expense": (0.9, 0.17, 0.1, 0.07, 0.07, 0.04),
    "lapse": (0.3, 0.18, 0.15, 0.13, 0.12, 0.11, 0.1, 0.09, 0.08, 0.075, 0.07, 0.06),
}
PAQUETE_VALUES = {
    "unit_expenses": 16.582,
    "deaths": 9.842,
    "surrenders": 13.470,
    "profit": 5.910,
    "reserve_increase": 6.689,
}
_PAQUETE_DEATHS = (
    "1.82 1.96 2.10 2.27 2.44 2.64 2.86 3.09 3.36 3.64 3.98 4.33 4.72 5.15 5.64 6.18 "
    "6.77 7.43 8.17 8.98"
)


# Reinsurance Association of America, as printed in T. Mack (1994), "Measuring the variability
# of chain ladder reserve estimates".
RAA = [
    [5012, 8269, 10907, 11805, 13539, 16181, 18009, 18608, 18662, 18834],
    [106, 4285, 5396, 10666, 13782, 15599, 15496, 16169, 16704],
    [3410, 8992, 13873, 16141, 18735, 22214, 22863, 23466],
    [5655, 11555, 15766, 21266, 23425, 26083, 27067],
    [1092, 9565, 15836, 22169, 25955, 26180],
    [1513, 6445, 11702, 12935, 15852],
    [557, 4020, 10946, 12314],
    [1351, 6947, 13112],
    [3133, 5395],
    [2063],
]


def paquete_rates():
    """From age 35. The thesis stops at 54, its horizon, so EM 62-67 completes the table."""
    return [float(q) / 1000 for q in _PAQUETE_DEATHS.split()] + list(bundled("EM_62_67").qx[40:])


def reference(name):
    return pd.read_csv(REFERENCE / f"{name}.csv")


def bundled(name):
    rows = pd.read_csv(data.FOLDER / "tables" / f"{name}.csv")
    return MortalityTable(int(rows.age[0]), rows.qx.to_numpy(), name=name)
