"""Anything is true of all of no rows, so these refuse to say so in a test:

- `.all()` and `.any()` of a pandas frame or column;
- `pytest.approx`, when it is compared with an array.
"""

import sys
from functools import wraps
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

_TESTS = Path(__file__).parent
_RANDOM_PLANS = _TESTS / "actuarial"  # of which some rightly have no year to compare


def _refusing_no_rows(method, position):
    @wraps(method)
    def refusing(*arguments, **options):
        if getattr(arguments[position], "size", None) == 0:
            caller = Path(sys._getframe(1).f_code.co_filename)
            if caller.is_relative_to(_TESTS) and caller.name.startswith("test_"):
                assert caller.parent == _RANDOM_PLANS, "there are no rows, so this tests nothing"
        return method(*arguments, **options)

    return refusing


def refuse_empty_results():
    for kind in (pd.Series, pd.DataFrame):
        kind.all, kind.any = _refusing_no_rows(kind.all, 0), _refusing_no_rows(kind.any, 0)
    for kind in (type(pytest.approx(0)), type(pytest.approx(np.zeros(1)))):
        kind.__eq__ = _refusing_no_rows(kind.__eq__, 1)
