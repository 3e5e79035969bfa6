"""When the drawn book's claims, maturities and surrenders were paid, so that some are owed."""

from datetime import date

import numpy as np
import pyarrow as pa

from .catalogue import by_year
from .exits_and_changes import NEVER, Fates
from .policies import Days, Policies

_DAYS_TO_PAY_A_CLAIM = (10, 40)
_DAYS_TO_PAY_A_BENEFIT = (3, 15)


def claims_register(rng: np.random.Generator, claims: pa.Table, as_of: date) -> pa.Table:
    """The claims, each paid whole or still outstanding."""
    amount = claims["amount"].to_numpy()
    paid_date = _paid(rng, claims["reported"].to_numpy(), _DAYS_TO_PAY_A_CLAIM, as_of)
    is_paid = paid_date.is_valid().to_numpy(zero_copy_only=False)
    return (
        claims.append_column("paid", pa.array(amount * is_paid))
        .append_column("paid_date", paid_date)
        .append_column("outstanding", pa.array(amount * ~is_paid))
    )


def payables(
    rng: np.random.Generator, ids: pa.ChunkedArray, policies: Policies, fates: Fates, as_of: date
) -> pa.Table:
    """The maturities and surrenders, each due on the day that its endorsement was captured."""
    years = as_of.year - policies.issue_date[0].item().year + 1
    survival = by_year(policies.offers, "survival_benefit", years)[
        policies.offer, policies.age, np.minimum(policies.cover_years, years)
    ]
    size = np.where(fates.paid_up < NEVER, fates.paid_up_sum, fates.last_sum)
    matured = size * np.where(policies.on_plans(lambda plan: plan.fund), 1, survival / 1000)
    matures = policies.on_plans(lambda plan: plan.kind.endswith(("endowment", "linked")))
    matures &= (fates.end == fates.term_end) & (fates.extended_term == NEVER)
    # As in the endorsements, a surrender waits as many days as its policy's last digit.
    captured = fates.surrender + np.arange(1, len(ids) + 1) % 10
    due = np.where(matures, fates.term_end, captured)
    amount = np.round(np.where(matures, matured, fates.surrender_value), 2)
    currencies = pa.array([offer.product.plan.currency for offer in policies.offers], pa.string())
    rows = {
        "policy_id": ids,
        "item": pa.array(["surrenders", "maturities"]).take(1 * matures),
        "due_date": due,
        "amount": amount,
        "currency": currencies.take(policies.offer),
        "paid_date": _paid(rng, due, _DAYS_TO_PAY_A_BENEFIT, as_of),
    }
    return pa.table(rows).filter((due <= np.datetime64(as_of)) & (amount > 0)).sort_by("due_date")


def _paid(rng: np.random.Generator, due: Days, wait: tuple[int, int], as_of: date) -> pa.Array:
    day = due + rng.integers(*wait, due.size, endpoint=True)
    return pa.array(day, mask=day > np.datetime64(as_of))
