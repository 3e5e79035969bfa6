"""The drawn book as the office's files: policies, movements and claims."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tarifa.stages.products import Product

from .book import NEVER, Days, Fates, Policies


def ledger_files(
    rng: np.random.Generator,
    policies: Policies,
    fates: Fates,
    products: Sequence[Product],
    as_of: np.datetime64,
) -> dict[str, pa.Table]:
    count = policies.age.size
    numbers = pc.utf8_lpad(pa.array(np.arange(1, count + 1)).cast(pa.string()), 7, "0")
    ids = pc.binary_join_element_wise("SYN", numbers, "")
    issued = {
        "policy_id": ids,
        "issue_date": policies.issue_date,
        "plan": pa.array([product.code for product in products]).take(policies.plan),
        "issue_age": policies.age,
        "sex": pa.array(["M", "F"]).take(rng.binomial(1, 0.45, count)),
        "smoker": pa.array(["no", "yes"]).take(rng.binomial(1, 0.18, count)),
        "sum_assured": policies.sum_assured,
        "annual_premium": np.round(policies.sum_assured * policies.rate, 2),
        "frequency": policies.frequency,
        "paid_to": _paid_to(policies, fates, as_of),
    }
    claims = {
        "policy_id": ids,
        "occurred": fates.death,
        "reported": fates.death_reported,
        "amount": np.where(fates.paid_up < NEVER, fates.paid_up_sum, fates.last_sum),
    }
    return {
        "policies": pa.table(issued),
        "movements": _movements(ids, policies, fates, products, as_of),
        "claims": pa.table(claims).filter(fates.death_reported <= as_of).sort_by("reported"),
    }


def _movements(
    ids: pa.Array,
    policies: Policies,
    fates: Fates,
    products: Sequence[Product],
    as_of: np.datetime64,
) -> pa.Table:
    def rows(movement: str, day: Days, **values: Any) -> pa.Table:
        table = pa.table({"policy_id": ids, "date": day} | values)
        table = table.filter(values.get("reported_date", day) <= as_of)
        return table.add_column(2, "movement", pa.repeat(movement, len(table)))

    expires = np.array([product.plan.kind == "term" for product in products])[policies.plan]
    reaches_term = fates.end == fates.term_end
    new_premium = np.round(fates.last_sum * policies.rate, 2)
    parts = [
        rows("death", fates.death, reported_date=fates.death_reported),
        rows(
            "sum_change", fates.sum_change, sum_assured=fates.last_sum, annual_premium=new_premium
        ),
        rows("paid_up", fates.paid_up, sum_assured=fates.paid_up_sum),
        rows("not_taken", fates.not_taken),
        rows("lapse", fates.suspended),
        rows("reinstatement", fates.reinstated),
        rows("lapse", fates.lapse),
        rows("surrender", fates.surrender),
        rows("expiry", np.where(reaches_term & expires, fates.term_end, NEVER)),
        rows("maturity", np.where(reaches_term & ~expires, fates.term_end, NEVER)),
    ]
    ledger = pa.concat_tables(parts, promote_options="default")
    return ledger.sort_by([("date", "ascending"), ("policy_id", "ascending")])


def _paid_to(policies: Policies, fates: Fates, as_of: np.datetime64) -> Days:
    """The first instalment due after the valuation date, or the day that premiums stopped."""
    step = 12 // policies.frequency
    months = (as_of.astype("datetime64[M]") - policies.issue_date.astype("datetime64[M]")).astype(
        int
    )
    due = months // step * step
    next_due = policies.after(np.where(policies.after(due) <= as_of, due + step, due))
    stops = [fates.not_taken, fates.lapse, fates.surrender, fates.paid_up, fates.term_end]
    paid_to: Days = np.min([next_due, *stops], axis=0)
    return paid_to
