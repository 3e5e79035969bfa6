"""The drawn book as the company's files: policies, movements and claims."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .catalogue import by_age
from .exits_and_changes import NEVER, Fates
from .policies import Days, Policies

Row = tuple[str, Days, dict[str, Any]]
"""A movement, each policy's date for it or NEVER, and the other columns of its rows."""


def ledger_files(policies: Policies, fates: Fates, as_of: np.datetime64) -> dict[str, pa.Table]:
    numbers = pa.array(np.arange(1, policies.age.size + 1)).cast(pa.string())
    ids = pc.binary_join_element_wise("SYN", pc.utf8_lpad(numbers, 7, "0"), "")
    issued = {
        "policy_id": ids,
        "issue_date": policies.issue_date,
        "plan": pa.array([offer.product.code for offer in policies.offers]).take(policies.offer),
        "issue_age": policies.age,
        "sex": pa.array(["M", "F"]).take(1 * policies.female),
        "smoker": pa.array(["no", "yes"]).take(1 * policies.smoker),
        "sum_assured": policies.sum_assured,
        "annual_premium": np.round(policies.sum_assured * policies.rate, 2),
        "frequency": policies.frequency,
        "paid_to": _paid_to(policies, fates, as_of),
        "channel": pa.array(["agents", "bank", "direct"]).take(policies.channel),
    }
    claims = {
        "policy_id": ids,
        "occurred": fates.death,
        "reported": fates.death_reported,
        "amount": np.round(fates.claim * policies.exchange_rate, 2),
    }
    paid = (fates.death_reported <= as_of) & (fates.claim > 0)
    rows = [*_movements(policies, fates), *_renewals(policies, fates, as_of)]
    ledger = pa.concat_tables((_known(ids, row, as_of) for row in rows), promote_options="default")
    return {
        "policies": pa.table(issued),
        "movements": ledger.sort_by([("date", "ascending"), ("policy_id", "ascending")]),
        "claims": pa.table(claims).filter(paid).sort_by("reported"),
    }


def _known(ids: pa.Array, row: Row, as_of: np.datetime64) -> pa.Table:
    movement, day, values = row
    known = values.get("reported_date", day) <= as_of
    columns = {name: column[known] for name, column in ({"date": day} | values).items()}
    table = pa.table({"policy_id": ids.filter(known)} | columns)
    return table.add_column(2, "movement", pa.repeat(movement, len(table)))


def _movements(policies: Policies, fates: Fates) -> list[Row]:
    matures = policies.on_plans(lambda plan: plan.kind.endswith(("endowment", "linked")))
    ends = np.where(
        (fates.end == fates.term_end) & (fates.extended_term == NEVER), fates.end, NEVER
    )
    new_terms = {
        "sum_assured": fates.last_sum,
        "annual_premium": np.round(fates.last_sum * policies.rate, 2),
    }
    return [
        ("death", fates.death, {"reported_date": fates.death_reported}),
        ("sum_change", fates.sum_change, new_terms),
        ("paid_up", fates.paid_up, {"sum_assured": fates.paid_up_sum}),
        ("extended_term", fates.extended_term, {"expiry_date": fates.term_end}),
        ("not_taken", fates.not_taken, {}),
        ("lapse", fates.suspended, {}),
        ("reinstatement", fates.reinstated, {}),
        ("lapse", fates.lapse, {}),
        ("surrender", fates.surrender, {}),
        ("expiry", np.where(matures, NEVER, ends), {}),
        ("maturity", np.where(matures, ends, NEVER), {}),
    ]


def _renewals(policies: Policies, fates: Fates, as_of: np.datetime64) -> Iterator[Row]:
    """Yearly, at the attained age's rate."""
    rates = by_age(policies.offers, lambda offer: offer.tariff / 1000)
    stops = np.min([fates.not_taken, fates.lapse, fates.death + 1, fates.term_end], axis=0)
    stops = np.where(policies.on_plans(lambda plan: plan.renew_to_age), stops, policies.issue_date)
    for year in range(1, int((as_of - policies.issue_date[0]).astype(int)) // 365 + 1):
        day = policies.after(12 * year)
        premium = np.round(policies.sum_assured * rates[policies.offer, policies.age + year], 2)
        yield "renewal", np.where(day < stops, day, NEVER), {"annual_premium": premium}


def _paid_to(policies: Policies, fates: Fates, as_of: np.datetime64) -> Days:
    """The first instalment due after the valuation date, or the day that premiums stopped."""
    step = 12 // policies.frequency
    months = (as_of.astype("datetime64[M]") - policies.issue_date.astype("datetime64[M]")).astype(
        int
    )
    due = months // step * step
    next_due = policies.after(np.where(policies.after(due) <= as_of, due + step, due))
    stops = [fates.not_taken, fates.lapse, fates.surrender, fates.paid_up, fates.extended_term]
    stops.append(policies.after(12 * policies.premium_years))
    paid_to: Days = np.min([next_due, *stops], axis=0)
    return paid_to
