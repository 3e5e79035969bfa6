"""Credibility by variance, on hand-made cells and on drawn ones."""

import numpy as np
import pytest

from benchmarks import credibility
from tarifa.assumptions.adoption import write_basis
from tarifa.assumptions.back_test import write_back_test
from tarifa.assumptions.basis_rows import to_rows
from tarifa.errors import DataError
from tarifa.studies.tables import CELLS
from tests.harness import FLAT, HEAD, lapsing, lives, loaded, warnings

K, K_SELECT = 1 / 0.15**2, 1 / 0.4**2
TERM = 'kind = "term", term = 10, ages = [30, 40], table = "FLAT", interest = 0.05'


@pytest.fixture
def derive(tmp_path):
    def run(cells, settings="", **plans):
        entries = "".join(
            f"\nplans.{code} = {{ {TERM}{more and ', '}{more} }}"
            for code, more in ({"A": "", "B": ""} | plans).items()
        )
        build = loaded(tmp_path, HEAD + settings + entries, tables__FLAT=FLAT)
        build.append(CELLS, cells)
        write_basis(build)
        rows = build.frame("from assumptions.basis where origin = 'study' and volume is not null")
        blend = rows.credibility * rows.observed.fillna(0) + (1 - rows.credibility) * rows.prior
        assert (blend + rows.margin).tolist() == pytest.approx(rows.value.tolist())
        return build

    return run


def values(build, plan, name):
    query = "from assumptions.basis where basis = 'best_estimate' and plan = ? and assumption = ?"
    return build.frame(query + " order by policy_year", plan, name).value.tolist()


def test_the_company_and_then_the_plan_by_hand(derive):
    build = derive([lives(40, 5000, plan="A"), lives(10, 5000, plan="A", policy_year=1)])
    company = (40 + K) / (50 + K)
    assert values(build, "B", "mortality") == pytest.approx([company])
    assert values(build, "A", "mortality") == pytest.approx(
        [company * (40 + K) / (50 * company + K)]
    )
    first = (10 + K_SELECT) / (50 * company + K_SELECT)
    assert values(build, "B", "selection") == pytest.approx([first, 1, 1, 1, 1, 1])


def test_unequal_sums_count_as_fewer_deaths(derive):
    """Half the lives hold 1 and half hold 3, so a death is worth 2^2 / 5 of one."""
    amounts = {"exposure_amount": 2e4, "exposure_amount_squared": 5e4, "completed_amount": 100}
    build = derive([lives(50, 1e4, plan="A", **amounts)])
    assert values(build, "B", "mortality") == pytest.approx([(40 + K) / (80 + K)])


@pytest.mark.parametrize("year", [2, 8])
@pytest.mark.parametrize(
    ("stated", "extra", "level"),
    [
        ("mortality_multiplier = 2.5", 0, 2.5),
        ("", 1.5, 1),
        ("pricing.mortality_multiplier = 2.5", 0, 2.5),
    ],
)
def test_a_rated_plan_or_policy_moves_no_other(derive, stated, extra, level, year):
    rated = lives(250, 1e4, plan="A", extra_mortality=extra, policy_year=year)
    build = derive([rated, lives(700, 7e4, plan="B", policy_year=year)], A=stated, C="")
    found = [values(build, plan, "mortality")[0] for plan in "ABC"]
    assert found == pytest.approx([level, 1, 1])
    assert "experience rejects" not in warnings(build)


def test_a_heavy_plan_that_nobody_declared_is_kept_inside_its_own_interval(derive):
    build = derive([lives(50, 1000, plan="A"), lives(700, 7e4, plan="B")], C="")
    # The 0.5% point of chi-squared on 100 degrees of freedom is 67.328.
    assert values(build, "A", "mortality") == pytest.approx([67.328 / 2 / 10], rel=1e-4)
    assert values(build, "C", "mortality") == pytest.approx([1])
    assert "A: the study puts mortality far above the prior" in warnings(build)


def test_one_large_claim_does_not_force_a_plan_up(derive):
    amounts = {"exposure_amount": 1050, "exposure_amount_squared": 3500, "completed_amount": 60}
    build = derive([lives(11, 1001, plan="A", **amounts), lives(700, 7e4, plan="B")])
    assert values(build, "A", "mortality")[0] < 1.4
    assert "experience rejects" not in warnings(build)


def test_light_select_years_leave_the_level_alone(derive):
    build = derive([lives(5, 1000, plan="A", policy_year=year) for year in range(1, 6)])
    assert values(build, "A", "mortality") == [1]
    assert values(build, "A", "selection")[:5] == pytest.approx(
        [(5 + K_SELECT) / (10 + K_SELECT)] * 5
    )


@pytest.mark.parametrize(("later", "level"), [([], 1.8), ([lives(1000, 1e5, plan="A")], 1)])
def test_heavy_select_years_carry_on_until_later_years_say_otherwise(derive, later, level):
    build = derive([lives(360, 2e4, plan="A", policy_year=year) for year in (1, 2, 3)] + later)
    (found,) = values(build, "A", "mortality")
    assert found == pytest.approx(level, rel=0.02)
    assert found * np.array(values(build, "A", "selection")[:3]) == pytest.approx(1.8, rel=0.02)
    name = "selection" if later else "mortality"
    assert f"the study puts {name} far above the prior" in warnings(build)


