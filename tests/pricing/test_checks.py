"""The checks of a new tariff, and what a plan can do about a failure."""

import numpy as np
import pytest

from tarifa.errors import DataError
from tarifa.publish.history import headlines
from tarifa.publish.reports.verdicts import verdicts
from tarifa.publish.reports.wording import Words
from tarifa.studies import tables as studies
from tests.harness import CASES, in_process, priced

PLAN = '[plans.A]\ntable = "EM_82_89"\ninterest = 0.05\nages = [40, 41]\n'
SOUND = {"premium_expense": 0.1, "interest": 0.05, "lapse": 0.05, "target.premium_share": 0.1}
ENDOWMENT = 'kind = "endowment"\nterm = 15\nsurrender = 1\n'
SINGLE = 'kind = "whole_life"\npremium_term = 1\nsurrender = 0.9\n'
FAULTS = {
    "surrender_within_premiums": (SINGLE, {"interest": 0.1}),
    "surrender_within_asset_share": (ENDOWMENT, {"premium_expense": [2, 0.02]}),
    "covers_net_premium": ('kind = "term"\nterm = 10\n', {"mortality_multiplier": 0.5}),
    "profit_without_lapses": ('kind = "pure_endowment"\nterm = 20\n', {}),
    "profit_at_technical_rate": (ENDOWMENT, {"interest": 0.09}),
    "profit_on_small_policies": (ENDOWMENT, {"policy_expense": 900, "average_sum": 50000}),
}
RAISE = "checks.raise_premium = true\n"


def plan(lines, changes=()):
    stated = SOUND | {"table": "'EM_82_89'"} | dict(changes)
    return PLAN + lines + "".join(f"pricing.{key} = {value}\n" for key, value in stated.items())


def failed(build, code="A"):
    return set(build.frame("from pricing.checks where not passed and plan = ?", code)["name"])


def verdict(build):
    untested = dict.fromkeys(("plans_valued", "sufficiency_factor", "rates_tested"))
    (found,) = verdicts(untested | headlines(build, "pricing.checks"), Words("en"))
    return found


def test_a_sound_plan_passes(tmp_path):
    build = priced(tmp_path, plan(ENDOWMENT + RAISE))
    assert (build.count("pricing.checks"), failed(build)) == (12, set())
    assert build.scalar("select max(raised_by) from pricing.rates") == 0
    assert verdict(build).passed


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_is_flagged_and_the_least_premium_cures_it(tmp_path, name):
    lines, changes = FAULTS[name]
    before = priced(tmp_path, plan(lines, changes))
    assert name in failed(before)
    assert not verdict(before).passed
    after = priced(tmp_path, plan(lines + RAISE, changes))
    assert failed(after) == set()
    needed = before.scalar("select max(passing_premium) from pricing.checks where age = 40")
    assert after.scalar("select tariff_premium from pricing.rates where age = 40") == pytest.approx(
        needed
    )
    assert after.scalar("select min(margin) from pricing.checks") == pytest.approx(0, abs=1e-6)


def test_the_checks_agree_with_the_worksheet_and_with_repricing(tmp_path):
    changes = {"interest": 0.07, "policy_expense": 300, "average_sum": 100000}
    build = priced(tmp_path, plan(ENDOWMENT, changes))
    margins = build.frame("from pricing.checks where age = 40").set_index("name").margin
    rows = build.frame(
        "from pricing.worksheets where age = 40 and policy_year < 15 order by policy_year"
    )
    saved = rows.premium * np.cumsum(1.07**rows.policy_year)
    assert margins["surrender_within_premiums"] == pytest.approx(min(saved - rows.surrender_value))
    spare = (rows.asset_share - rows.surrender_value)[5:]
    assert margins["surrender_within_asset_share"] == pytest.approx(spare.min())
    for name, stress in [
        ("profit_without_lapses", {"lapse": 0}),
        ("profit_at_technical_rate", {"interest": 0.05}),
        ("profit_on_small_policies", {"average_sum": 50000}),
    ]:
        other = priced(tmp_path, plan(ENDOWMENT, changes | stress))
        (part,) = other.records("from pricing.methods where age = 40 and method = 'jenkins'")
        kept = part["annuity"] + 0.1 * part["profit"] / part["margin"] / part["premium"]
        profit = rows.premium[0] * kept - part["benefits"] - part["expenses"]
        assert margins[name] == pytest.approx(profit), name


