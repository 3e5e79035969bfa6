"""The months of a ledger and of the claims register, against those before them."""

import numpy as np
import pandas as pd
import pytest

from tests.harness import HEAD

from .months import breaks, judged

LEDGER = HEAD + '[files.expenses]\npath = "ledger.csv"\naccounts = { "5*" = "expenses" }\n'
REGISTER = HEAD + '[files.claims]\npath = "register.csv"\n'


def ledger():
    """With a bonus that trebles December's spend."""
    rows = [
        (year, month, f"5{account}01", "OPS", 1000 * account * (3 if month == 12 else 1) + month)
        for year in (2023, 2024)
        for month in range(1, 13)
        for account in range(1, 6)
    ]
    return pd.DataFrame(rows, columns=["year", "month", "account", "cost_center", "amount"])


def in_may(rows):
    return (rows.year == 2024) & (rows.month == 5)


def since_may(rows):
    return (rows.year == 2024) & (rows.month >= 5)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda r: r, []),
        (lambda r: r.assign(account=r.account.mask(since_may(r), r.account + "9")), []),
        (lambda r: r.assign(amount=r.amount.mask(since_may(r), r.amount * 2)), []),
        (lambda r: r.assign(amount=r.amount.mask(in_may(r), r.amount // 1000)), [(5, "amounts")]),
        (lambda r: r.assign(amount=r.amount.mask(since_may(r), r.amount * 100)), [(5, "amounts")]),
        (lambda r: r[~(in_may(r) & (r.account > "5301"))], [(5, "rows")]),
        (lambda r: r[~in_may(r)], [(5, "rows")]),
    ],
    ids=["sound", "renumbered", "doubled", "thousands", "cents from then on", "cut", "missing"],
)
def test_a_ledgers_months(tmp_path, change, expected):
    rows = change(ledger())
    # Half a year in cents would otherwise be taken for totals to date, and refused.
    found = breaks(judged(tmp_path, LEDGER + "incremental = true", ledger=rows))
    assert list(found) == expected
    assert all(message.startswith("ledger.csv") for message in found.values())


def test_yearly_investments_in_another_unit(tmp_path):
    rows = "year,opening_assets,closing_assets,net_income\n2023,9e6,1e7,7e5\n2024,1e4,1.1e4,800\n"
    build = judged(tmp_path, HEAD, investments=rows)
    assert list(breaks(build)) == [(12, "amounts")]
    assert build.scalar("select max(at_stake) from audit.continuity") == 1e7 - 1.1e4


def register():
    """One claim in ten has a rider's beside it, of the same amount."""
    rng = np.random.default_rng(0)
    reported = pd.Timestamp("2023-01-10") + pd.to_timedelta(np.sort(rng.integers(0, 720, 500)), "D")
    rows = pd.DataFrame({"occurred": reported - pd.Timedelta(days=9), "reported": reported})
    rows["amount"] = rng.lognormal(12, 1, len(rows)).round()
    return rows.loc[rows.index.repeat(1 + (rows.index % 10 == 0))].reset_index(drop=True)


def of_may(rows):
    return rows.reported.between("2024-05-01", "2024-05-31")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda r: r, []),
        (lambda r: pd.concat([r, r]), [(12, "repeats")]),
        (lambda r: pd.concat([r, r]).sort_values("reported"), [(12, "repeats")]),
        (lambda r: pd.concat([r, r[-20:]]), [(12, "repeats")]),
        (lambda r: r[~of_may(r)], [(5, "rows")]),
        (lambda r: r.assign(amount=r.amount.mask(of_may(r), r.amount / 1000)), [(5, "amounts")]),
    ],
    ids=["sound", "twice", "twice and sorted", "last month twice", "a month lost", "thousands"],
)
def test_a_registers_months(tmp_path, change, expected):
    build = judged(tmp_path, REGISTER, register=change(register()))
    assert list(breaks(build)) == expected
    sized = build.scalar("select count(*) from audit.continuity where at_stake > 0")
    assert sized == len(expected)
