"""The reserves of the terms that the shared closes lack, from a policies file and from extracts."""

import pandas as pd
import pytest

from tarifa.explain import explanation
from tarifa.reserves.factors import write_factors
from tarifa.reserves.funds import write_funds
from tarifa.warehouse import audit
from tests.harness import HEAD, loaded, modelled, run_models

pytestmark = pytest.mark.slow

BASIS = 'table = "CNSF_2000_I", interest = 0.04, ages = [38, 42]'
SETTINGS = f"""{HEAD}
[plans]
DOT = {{ kind = "endowment", term = 10, surrender = 1, {BASIS} }}
MEAN = {{ kind = "endowment", term = 10, surrender = 1, valuation = "mean", {BASIS} }}
SINGLE = {{ kind = "endowment", term = 10, premium_term = 1, {BASIS} }}
REFUND = {{ kind = "annuity_due", deferral = 15, refund_on_death = true, {BASIS} }}
UNITS = {{ kind = "unit_linked", term = 10, fund.growth = 0.1, {BASIS} }}
GROUP = {{ kind = "short_term", loss_ratio = 0.6 }}
"""
USUAL = {"plan": "DOT", "issue_date": "2019-03-31", "issue_age": 40, "sum_assured": 500_000}
GROUP = {"plan": "GROUP", "issue_date": "2024-10-01"}
POLICIES = {
    "weekly": {"frequency": 52},
    "monthly": {"frequency": 12, "paid_to": "2024-11-30"},
    "own_term": {"term": 15},
    "own_premium_term": {"premium_term": 7, "frequency": 4},
    "mean": {"plan": "MEAN", "frequency": 2},
    "single": {"plan": "SINGLE", "issue_date": "2024-06-01", "frequency": 12},
    "refund": {"plan": "REFUND", "frequency": 12, "sum_assured": 2000},
    "group": GROUP,
    "group_quarterly": GROUP | {"frequency": 4, "issue_date": "2024-11-15"},
    "group_ending": GROUP | {"expiry_date": "2025-04-01"},
    "paid_up": {"plan": "MEAN"},
    "extended": {},
    "units_paid_up": {"plan": "UNITS"},
}
CONVERTED = {
    "paid_up": {"status": "paid_up", "sum_assured": 200_000},
    "extended": {"status": "extended_term", "expiry_date": "2027-08-10"},
    "units_paid_up": {"status": "paid_up", "sum_assured": 200_000},
}


def files(form):
    rows = [USUAL | {"policy_id": k, "annual_premium": 45_000} | v for k, v in POLICIES.items()]
    if form == "policies":
        moves = pd.DataFrame(
            {"policy_id": k, "date": "2023-08-10"} | v for k, v in CONVERTED.items()
        )
        return {
            "policies": pd.DataFrame(rows),
            "movements": moves.rename(columns={"status": "movement"}),
        }
    first = [row | {"extract_date": "2024-11-30"} for row in rows]
    last = [
        row | {"extract_date": "2024-12-31"} | CONVERTED.get(row["policy_id"], {}) for row in rows
    ]
    return {"extracts": pd.DataFrame([*first, *last])}


@pytest.mark.parametrize("form", ["policies", "extracts"])
def test_their_reserves_add_up(tmp_path, form):
    settings = SETTINGS + '[files.extracts]\npath = "extracts.csv"' * (form == "extracts")
    build = loaded(tmp_path / "company", settings, **files(form))
    build = modelled(build, tmp_path, "tag:before_python")
    write_factors(build)
    write_funds(build)
    run_models(
        build,
        "policy_history",
        "exchange_rates",
        "index_periods",
        "cessions",
        "ceded_valuations",
        "policies",
    )
    company = build.company
    run = company.model_dump(include={"as_of", "currency"}) | {
        "settings": company.model_dump_json()
    }
    build.append(audit.RUN, [run])
    build.append(audit.TABLES, [{"table_name": f"raw.{name}"} for name in files(form)])
    for policy_id in POLICIES:
        found = explanation(build.connection, policy_id)
        assert found.totals["booked_reserve"][1] > 0, policy_id
        for computed, stored in found.totals.values():
            assert computed == pytest.approx(stored, rel=1e-9, abs=1e-6), found.text
        assert ("A short-term plan is not projected." in found.text) == ("group" in policy_id)