def test_a_raised_premium_is_the_same_everywhere(tmp_path):
    lines = SINGLE + RAISE + "current = { premium_expense = 0.1, interest = 0.1 }\n"
    stated = {"interest": 0.1, "thousand_expense": 0, "policy_expense": 0, "selection": [1]}
    build = priced(tmp_path, plan(lines, stated))
    (rate,) = build.records("from pricing.rates where age = 40")
    assert rate["raised_by"] > 50
    assert rate["current_premium"] < rate["net_premium"] <= rate["tariff_premium"]
    (step,) = build.records("from pricing.walk where age = 40 and step = 'checks'")
    assert (step["change"], step["premium"]) == pytest.approx(
        (rate["raised_by"], rate["tariff_premium"])
    )
    first = "select premium from pricing.worksheets where age = 40 and policy_year = 1"
    assert build.scalar(first) == rate["tariff_premium"]
    text = in_process(
        "quote", tmp_path, "A", "--age", 40, "--sum", 1000, "--out", tmp_path / "out"
    ).stdout
    assert f"{rate['tariff_premium']:,.4f}" in text
    assert f"includes {rate['raised_by']:,.4f}, added to pass" in text


def test_an_accepted_failure_is_published_and_not_raised_for(tmp_path):
    lines, changes = FAULTS["covers_net_premium"]
    accept = 'checks.accept.covers_net_premium = "Preferred lives"\n'
    build = priced(tmp_path, plan(lines + accept + RAISE, changes))
    rows = build.frame("from pricing.checks where not passed")
    assert rows.accepted_because.tolist() == ["Preferred lives"] * 2
    assert verdict(build).passed
    assert "accepted with a reason on 2" in verdict(build).detail


def test_a_check_that_no_premium_can_pass_says_so(tmp_path):
    """Until year 8 costs take the whole premium, so a higher one builds no asset share."""
    build = priced(tmp_path, plan(ENDOWMENT + RAISE, {"premium_expense": [1] * 7 + [0]}))
    (row,) = build.records("from pricing.checks where not passed and age = 40")
    assert (row["name"], row["passing_premium"]) == ("surrender_within_asset_share", None)
    assert row["detail"].endswith("No premium can pass.")


def test_the_rate_of_each_band_is_checked(tmp_path):
    bands = {
        "thousand_expense": 5,
        "mortality_multiplier": 0.5,
        "bands": "[{ above = 1e5, thousand_expense = 0 }]",
    }
    build = priced(tmp_path, plan('kind = "term"\nterm = 10\n', bands))
    assert "above 100,000" in build.scalar("select detail from pricing.checks where not passed")
    build = priced(tmp_path, plan('kind = "term"\nterm = 10\n' + RAISE, bands))
    lowest = build.scalar("select min(premium) from pricing.bands")
    assert lowest == pytest.approx(build.scalar("select min(net_premium) from pricing.rates"))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('checks.accept.net = "x"\n', "there is no check 'net'"),
        ('checks.accept.covers_net_premium = " "\n', "give the reason"),
        ('checks.accept = ["covers_net_premium"]\n', "give each check a reason"),
        ("refund_on_death = true\n", "only a deferred annuity"),
    ],
)
def test_bad_settings_are_refused(tmp_path, lines, message):
    with pytest.raises(DataError, match=message):
        priced(tmp_path, plan(ENDOWMENT + lines))


def test_one_good_year_flags_the_single_premium_and_the_pension(tmp_path):
    text = (CASES / "pricing" / "one_good_year" / "company.toml").read_text()
    year = {"year": 2024, "asset_class": "total", "hardy_yield": 0.11}
    build = priced(tmp_path, text[text.index("[") :], [(studies.INVESTMENT_YIELD, [year])])
    assert {"covers_net_premium", "profit_at_technical_rate"} <= failed(build, "SINGLE")
    assert "profit_without_lapses" in failed(build, "PENSION")
    assert "profit_without_lapses" not in failed(build, "PENSION0")
