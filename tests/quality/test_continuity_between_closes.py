"""A close's files against those that the close before it read."""

import json
import shutil

import pandas as pd
import pytest

from tarifa.load.step import load
from tarifa.publish.catalog import TABLES
from tarifa.quality.continuity.step import write_continuity
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, Close, in_process, quick_close, write_company
from tests.pages import Page

from .months import DECEMBER, NOVEMBER, PLANS, Book, breaks

pytestmark = pytest.mark.slow

SETTINGS = f"""{HEAD}
[files."extracts/group"]
path = "group_*.csv"
{PLANS}"""
BOOK = Book.drawn(size=200, days=[NOVEMBER, DECEMBER])
GROUP = BOOK.extracts[NOVEMBER][:50].assign(policy_id=lambda rows: "G" + rows.policy_id)
POLICIES = BOOK.extracts[NOVEMBER]
FILES = {
    "policies": POLICIES,
    "movements": POLICIES[["policy_id"]][:30].assign(date="2024-03-10", movement="lapse"),
    "claims": POLICIES[["policy_id"]][:20].assign(
        occurred="2024-02-01", reported=pd.date_range("2024-11-01", periods=20), amount=5e5
    ),
    "expenses": "year,cost_center,amount\n2023,OPS,900000\n",
}


@pytest.fixture(scope="module")
def november(tmp_path_factory):
    folder = tmp_path_factory.mktemp("november")
    company = write_company(folder / "company", SETTINGS, **FILES, group_202411=GROUP)
    return quick_close(company, folder / "out", "--as-of", NOVEMBER)


def december(folder, settings=SETTINGS, **changes):
    """The earlier extract is no longer in the folder."""
    files = FILES | {"group_202412": GROUP} | changes
    return write_company(folder, settings, **{k: v for k, v in files.items() if v is not None})


def in_thousands(rows, column):
    return rows.assign(**{column: rows[column] / 1000})


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, None),
        ({"policies": POLICIES[:170]}, "policies exits"),
        ({"policies": POLICIES.drop(columns="sex")}, "policies columns"),
        ({"group_202412": in_thousands(GROUP, "sum_assured")}, "extracts amounts"),
        ({"group_202412": None, "settings": HEAD + PLANS}, "extracts exits"),
        ({"movements": FILES["movements"][:10]}, "movements rows"),
        ({"claims": FILES["claims"][10:]}, "claims rows"),
        ({"claims": in_thousands(FILES["claims"], "amount")}, "claims amounts"),
        ({"claims": None}, "claims files"),
        ({"expenses": "year,cost_center,amount\n2023,OPS,900\n"}, "expenses amounts"),
    ],
)
def test_each_kind_of_file(november, tmp_path, changes, expected):
    build = Build.empty(connect(), TABLES)
    load(build, december(tmp_path, **changes), DECEMBER, OutFolder(november.out))
    write_continuity(build)
    found = build.records(
        "select kind || ' ' || test as name from audit.continuity where not passed"
    )
    assert [row["name"] for row in found] == [expected] * bool(expected), breaks(build)
    assert build.count("audit.continuity") > 10


def test_a_damaged_month_fails_its_data_verdict_and_its_signature_says_so(november, tmp_path):
    out = shutil.copytree(november.out, tmp_path / "out")
    accepted = '[inputs.accepted_breaks]\n2024-12.amounts = "Restated <b>sums</b>"'
    company = december(
        tmp_path / "company",
        SETTINGS + accepted,
        policies=POLICIES[:150],
        group_202412=in_thousands(GROUP, "sum_assured"),
    )
    checked = in_process("check", company, "--out", out)
    assert (checked.returncode, "error: policies.csv lacks 50 of" in checked.stderr) == (1, True)

    result = quick_close(company, out, documents=True)
    verdict = result.frame("from audit.verdicts where test = 'data'").iloc[0]
    assert (verdict.passed, "policies.csv (exits)" in verdict.text) == (False, True)
    held = november.frame("from reserves.policies").set_index("policy_id").booked_reserve
    lost = held[POLICIES.policy_id[150:]].sum()
    found = result.frame("from audit.continuity where not passed").set_index("test")
    assert found.at_stake["exits"] == pytest.approx(lost)
    assert found.at_stake["amounts"] == pytest.approx(held[GROUP.policy_id].sum())
    assert f"It touches {lost:,.0f} MXN of reserves" in result.stdout
    assert "NOT CONTINUOUS" in result.stdout

    signed = in_process("sign", company, "--by", "Actuarial", "--out", out)
    assert f"warning: signed with {verdict.text}" in signed.stdout
    kept = out / "closes" / str(DECEMBER)
    assert json.loads((kept / "signature.json").read_bytes())["despite"] == verdict.text
    assert Close(out, "").value("select signed_despite from audit.run") == verdict.text
    text = Page(kept / "report.html").text
    assert ("although its data verdict had failed" in text, "Restated <b>sums</b>" in text) == (
        True,
        True,
    )
