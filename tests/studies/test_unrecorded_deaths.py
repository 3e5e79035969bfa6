"""A death claim that the policies file and the movements do not bear out."""

import pytest

from tests.harness import HEAD, valued

pytestmark = pytest.mark.slow

SETTINGS = f"""{HEAD}
files.claims.path = "claims.csv"
plans.T = {{ kind = "term", term = 10, table = "EM_82_89", interest = 0.04 }}
[plans.D]
kind = "term"
term = 10
table = "EM_82_89"
interest = 0.04
coverage = "disability"
"""
POLICIES = """
policy_id,issue_date,plan,issue_age,sum_assured,status,exit_date
IN_FORCE,2020-01-01,T,30,1000,active,
LAPSED_AFTER,2020-01-01,T,30,1000,lapse,2024-09-01
LAPSED_BEFORE,2020-01-01,T,30,1000,lapse,2024-01-01
DIED,2020-01-01,T,30,1000,death,2024-07-20
REJECTED,2020-01-01,T,30,1000,active,
REVERSED,2020-01-01,T,30,1000,active,
NOT_YET_KNOWN,2020-01-01,T,30,1000,active,
DISABLED,2020-01-01,D,30,1000,active,
"""
# Each amount is a power of two, so the total says which claims were counted.
CLAIMS = """
policy_id,occurred,reported,amount,status
IN_FORCE,2024-07-10,2024-08-01,1,paid
LAPSED_AFTER,2024-07-10,2024-10-01,2,pending
LAPSED_BEFORE,2024-07-10,2024-08-01,4,paid
DIED,2024-07-10,2024-08-01,8,paid
REJECTED,2024-07-10,2024-08-01,16,rejected
REVERSED,2024-07-10,2024-08-01,32,paid
REVERSED,2024-07-10,2024-09-01,-32,paid
NOT_YET_KNOWN,2024-12-10,2025-01-05,64,pending
DISABLED,2024-07-10,2024-08-01,128,paid
"""


def test_only_claims_that_contradict_the_policies_are_warned_of(tmp_path):
    build = valued(tmp_path, SETTINGS, policies=POLICIES, claims=CLAIMS)
    (found,) = build.records("from audit.warnings where message like 'Death claims%'")
    assert "no death recorded: 2 (claims.csv:2)" in found["message"]
    assert found["at_stake"] == 1 + 2
