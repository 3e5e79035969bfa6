"""An endowment on extended term, whose row states an expiry at or near its term."""

import pytest

from tests.harness import HEAD, valued

pytestmark = pytest.mark.slow

PLAN = """
[plans.DOT]
kind = "endowment"
term = 10
table = "CNSF_2000_I"
interest = 0.04
surrender = 1
"""
EXPIRIES = {"unstated": "", "term": "2026-05-28", "eve": "2026-05-27", "sooner": "2026-01-28"}


def test_the_last_day_of_cover_keeps_the_pure_endowment(tmp_path):
    policies = "policy_id,issue_date,plan,issue_age,sum_assured\n"
    movements = "policy_id,date,movement,expiry_date\n"
    for name, expiry in EXPIRIES.items():
        policies += f"{name},2016-05-28,DOT,40,100000\n"
        movements += f"{name},2023-05-28,extended_term,{expiry}\n"
    build = valued(tmp_path, HEAD + PLAN, policies=policies, movements=movements)
    reserve = build.frame("from reserves.policies")
    reserve = reserve.set_index("policy_id").reserve
    assert reserve["unstated"] > 50_000
    assert reserve[["term", "eve"]].tolist() == pytest.approx([reserve["unstated"]] * 2)
    assert reserve["sooner"] < 1_000
