"""Run the gross premium valuation without a whole close, and the slow projection beside it."""

from collections import defaultdict

import pandas as pd

from tarifa.adequacy.gross_premium.step import write_gross_premium_valuation
from tarifa.adequacy.sufficiency import write_sufficiency
from tarifa.assumptions.adoption import write_basis
from tarifa.studies.own_tables import write_own_tables
from tests.adequacy.policy_by_policy import ITEMS, project
from tests.adequacy.reference_inputs import BASE
from tests.harness import run_models


def projected(build):
    """Takes a build from `valued` as far as `adequacy.policies`."""
    for write in (write_own_tables, write_basis, write_sufficiency, write_gross_premium_valuation):
        write(build)
    run_models(build, "policy_estimates", "best_estimates")
    return build


def best_estimates(source):
    return source.frame("from adequacy.policies").set_index("policy_id").best_estimate


def slowly(book, plan, shock=BASE, limit=None):
    """The flows of each of the plan's policies."""
    rows = [row for row in book.rows if row.plan == plan][:limit]
    return {row.policy_id: project(book.policy(row, shock), book.as_of) for row in rows}


def totals(policies, months=1, items=ITEMS):
    """Their flows by period of this many months, counted from 1."""
    sums = {item: defaultdict(float) for item in items}
    for flows in policies.values():
        for (item, month), amount in flows.items():
            if item in sums:
                sums[item][(month - 1) // months + 1] += amount
    return pd.DataFrame(sums, dtype=float).fillna(0).sort_index()
