"""From a claims register to each claim's amount and what is left to pay."""

import pytest

from tests.harness import HEAD, loaded, warnings

SETTINGS = HEAD + 'files.claims.path = "register.csv"\n'
REGISTER = """
    claim_id,policy_id,occurred,reported,currency,amount,paid_date,paid,outstanding,status
    twice,A,2024-01-10,2024-02-01,MXN,1000,2024-03-01,500,0,paid
    twice,A,2024-01-10,2024-02-01,MXN,1000,2024-04-01,500,0,paid
    half,B,2024-01-10,2024-02-01,MXN,1000,2024-03-01,400,600,pending
    open,C,2024-01-10,2024-02-01,MXN,1000,,0,1000,pending
    reserved_then_paid,D,2024-01-10,2024-02-01,MXN,1000,,0,1000,pending
    reserved_then_paid,D,2024-01-10,2024-02-01,MXN,1000,2024-05-01,900,0,paid
    paid_next_year,E,2024-11-10,2024-12-01,MXN,1000,2025-01-05,1000,0,paid
    reported_next_year,F,2024-11-10,2025-01-02,MXN,1000,,0,1000,pending
    rejected,G,2024-01-10,2024-02-01,MXN,1000,,0,1000,rejected
    dollars,H,2024-07-10,2024-08-01,USD,100,,0,100,pending
"""
DOLLAR = "date,value\n2024-06-30,18\n2024-12-31,20\n"


def test_each_claim_counts_once_in_the_reporting_currency(tmp_path):
    build = loaded(tmp_path, SETTINGS, register=REGISTER, indices__usd=DOLLAR)
    found = {
        r["claim_id"]: (r["amount"], r["payable"]) for r in build.records("from raw.claim_amounts")
    }
    assert found == {
        "twice": (1000, 0),
        "half": (1000, 600),
        "open": (1000, 1000),
        "reserved_then_paid": (900, 0),
        "paid_next_year": (1000, 1000),
        "reported_next_year": (1000, 0),
        "rejected": (0, 0),
        "dollars": (1800, 2000),
    }
    latest = "select sum(amount) from raw.triangles where period_end = '2024-12-31'"
    assert build.scalar(latest) == 6700
    assert build.scalar("select is_death from raw.claim_amounts where claim_id = 'rejected'")


@pytest.mark.parametrize(("status", "payable"), [("pending", 5), ("paid", 0), ("", None)])
def test_without_payments_the_status_says_what_is_payable(tmp_path, status, payable):
    register = f"occurred,reported,amount,status\n2024-01-01,2024-02-01,5,{status}\n"
    build = loaded(tmp_path, SETTINGS, register=register)
    assert build.scalar("select payable from raw.claim_amounts") == payable


def test_a_repeated_amount_with_no_payments_is_questioned(tmp_path):
    register = "claim_id,occurred,reported,amount\n" + "1,2024-01-01,2024-02-01,5\n" * 2
    assert "same amount on several rows" in warnings(loaded(tmp_path, SETTINGS, register=register))


def test_a_file_of_the_usual_name_keeps_its_meaning_and_is_asked_about(tmp_path):
    build = loaded(
        tmp_path, claims="occurred,reported,amount,Estatus\n2024-01-01,2024-02-01,5,rechazado\n"
    )
    assert build.scalar("select amount from raw.claim_amounts") == 5
    assert "is 'Estatus' the claim_status?" in warnings(build)


@pytest.mark.parametrize(("amount", "warned"), [(100, True), (2000, False)])
def test_a_claim_left_in_its_policys_currency_is_noticed(tmp_path, amount, warned):
    policies = "policy_id,issue_date,currency,sum_assured\nA,2020-01-01,USD,100\n"
    claims = f"policy_id,occurred,reported,amount\nA,2024-01-01,2024-02-01,{amount}\n"
    build = loaded(tmp_path, policies=policies, claims=claims)
    assert ("name no currency" in warnings(build)) == warned
