"""The verdict on risk premiums, on a planted book whose exposure can be added up by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from tarifa.adequacy.claim_chances import Moments
from tarifa.adequacy.risk_premiums import NOTES, thresholds, write_risk_premiums
from tarifa.adequacy.risk_premiums_tables import RISK_PREMIUMS
from tarifa.publish.history import headlines
from tarifa.publish.reports.verdicts import verdicts
from tarifa.publish.reports.wording import Words
from tarifa.reserves.factors import write_factors
from tarifa.studies.unreported_deaths import write_completion
from tests.adequacy.test_expected_flows import changed
from tests.harness import FLAT, HEAD, loaded, modelled, run_models, warnings

pytestmark = pytest.mark.slow

TERM = 'kind = "term"\nterm = 10\ntable = "FLAT"\ninterest = 0.04\nages = [30, 30]'
SETTINGS = f"""{HEAD}
[files.policies.columns]
extra_mortality = "extra_mortality"
[study]
years = 2
exclude = [[2023-01-01, 2023-12-31]]
[plans.HEAVY]
{TERM}
[plans.LIGHT]
{TERM}
mortality_multiplier = 2
[plans.USD]
{TERM}
currency = "USD"
[plans.ACC]
{TERM}
coverage = "accident"
[plans.TRIP]
kind = "short_term"
loss_ratio = 0.5
"""
NO_OTHER_VERDICT = dict.fromkeys(("plans_valued", "rates_tested"))


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Each life is exposed for 2024 alone. HEAVY dies at three times its table, LIGHT at half."""
    folder = tmp_path_factory.mktemp("book")
    sizes = {"HEAVY": 1000, "LIGHT": 3000, "USD": 100, "ACC": 100}
    policies = pd.DataFrame(
        {"policy_id": f"{plan}{n}", "plan": plan, "currency": "USD" if plan == "USD" else "MXN"}
        for plan, size in sizes.items()
        for n in range(size)
    ).assign(issue_date="2022-01-01", issue_age=30, sum_assured=1000, annual_premium=30)
    policies["extra_mortality"] = np.where(policies.plan == "USD", 0.5, 0)
    died = [f"{plan}{n}" for plan in ("HEAVY", "LIGHT") for n in range(30)] + ["USD0"]
    movements = pd.DataFrame({"policy_id": died, "date": "2024-06-01", "movement": "death"})
    claims = """
        policy_id,occurred,reported,amount
        ACC1,2024-03-01,2024-03-01,700
        ACC2,2023-03-01,2023-03-01,900
        stranger,2024-03-01,2024-03-01,5000000
    """
    dollar = "date,value\n2019-01-01,17\n2024-09-01,20\n"
    files = {"policies": policies, "movements": movements, "claims": claims}
    build = loaded(folder, SETTINGS, tables__FLAT=FLAT, indices__USD=dollar, **files)
    build = modelled(build, folder, "tag:before_python")
    write_factors(build)
    write_completion(build)
    done = ["tag:before_python,resource_type:model", "resource_type:test", "test_type:unit"]
    run_models(build, "+exposure_cells", "+exit_causes", "--exclude", *done)
    return build


def judged(build, statement=""):
    with changed(build, statement):
        write_risk_premiums(build)
        rows = build.frame(f"from {RISK_PREMIUMS}").fillna({"plan_group": "all"})
        found = verdicts(NO_OTHER_VERDICT | headlines(build, str(RISK_PREMIUMS)), Words("en"))
        return rows.set_index("plan_group"), next(found, None), warnings(build)


SOUND = "update staging.exposure_cells set death_amount = death_amount / 3 where plan = 'HEAVY';"


def test_both_sides_hold_the_same_policies_days_and_exchange_rates(book):
    rows = judged(book)[0].drop("TRIP")
    assert rows.risk_premiums.to_dict() == pytest.approx(
        {"ACC": 1000, "HEAVY": 10_000, "LIGHT": 60_000, "USD": 30_000, "all": 101_000}
    )
    assert rows.claims.to_dict() == pytest.approx(
        {"ACC": 700, "HEAVY": 30_000, "LIGHT": 30_000, "USD": 20_000, "all": 80_700}
    )
    assert rows.chance["HEAVY"] == pytest.approx(poisson.sf(29, 10))


