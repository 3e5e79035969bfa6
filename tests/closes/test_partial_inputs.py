"""A stage whose inputs are absent is skipped, and the others still run."""

import os
from pathlib import Path

import pandas as pd
import pytest

from tests.harness import HEAD, close, write_company

PUBLIC = os.environ.get("TARIFA_PUBLIC_DATA")


@pytest.mark.skipif(not PUBLIC, reason="TARIFA_PUBLIC_DATA is not set")
def test_a_real_census_with_no_ages_sums_or_plans(tmp_path):
    result = close(Path(PUBLIC) / "us_whole_life", tmp_path)
    found = result.frame(
        """from (
            select policy_year, sum(exposure) as lapse_exposure, sum(lapses) as lapses
            from studies.lapse group by 1
        ) full join (
            select policy_year, sum(exposure) as mortality_exposure, sum(deaths) as deaths
            from studies.mortality group by 1
        ) using (policy_year) order by 1"""
    )
    expected = pd.read_csv(Path(PUBLIC) / "us_whole_life_expected.csv")
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=5e-5)
    assert result.value("select count(expected_deaths) from studies.mortality") == 0
    assert set(result.skipped()) == {"assumptions", "pricing", "reserves", "adequacy"}
    assert "skipped (company.toml has no plans" in result.stdout


def test_plans_alone_give_a_rate_book(tmp_path):
    plan = """
        [plans."T'10 {{ ñ }}"]
        kind = "term"
        term = 10
        table = "EM_82_89"
        interest = 0.05
        pricing = { premium_expense = 0.2, target = { premium_share = 0.05 } }
    """
    odd = tmp_path / "año [1] o'k 100% {{x}}"
    result = close(write_company(odd / "company", HEAD + plan), odd / "out")
    rates = result.frame("from pricing.rates")
    assert (set(rates.plan), rates.age.tolist()) == ({"T'10 {{ ñ }}"}, list(range(15, 71)))
    assert (rates.tariff_premium > 0).all()
    assert set(result.skipped()) == {"studies", "adequacy"}
    assert "so the prior stands" in result.stdout
