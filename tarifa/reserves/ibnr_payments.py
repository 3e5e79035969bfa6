"""When a triangle's IBNR is expected to come to light."""

import numpy as np
import pandas as pd

from tarifa.plans.product import Floats

_MONTHS_A_DAY = 12 / 365.25


def period_months(cells: pd.DataFrame) -> int | None:
    """The length of a development period. Numbered origins have no dates, and so none."""
    days = (cells["period_end"] - cells["period_start"]).dt.days.max()
    return None if pd.isna(days) else max(1, round(days * _MONTHS_A_DAY))


def payments(amounts: pd.DataFrame, to_ultimate: Floats, ibnr: Floats) -> Floats:
    """By period from now. Each origin's IBNR follows the chain ladder's pattern.

    The tail takes one period more. A fall in the pattern counts as no payment.
    """
    steps, found = pattern(to_ultimate), np.zeros(to_ultimate.size)
    ages = amounts.shape[1] - 1 - amounts.notna().to_numpy()[:, ::-1].argmax(axis=1)
    for age, amount in zip(ages, ibnr, strict=True):
        left = steps[age + 1 :]
        if left.any():
            found[: left.size] += amount * left / left.sum()
        else:
            found[0] += amount
    return found


def pattern(to_ultimate: Floats) -> Floats:
    """The share of an origin's claims that falls in each period, and then in the tail."""
    known = np.divide(1, to_ultimate, out=np.ones(to_ultimate.size), where=to_ultimate > 0)
    steps: Floats = np.maximum(np.diff(known, prepend=0.0, append=1.0), 0.0)
    steps /= steps.sum()
    return steps
