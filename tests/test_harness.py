"""What the other tests rely on."""

import pandas as pd
import pytest

ROWS = pd.DataFrame({"reserve": [1.0], "adequate": [True]})


@pytest.mark.parametrize(
    "holds",
    [
        lambda rows: rows.adequate.all(),
        lambda rows: not rows.isna().any(axis=None),
        lambda rows: rows.reserve.to_numpy() == pytest.approx(1),
        lambda rows: rows.reserve.to_numpy() == pytest.approx(rows.reserve),
    ],
)
def test_nothing_is_true_of_no_rows(holds):
    assert holds(ROWS)
    with pytest.raises(AssertionError, match="no rows"):
        holds(ROWS[:0])
