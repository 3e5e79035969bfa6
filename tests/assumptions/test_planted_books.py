"""Synthetic books with planted rates, from the policy file to the adopted basis."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.credibility import tables
from tarifa.assumptions.adoption import write_basis
from tarifa.assumptions.back_test import write_back_test
from tarifa.assumptions.basis_rows import read_bases
from tarifa.plans.basis import DEFAULT_LAPSE
from tarifa.plans.product import run_on
from tests.harness import HEAD, valued, warnings

pytestmark = pytest.mark.slow

AS_OF = pd.Timestamp("2024-12-31")
TERM = 'kind = "term", term = 20, ages = [55, 75], table = "CNSF_2000_I", interest = 0.045'
SELECTION = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)


def policies(plan, count, years, mortality=(1.0,), lapse=DEFAULT_LAPSE):
    """Issued evenly over so many years. They die at any time, and lapse on anniversaries."""
    rng = np.random.default_rng([count, years])
    issued = AS_OF - pd.to_timedelta(rng.integers(0, 365 * years, count), "D")
    age = rng.integers(55, 76, count)
    q = tables()["CNSF_2000_I"].rates(age, years) * run_on(mortality, years)
    book = pd.DataFrame({"plan": plan, "issue_date": issued, "issue_age": age, "status": "active"})
    book["exit_date"] = pd.Series(pd.NaT, index=book.index, dtype=issued.dtype)
    for year, rate in enumerate(run_on(lapse, years)):
        start, end = (issued + pd.DateOffset(years=year + n) for n in (0, 1))
        death = start + pd.to_timedelta(rng.integers(1, 365, count), "D")
        for status, day, chance in [("death", death, q[:, year]), ("lapse", end, rate)]:
            leaves = (book.status == "active") & (rng.random(count) < chance) & (day <= AS_OF)
            book.loc[leaves, "status"], book.loc[leaves, "exit_date"] = status, day[leaves]
    return book.assign(policy_id=[f"{plan}{n}" for n in range(count)], sum_assured=1e5)


def adopted(folder, plans, *books):
    entries = "".join(f"plans.{code} = {{ {TERM}{more} }}\n" for code, more in plans.items())
    build = valued(folder, HEAD + entries, policies=pd.concat(books))
    write_basis(build)
    write_back_test(build)
    assert "experience rejects" not in warnings(build)
    return build, read_bases(build.connection, "best_estimate")


def test_a_rated_plan_a_plan_that_stays_and_single_premiums(tmp_path):
    build, bases = adopted(
        tmp_path,
        {
            "STANDARD": "",
            "RATED": ", mortality_multiplier = 2.5",
            "STAYS": "",
            "SINGLE": ', premium_term = 1, surrender = "graded"',
        },
        policies("STANDARD", 16_600, 10),
        policies("RATED", 2400, 10, mortality=(2.5,)),
        policies("STAYS", 2300, 10, lapse=(0.02,)),
        policies("SINGLE", 2000, 10, lapse=(0.08,)),
    )
    assert bases["RATED"]["mortality"].value[0] == pytest.approx(2.5, rel=0.12)
    assert bases["STANDARD"]["mortality"].value[0] == pytest.approx(1, rel=0.12)
    assert max(bases["STAYS"]["lapse"].value) < 0.05
    assert bases["STANDARD"]["lapse"].value[0] == pytest.approx(0.3, abs=0.015)
    assert bases["SINGLE"]["paid_up_lapse"].value[0] == pytest.approx(0.08, abs=0.01)
    tested = build.frame("from assumptions.back_test where plan is null")
    assert tested.actual_to_expected.tolist() == pytest.approx([1, 1], rel=0.15)


def test_selection_is_not_taken_for_the_level(tmp_path):
    basis = adopted(tmp_path, {"T": ""}, policies("T", 19_000, 5, SELECTION))[1]["T"]
    assert basis["mortality"].value[0] == pytest.approx(1, abs=0.05)
    # The last two years have few deaths, and so a wider error.
    assert basis["selection"].value[:3] == pytest.approx(SELECTION[:3], abs=0.12)
    assert basis["selection"].value[3:] == pytest.approx(SELECTION[3:], abs=0.25)


def test_heavy_first_years_are_adopted_with_a_warning(tmp_path):
    build, bases = adopted(tmp_path, {"T": ""}, policies("T", 19_000, 3, (1.8,)))
    found = bases["T"]["mortality"].value[0] * bases["T"]["selection"].by_year(6)
    assert found == pytest.approx(1.8, rel=0.2)
    assert "T: the study puts mortality far above the prior" in warnings(build)
