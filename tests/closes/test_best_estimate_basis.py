"""Two whole closes of a small synthetic company that books its best estimate."""

import pytest

from tests.adequacy.test_booking import TRIANGLE
from tests.harness import Close, in_process, quick_close, write_company

pytestmark = pytest.mark.slow

SETTINGS = """
    name = "Booking Life"
    synthetic = true
    as_of = 2025-01-31
    adequacy.discount = 0.08

    [booking]
    basis = "best_estimate"
    solvency_capital = { 2024-11-30 = 20_000, 2024-12-31 = 30_000 }

    [plans.GROUP]
    kind = "short_term"
    loss_ratio = 0.6
    loaded_loss_ratio = 0.9

    [plans.SAVE]
    kind = "endowment"
    term = 20
    table = "CNSF_2000_I"
    interest = 0.04
    surrender = "graded"
    best_estimate = { premium_expense = 0.1, policy_expense = 300, reason = "Stated" }
    """
POLICIES = """
    policy_id,plan,issue_date,issue_age,sum_assured,annual_premium,frequency,paid_to
    A,SAVE,2015-03-10,40,100000,4000,12,2024-12-10
    B,SAVE,2022-07-01,35,200000,8000,1,2025-07-01
    C,GROUP,2024-10-01,50,50000,600,1,2025-10-01
    """
LONG_TERM = "from reserves.technical_plans where plan = 'SAVE'"


@pytest.fixture(scope="module")
def closes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("booked")
    company = write_company(
        folder / "company", SETTINGS, policies=POLICIES, triangles__life=TRIANGLE
    )
    quick_close(company, folder / "out", "--as-of", "2024-12-31", documents=True)
    return Close(folder / "out" / "closes" / "2024-12-31", ""), quick_close(
        company, folder / "out", documents=True
    )


def test_the_analysis_of_change_runs_between_the_reserves_booked(closes):
    then, now = (each.frame(LONG_TERM).iloc[0] for each in closes)
    steps = closes[1].frame("from adequacy.changes order by position").set_index("step").amount
    assert (steps.opening, steps.closing) == pytest.approx((then.reserve, now.reserve))
    assert steps.iloc[:-1].sum() == pytest.approx(steps.closing)
    assert steps.risk_margin == pytest.approx(now.risk_margin - then.risk_margin)
    assert steps.floors == pytest.approx(now.floor_added - then.floor_added)
    assert steps.receivables == pytest.approx(-steps.overdue_premiums)
    assert min(abs(steps[["risk_margin", "floors", "receivables"]])) > 100
    assert abs(steps.unexplained) < 0.01


def test_the_summary_says_what_is_booked_and_what_is_not(closes):
    result = closes[1]
    booked = result.value("select sum(reserve) from reserves.technical")
    other = result.value("select sum(amount) from reserves.net_premium_summary")
    assert f"Total to book      {booked:,.0f} MXN" in result.stdout
    assert f"Net premium basis  {other:,.0f} MXN, not booked" in result.stdout
    assert "Policy reserves" not in result.stdout
    assert "adequate: they hold the best estimate and a margin" in result.stdout


@pytest.mark.parametrize("policy", ["A", "B", "C"])
def test_explain_leads_to_the_reserve_booked(closes, policy):
    result = in_process("explain", policy, "--out", closes[1].out)
    booked = closes[1].value(
        f"select reserve from reserves.technical_policies where policy_id = '{policy}'"
    )
    assert result.returncode == 0, result.stderr
    assert f"= {booked:,.2f}" in result.stdout.partition("5. What is booked")[2]