def test_riders_are_not_pooled_with_assured_lives(derive):
    cells = [lives(300, 1e4, plan="A", is_rider=True), lives(100, 1e4, plan="B")]
    cells += [lapsing(9000, 1e4, plan="A", is_rider=True), lapsing(30, 100, plan="B")]
    build = derive(cells)
    assert values(build, "B", "mortality") + values(build, "B", "lapse")[:1] == pytest.approx(
        [1, 0.3]
    )


def test_annuitants_are_not_pooled_with_assured_lives(derive):
    annuity = 'plans.R = { kind = "annuity_due", table = "EM_82_89", interest = 0.04 }'
    build = derive([lives(2, 1e4, plan="R"), lives(100, 1e4, plan="B")], annuity)
    assert values(build, "A", "mortality") == pytest.approx([1])
    assert values(build, "R", "mortality")[0] < 0.8


def test_a_new_plan_follows_its_group(derive):
    cells = [lives(1250, 1e5, plan="A"), lives(3750, 4e5, plan="B")]
    cells += [lapsing(500, 1e4, plan="A"), lapsing(14_500, 4e4, plan="B")]
    build = derive(cells, 'study.groups.bank = ["A*"]', A2="", C="")
    for name, group, company in [("mortality", 1.25, 1), ("lapse", 0.05, 0.3)]:
        found = [values(build, plan, name)[0] for plan in ("A2", "C")]
        assert found == pytest.approx([group, company], rel=0.02)


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ('x = ["Z*"]', r"line 3: study\.groups\.x: no long-term plan matches 'Z\*'"),
        ('x = ["A"], y = ["*"]', "A is also in the group x"),
    ],
)
def test_faulty_groups_are_refused(derive, groups, cause):
    with pytest.raises(DataError, match=cause):
        derive([], f"study.groups = {{ {groups} }}")


def test_a_plan_that_hardly_lapses_keeps_its_own_rate_and_its_ratio_afterwards(derive):
    build = derive([lapsing(17, 923, plan="A"), lapsing(6000, 2e4, plan="B")])
    assert 0.018 < values(build, "A", "lapse")[0] < 0.035
    assert values(build, "A", "lapse")[-1] < 0.015
    assert "A: the study puts lapse far below the prior" in warnings(build)


def test_lapses_of_no_known_plan_are_shared_among_the_plans(derive):
    cells = [lapsing(1000, 8000, plan="A"), lapsing(1000, 8000, plan="B")]
    cells += [lapsing(4000, 4000, plan="unknown")]
    cells = [c | {"period": p, "closed_lately": True} for c in cells for p in ("study", "earlier")]
    build = derive(cells)
    assert [values(build, plan, "lapse")[0] for plan in "AB"] == pytest.approx([0.3, 0.3])
    write_back_test(build)
    assert build.frame("from assumptions.back_test").actual_to_expected.tolist() == pytest.approx(
        [1] * 3
    )
    assert "experience rejects" not in warnings(build)


def test_surrenders_pass_only_to_plans_with_a_surrender_value(derive):
    paid_up = {"plan": "A", "owes_premium": False, "issue_age": 30}
    cells = [lapsing(400, 5000, **paid_up), lapsing(0, 5000, policy_year=10, **paid_up)]
    build = derive(cells, A='surrender = "graded"', C='surrender = "graded"')
    found = [values(build, plan, "paid_up_lapse")[0] for plan in "ABC"]
    assert found == pytest.approx([0.08, 0, 0.08], rel=0.01)


def test_each_plan_is_warned_of_though_the_total_is_as_expected(derive):
    cells = [
        lives(d, 2e4, plan=p, policy_year=y) for p, d in [("A", 300), ("B", 100)] for y in (1, 8)
    ]
    cells += [lapsing(400, 1000, plan="A"), lapsing(200, 1000, plan="B")]
    stated = "best_estimate = { mortality_multiplier = 1, selection = [], lapse = 0.3 }"
    found = warnings(derive(cells, A=stated, B=stated))
    for plan, ratio, rate in [("A", 150, 40), ("B", 50, 20)]:
        rejects = f"{plan}: experience rejects the best estimate of"
        claims, rates = f"death claims were {ratio}%", f"the rate was {rate}.0% against 30.0%"
        assert f"{rejects} mortality. After the select years, {claims}" in found
        assert f"{rejects} selection. In one or more of the select years, {claims}" in found
        assert f"{rejects} lapse. In one or more policy years, {rates}" in found


@pytest.mark.parametrize(("policies", "plans", "seeds"), [(20_000, 25, 10), (500_000, 200, 2)])
def test_a_sound_company_draws_no_warning(policies, plans, seeds):
    assert credibility.false_alarms(policies, plans, range(seeds)) == 0


@pytest.mark.parametrize("policies", [300, 20_000, 500_000])
def test_the_published_rows_explain_each_value(policies):
    for seed in range(10):
        bases = credibility.adopt(*credibility.draw(seed, policies, 25)[1:], 25, "variance")[1]
        rows = [
            row for basis in bases.values() for row in to_rows(basis) if row["origin"] == "study"
        ]
        value, z, observed, prior = (
            np.array([row[name] for row in rows], dtype=float)
            for name in ("value", "credibility", "observed", "prior")
        )
        np.testing.assert_allclose(z * np.nan_to_num(observed) + (1 - z) * prior, value)
        assert value.min() > 0


def test_the_default_errs_less_than_limited_fluctuation():
    found = credibility.errors(20_000, 5, range(12))
    assert (found["variance"] < found["limited_fluctuation"]).all()
