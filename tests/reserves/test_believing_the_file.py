"""What a policies file shows as active and paid is neither ended nor left owing in silence."""

import pytest

from tests.harness import CASES, valued, warnings

pytestmark = pytest.mark.slow

LATER = """
past_its_term,2019-06-01,LOAN,45,1000000,30000,single,2025-06-01,active,
ended,2019-06-01,LOAN,45,1000000,30000,single,,active,
stopped_renewing,2019-10-01,YRT,45,1000000,7000,annual,2022-10-01,,
read_as_yearly,2020-01-15,SMALL,40,1000000,1400,monthly,,active,
"""
SMALL = 'plans.SMALL = { kind = "whole_life", table = "CNSF_2000_I", interest = 0.05 }\n'


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    single, dropped = (CASES / "valuation" / name for name in ("single", "dropped"))
    plans = (dropped / "company.toml").read_text().partition("[")
    settings = SMALL + (single / "company.toml").read_text() + "".join(plans[1:])
    rows = [(folder / "policies.csv").read_text().strip() for folder in (single, dropped)]
    policies = rows[0] + "\n" + rows[1].partition("\n")[2] + LATER
    return valued(tmp_path_factory.mktemp("believed"), settings, policies=policies)


def test_a_single_premium_is_never_owed(build):
    policies = build.frame("from reserves.policies").set_index("policy_id")
    booked = policies.booked_reserve[["monthly", "paid_on_issue", "loan_monthly"]]
    assert booked.tolist() == pytest.approx([1_265_184, 1_250_310, 22_194], abs=0.5)
    assert not policies.overdue.any()


def test_renewable_cover_renews_as_far_as_it_is_paid(build):
    ages = build.frame("from reserves.policies").set_index("policy_id").age
    assert ages[["base", "rider", "yrt"]].tolist() == [40, 50, 50]
    ended = "select max(valid_to) from studies.policy_history where policy_id = 'stopped_renewing'"
    assert "stopped_renewing" not in ages
    assert str(build.scalar(ended)) == "2022-10-01"


def test_other_cover_that_is_paid_past_its_term_stops_the_close(build):
    (row,) = build.failed["unvalued_policies_are_tolerated"].sample
    assert (row["policy_id"], row["line"]) == ("past_its_term", 10)
    assert "active, although their term is over or a movement ended them: 1" in warnings(build)


def test_instalments_read_as_yearly_premiums_are_named(build):
    (warning,) = [line for line in warnings(build).splitlines() if "they are instalments" in line]
    assert "SMALL" in warning
    assert "WL" not in warning
