import shutil
import sqlite3
from contextlib import closing

import pytest

from tarifa.warehouse.folder import OutFolder
from tests.harness import quick_close, write_company
from tests.publish.kept_closes import DAY, EARLIER, SETTINGS, TRIANGLE


@pytest.fixture(scope="session")
def kept_closes(tmp_path_factory):
    """Closed at two dates, from a file outside the company's folder, one inside it and a query."""
    folder = tmp_path_factory.mktemp("keeping")
    (folder / "exports").mkdir()
    (folder / "exports" / "a.csv").write_text(TRIANGLE)
    with closing(sqlite3.connect(folder / "prices.db")) as database, database:
        database.execute("create table prices as select '2024-12-31' as date, 100.5 as value")
    write_company(folder / "company", SETTINGS, curves__bonds="term,rate\n1,0.07\n5,0.08\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PRICES", f"sqlite:///{folder / 'prices.db'}")
        for day in (EARLIER, DAY):
            quick_close(folder / "company", folder / "out", "--as-of", day, documents=True)
    return folder


@pytest.fixture
def folder(kept_closes, tmp_path, monkeypatch):
    copy = shutil.copytree(kept_closes, tmp_path / "copy", ignore=shutil.ignore_patterns("dagster"))
    monkeypatch.setenv("PRICES", f"sqlite:///{copy / 'prices.db'}")
    return copy


@pytest.fixture
def out(folder):
    return OutFolder(folder / "out")