def test_an_insufficient_group_does_not_hide_behind_the_others(book):
    rows, verdict, _ = judged(book)
    assert rows.sufficient.dropna().to_dict() == dict.fromkeys(
        ["ACC", "LIGHT", "USD", "all"], True
    ) | {"HEAVY": False}
    assert not verdict.passed
    assert str(verdict) == (
        "Risk premiums NOT sufficient: claims are 80% of them by amount, and exceed them beyond "
        "chance in "
        "1 of 4 groups; 1 more could not be tested"
    )


def test_groups_that_each_pass_can_fail_together(book):
    each_high = """update staging.exposure_cells set death_amount = death_amount
        * case plan when 'HEAVY' then 0.6 when 'LIGHT' then 2.7 else 6 end"""
    rows, verdict, _ = judged(book, each_high)
    assert rows.index[rows.sufficient.eq(False).fillna(False)].tolist() == ["all"]
    assert not verdict.passed
    assert "beyond chance for the 4 groups taken together" in verdict.detail


def test_a_sound_company_passes(book):
    assert judged(book, SOUND)[1].passed


def test_claims_not_yet_reported_are_not_expected_yet(book):
    late = """insert into staging.completion_days by name select 'study' as period, 2 as factor,
        unnest(generate_series(date '2024-07-02', date '2024-12-31', interval 1 day)) as day"""
    row = judged(book, late)[0].loc["HEAVY"]
    assert (row.risk_premiums, row.expected_claims) == pytest.approx((10_000, 7500))


def test_deaths_that_only_the_claims_file_has_stop_a_pass_but_no_failure(book):
    purged = """insert into raw.claim_amounts by name select 'gone' || n as policy_id,
        date '2024-05-01' as occurred, occurred as reported, true as is_death, 1000 as amount
        from range(80) as claims(n);"""
    _, verdict, warned = judged(book, SOUND + purged)
    assert verdict is None
    assert f"cannot be declared sufficient, as {NOTES['unrecorded']}" in warned
    assert not judged(book, purged)[1].passed


@pytest.mark.parametrize(
    ("statement", "group", "note"),
    [
        ("delete from raw.claim_amounts", "ACC", "no_register"),
        ("update staging.exposure_cells set issue_age = 31 where plan = 'USD'", "USD", "unrated"),
    ],
)
def test_a_group_that_cannot_be_tested_is_named(book, statement, group, note):
    rows, _, warned = judged(book, statement)
    assert pd.isna(rows.sufficient[group])
    assert f"of {group} are not tested, as {NOTES[note]}" in warned


def test_files_with_no_exits_give_no_verdict(book):
    rows, verdict, _ = judged(book, "delete from raw.movements")
    assert (len(rows), verdict) == (0, None)


def test_an_earlier_versions_factor_is_no_verdict():
    assert not list(verdicts(NO_OTHER_VERDICT | {"sufficiency_factor": 1.6}, Words("en")))


def test_one_large_death_is_about_as_likely_as_its_rate():
    q, sums = np.array([0.02, 5]), np.array([100, 1])
    moments = Moments(*(q @ sums**power for power in (1, 2, 3)))
    assert moments.chance_of(105) == pytest.approx(0.02, rel=0.2)


@pytest.mark.parametrize("groups", [1, 40])
def test_a_company_on_its_table_seldom_fails(groups):
    random, closes = np.random.default_rng(1), 2000
    expected = np.geomspace(0.05, 100, groups + 1)[1:]
    sums = random.lognormal(0, 1, (groups, 300))
    moments = np.stack([expected * (sums**power).mean(axis=1) for power in (1, 2, 3)], axis=1)
    claims = np.array(
        [
            random.poisson(n / 300, (closes, 300)) @ own
            for n, own in zip(expected, sums, strict=True)
        ]
    )
    tests = zip(
        [*moments, moments.sum(axis=0)],
        [*claims, claims.sum(axis=0)],
        thresholds(list(moments[:, 0])),
        strict=True,
    )
    failed = [[Moments(*own).chance_of(x) < limit for x in seen] for own, seen, limit in tests]
    assert 0 < np.any(failed, axis=0).mean() < 0.015
