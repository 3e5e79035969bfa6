"""Two closes of a synthetic book. Its plans are alike, but for one cause planted in each."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tests.harness import Close, quick_close, write_company

pytestmark = pytest.mark.slow

OPENING, CLOSING = date(2023, 12, 31), date(2024, 8, 31)
BASIS = {
    "mortality_multiplier": 0.8,
    "lapse": [0.2, 0.1, 0.05],
    "premium_expense": [0.6, 0.1],
    "policy_expense": 300,
    "interest": 0.07,
    "inflation": 0.04,
}
# Nobody is expected to leave these, and nobody does.
QUIET = {"mortality_multiplier": 1e-9, "lapse": 0, "paid_up_lapse": 0}
STATED = {
    "QUIET": QUIET,
    "QUIET_CURVE": QUIET | {"interest": [0.11, 0.09, 0.06]},
}
AS_EXPECTED = {"policy_expense": 300 * 1.04 ** (8 / 12)}
REVISED = {
    "mortality": {"mortality_multiplier": 1.2},
    "lapse": {"lapse": [0.3, 0.2, 0.1]},
    "expenses": {"policy_expense": 450},
    "curve": {"interest": 0.05},
}
CAUSES = [*REVISED, "corrections", "exits", "alterations", "new_business", "currency"]
PLANS = ["CONTROL", *STATED, *CAUSES]


def settings(as_of):
    text = f'name = "Changing Life"\nsynthetic = true\nas_of = {as_of}\n'
    text += '[assumptions]\nreason = "Stated"\n'
    for plan in PLANS:
        basis = BASIS | STATED.get(plan, {})
        if as_of == CLOSING:
            basis |= AS_EXPECTED | REVISED.get(plan, {})
        currency = "USD" if plan == "currency" else "MXN"
        text += (
            f'[plans.{plan}]\nkind = "endowment"\nterm = 20\ntable = "CNSF_2000_I"\n'
            f'interest = 0.04\nsurrender = "graded"\ncurrency = "{currency}"\n'
            f'[plans.{plan}.best_estimate]\ntable = "CNSF_2000_I"\nreason = "Stated"\n'
        )
        text += "".join(f"{key} = {value}\n" for key, value in basis.items())
    return text


def policy(plan, number, issued):
    return {
        "policy_id": f"{plan}-{number}",
        "plan": plan,
        "issue_date": issued,
        "issue_age": 30 + 2 * number,
        "sum_assured": 100_000,
        "annual_premium": 4_000,
        "frequency": [1, 2, 4, 12][number % 4],
    }


def files(as_of):
    policies = [
        policy(plan, number, OPENING - timedelta(40 + 431 * number))
        for plan in PLANS
        for number in range(12)
    ]
    dollar = pd.DataFrame({"date": pd.date_range("2010-01-31", CLOSING, freq="ME")})
    found = {"indices__USD": dollar.assign(value=17 + 2 * (dollar.date > str(OPENING)))}
    if as_of == CLOSING:
        policies.append(policy("new_business", 12, date(2024, 3, 10)))
        policies.append(policy("corrections", 12, date(2015, 3, 10)))
        found["movements"] = (
            "policy_id,date,movement,sum_assured\n"
            "exits-9,2024-05-20,death,\n"
            "alterations-7,2024-02-15,sum_change,150000\n"
        )
    return found | {"policies": pd.DataFrame(policies)}


@pytest.fixture(scope="module")
def closes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changes")
    found = []
    for as_of in (OPENING, CLOSING):
        company = write_company(folder / "company", settings(as_of), **files(as_of))
        result = quick_close(company, folder / "out", documents=True)
        base = result.frame("from adequacy.reserves where scenario = 'base'")
        found.append(base.set_index("plan").best_estimate)
    return result, *found


@pytest.fixture(scope="module")
def steps(closes):
    return closes[0].frame("from adequacy.changes").pivot_table("amount", "plan", "step")


def test_it_runs_from_the_kept_close_to_this_one_with_nothing_left_over(closes, steps):
    _, opening, closing = closes
    assert steps.opening.to_dict() == pytest.approx(opening.to_dict())
    assert steps.closing.to_dict() == pytest.approx(closing.to_dict())
    assert (steps.unexplained.abs() < 0.01).all()


@pytest.mark.parametrize("cause", [c for c in CAUSES if c not in ("corrections", "currency")])
def test_a_cause_planted_alone_lands_on_its_own_line(steps, cause):
    moved = steps.loc[cause] - steps.loc["CONTROL"]
    assert abs(moved.closing) > 500
    assert moved[cause] == pytest.approx(moved.closing, abs=0.01)
    assert moved.drop([cause, "closing"]).abs().max() < 0.01


def test_a_policy_that_the_last_close_missed_corrects_the_opening(closes, steps):
    value = closes[0].value(
        "select best_estimate from adequacy.policies where policy_id = 'corrections-12'"
    )
    moved = steps.loc["corrections"] - steps.loc["CONTROL"]
    # From there on it runs off like any other.
    running = moved[["corrections", "interest", "expected_flows", "exits"]]
    assert moved.corrections > 0.8 * value
    assert running.sum() == pytest.approx(value)
    assert steps.corrections.drop("corrections").abs().max() < 0.01


def test_only_the_exchange_rate_separates_a_foreign_plan_from_the_control(steps):
    control, foreign = steps.loc["CONTROL"], steps.loc["currency"]
    others = control.index.drop(["currency", "closing"])
    assert foreign[others].tolist() == pytest.approx((17 * control[others]).tolist(), abs=0.01)
    assert foreign.currency == pytest.approx((19 - 17) * control.closing)


@pytest.mark.parametrize("plan", STATED)
def test_when_all_goes_as_expected_only_time_and_the_flows_move_it(steps, plan):
    own = steps.loc[plan]
    others = own.drop(["opening", "interest", "expected_flows", "closing"])
    assert others.abs().sum() < 0.001 * abs(own.closing - own.opening)


def test_interest_is_the_rate_on_the_opening_and_the_flows(steps):
    own, years = steps.loc["QUIET"], 8 / 12
    on_opening = own.opening * (1.07**years - 1)
    assert 0 < own.interest - on_opening < own.expected_flows * (1.07**years - 1)


def test_a_first_close_says_why_it_has_none(closes):
    first = Close(closes[0].out / "closes" / str(OPENING), "")
    reason = first.value(
        "select skip_reason from audit.tables where table_name = 'adequacy.changes'"
    )
    assert "no earlier close" in reason
