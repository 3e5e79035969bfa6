"""`tarifa init --exports` writes a company that closes as it lies."""

import pandas as pd
import pytest

from tests.harness import close, in_process

pytestmark = pytest.mark.slow


def named(company, folder):
    return {name for path in company.glob(f"{folder}/*") for name in pd.read_csv(path).policy_id}


def test_the_close_opens_and_ends_at_the_extracts(tmp_path):
    company = tmp_path / "company"
    assert in_process("init", company, "--exports", "--policies", 2000).returncode == 0
    assert not {"policies.csv", "movements.csv"} & {path.name for path in company.iterdir()}
    result = close(company, tmp_path / "out")
    assert result.skipped() == {}
    listed = result.frame("from studies.disagreements")
    assert set(listed.kind) == {"only_in_movements"}
    assert set(listed.policy_id) == named(company, "endorsements") - named(company, "extracts")
    for section, month in [("opening", 202312), ("closing", 202412)]:
        extract = pd.read_csv(company / "extracts" / f"in_force_{month}.csv", index_col="policy_id")
        found = result.frame(f"from reserves.policy_movements where section = '{section}'")
        assert sorted(found.policy_id) == extract.index.tolist()
        level = found[found.plan.isin(["DOT20", "TEMP20", "OV"])]
        assert level.sum_assured.tolist() == pytest.approx(
            extract.sum_assured[level.policy_id].tolist(), rel=1e-12
        )
