"""Extracts of only the policies in force, which miss those that came and went between two."""

from datetime import date

import pandas as pd
import pytest

from tarifa.example import init
from tarifa.example.exports import month_ends
from tests.harness import quick_close

pytestmark = pytest.mark.slow


def named(company, folder):
    return {name for path in company.glob(f"{folder}/*") for name in pd.read_csv(path).policy_id}


def test_the_close_opens_and_ends_at_the_extracts(tmp_path):
    company = tmp_path / "company"
    init(
        company,
        policies=15_000,
        exports=True,
        bare=True,
        also_at=month_ends(date(2024, 12, 31), 12),
    )
    assert not {"policies.csv", "movements.csv"} & {path.name for path in company.iterdir()}
    result = quick_close(company, tmp_path / "out")
    assert result.skipped() == {}
    listed = result.frame("from studies.disagreements")
    assert set(listed.kind) == {"only_in_movements"}
    assert set(listed.policy_id) == named(company, "endorsements") - named(company, "extracts")
    assert "Policies that only the movements name" in result.stdout
    # So small a book has plans without a claim in every year.
    warned = set(result.frame("from audit.warnings").table_name)
    assert {"adequacy.sufficiency", "adequacy.sufficiency_reserves"} <= warned
    reasons = result.frame("from audit.stages").skip_reason.dropna()
    assert reasons.str.contains("booking.basis is net_premium").any()
    for section, month in [("opening", 202312), ("closing", 202412)]:
        extract = pd.read_csv(company / "extracts" / f"in_force_{month}.csv", index_col="policy_id")
        found = result.frame(f"from reserves.policy_movements where section = '{section}'")
        assert sorted(found.policy_id) == extract.index.tolist()
        level = found[found.plan.isin(["DOT20", "TEMP20", "OV"])]
        assert level.sum_assured.tolist() == pytest.approx(
            extract.sum_assured[level.policy_id].tolist(), rel=1e-12
        )
