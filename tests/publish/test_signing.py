"""Signing a close, and checking that it is as it was signed."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing

import duckdb
import pytest

from tarifa.errors import DataError
from tarifa.load.readers.folder import matches
from tarifa.warehouse.checksums import RECORD
from tarifa.warehouse.signatures import is_date_signed
from tests.harness import Close, in_process, quick_close
from tests.pages import Page
from tests.publish.kept_closes import (
    DAY,
    EARLIER,
    SIGNER,
    TRIANGLE,
    contents,
    republish,
    sign,
)

pytestmark = pytest.mark.slow


def test_signing_freezes_the_close_with_who_when_and_its_inputs(folder, out):
    kept = out.close(DAY).parent
    assert "Draft: this close is not signed" in Page(kept / "report.html").text
    assert sign(folder).returncode == 0
    assert json.loads((kept / "signature.json").read_text())["by"] == SIGNER
    assert f"Signed by {SIGNER} on" in Page(kept / "report.html").text
    history = Close(out.root, "").frame("from history.closes order by as_of")
    assert history.signed_by.fillna("").tolist() == ["", SIGNER]
    assert (kept / "inputs" / "curves" / "bonds.csv").exists()
    assert "secret" not in (kept / "inputs" / "company.toml").read_text()
    assert out.versions(DAY) == []
    assert "already signed" in sign(folder).stderr
    assert matches(folder, "**/bonds.csv") == [folder / "company" / "curves" / "bonds.csv"]

    frozen = contents(out.root)
    refused = in_process("run", folder / "company", "--out", out.root)
    assert (refused.returncode, f"signed by {SIGNER}" in refused.stderr) == (1, True)
    with pytest.raises(DataError, match="--reopen"):
        republish(out, ibnr=99)
    assert contents(out.root) == frozen


def test_an_earlier_date_is_signed_in_the_latest_history(folder, out):
    assert sign(folder, "--as-of", EARLIER).returncode == 0
    latest = Close(out.root, "")
    assert latest.frame("from history.closes").signed_by.fillna("").tolist() == [SIGNER, ""]
    assert latest.value("select signed_by is null and year(as_of) = 2024 from audit.run")


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("exports/a.csv", "20,", "21,", "a.csv (a) differs"),
        ("company/curves/other.csv", "", "term,rate\n1,0.07\n", "curves/other.csv is new"),
        ("company/own/models/a.sql", "", "select 1 as a", "own/models/a.sql is new"),
        ("company/company.toml", "[notify]", "[ibnr]\ntail = 1.1\n[notify]", "ibnr.tail differs"),
        ("company/company.toml", "[notify]", "[ibnr.triangles.a]\n[notify]", "ibnr.triangles.a"),
    ],
)
def test_signing_is_refused_if_the_inputs_have_changed(folder, out, file, old, new, said):
    path, before = folder / file, contents(out.root)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text((path.read_text() if old else "").replace(old, new))
    result = sign(folder)
    assert (result.returncode, said in result.stderr) == (1, True), result.stderr
    assert contents(out.root) == before


def test_signing_is_refused_if_a_query_gives_other_rows(folder):
    with closing(sqlite3.connect(folder / "prices.db")) as database, database:
        database.execute("update prices set value = 101")
    assert "query:indices/fund differs" in sign(folder).stderr


def test_the_copy_closes_to_the_same_tables_and_reopening_keeps_the_signed_version(
    folder, out, monkeypatch
):
    assert sign(folder).returncode == 0
    signed = contents(out.close(DAY).parent)
    copy = shutil.copytree(out.close(DAY).with_name("inputs"), folder / "audited")
    shutil.rmtree(folder / "exports")
    monkeypatch.delenv("PRICES")
    again = quick_close(copy, out.root, "--reopen", "The auditor asked", documents=True)
    (version,) = out.versions(DAY)
    assert contents(version) == signed
    assert verify(out).stdout.startswith(f"{version} is as it was signed")
    assert not is_date_signed(out, DAY)
    assert "What moved         none of the reserves" in again.stdout
    assert "reopened: The auditor asked" in Page(out.documents(DAY).report).text
    first = Close(version, "")
    for table in first.frame("from audit.tables where rows > 0").table_name:
        if not table.startswith("audit."):
            query = (
                f"select columns(name -> name not in ('file', 'line')) from {table} order by all"
            )
            assert again.frame(query).equals(first.frame(query)), table


def verify(out, *options):
    return in_process("verify", "--out", out.root, *options)


@pytest.fixture
def signed(folder, out):
    assert "no such signed close" in verify(out).stderr
    result = sign(folder)
    fingerprint = result.stdout.splitlines()[-1]
    assert (len(fingerprint) > 64, fingerprint in verify(out).stdout) == (True, True)
    return out.close(DAY).parent


@pytest.mark.skipif(sys.platform == "win32", reason="it has no modes")
def test_only_their_owner_can_read_the_signed_inputs(signed):
    paths = [signed / "inputs", *(signed / "inputs").rglob("*")]
    assert len(paths) > 5
    assert {path.stat().st_mode & 0o077 for path in paths} == {0}


def test_a_signed_close_stays_signed_whatever_is_deleted(folder, out, signed):
    for name in ("signature.json", RECORD, "warehouse.duckdb"):
        (signed / name).unlink()
        refused = in_process("run", folder / "company", "--out", out.root)
        assert (refused.returncode, f"signed by {SIGNER}" in refused.stderr) == (1, True), name
        assert verify(out).returncode == 1
        assert matches(folder, "**/bonds.csv") == [folder / "company" / "curves" / "bonds.csv"]


def test_verify_names_each_file_that_is_not_as_it_was_signed(out, signed):
    (signed / "minutes.txt").write_text("agreed")
    sound = verify(out, "--as-of", DAY)
    assert (sound.returncode, "minutes.txt was added" in sound.stdout) == (0, True)
    assert verify(out, "--as-of", EARLIER).returncode == 1

    def rename_the_signer(path):
        path.write_text(path.read_text().replace(SIGNER, "Another"))
        (signed / RECORD).unlink()

    def change_a_figure(path):
        with duckdb.connect(path) as connection:
            connection.execute("update reserves.summary set amount = amount + 1")

    before = contents(signed)
    for name, damage, said in [
        ("report.html", lambda path: path.write_text("other"), "differs"),
        ("inputs/curves/bonds.csv", lambda path: path.unlink(), "is gone"),
        ("inputs/policies.csv", lambda path: path.write_text("new"), "was added"),
        ("warehouse.duckdb", change_a_figure, "differs"),
        ("signature.json", rename_the_signer, "differs"),
    ]:
        damage(signed / name)
        result = verify(out)
        assert (result.returncode, f"{name} {said}" in result.stdout) == (1, True), name
        (signed / name).unlink(missing_ok=True)
        for path, content in before.items():
            (signed / path).write_bytes(content)
        assert verify(out).returncode == 0


def test_an_edited_warehouse_is_not_signed(folder, out):
    with duckdb.connect(out.close(DAY)) as connection:
        connection.execute("update reserves.summary set amount = 0")
    before = contents(out.root)
    assert "has been changed since the close was run" in sign(folder).stderr
    assert contents(out.root) == before


def test_another_versions_close_is_signed_as_it_stands(folder, out):
    """Its defaults and bundled tables were others, and it knew fewer kinds of file."""
    kept = out.close(DAY).parent
    (kept / RECORD).unlink()
    with duckdb.connect(out.close(DAY)) as connection:
        connection.execute(
            """update audit.run set version = '0.0.7',
                settings = replace(settings, '"variance"', '"old"');
            update audit.inputs set sha256 = 'other' where file like 'bundled:%'"""
        )
    (folder / "company" / "curves" / "unread.csv").write_text("term,rate\n1,0.07\n")
    report, triangle = (kept / "report.html").read_bytes(), folder / "exports" / "a.csv"
    triangle.write_text(TRIANGLE.replace("20,", "21,"))
    assert "a.csv (a) differs" in sign(folder).stderr
    triangle.write_text(TRIANGLE)
    result = sign(folder)
    assert "curves/unread.csv, assumptions.credibility" in result.stdout, result.stderr
    assert (kept / "report.html").read_bytes() == report
    assert not (kept / "inputs" / "curves" / "unread.csv").exists()
    assert verify(out).returncode == 0
