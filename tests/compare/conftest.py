import shutil

import pytest

from tarifa.warehouse.sql import connect
from tests.harness import in_process
from tests.releases.release import releases

DAY = "2023-12-31"


class Folder:
    """The first release's closes, with a copy of the last as the version that it replaced."""

    def __init__(self, out):
        self.out, self.current = out, out / "closes" / DAY / "warehouse.duckdb"
        self.first = self.keep(1)

    def keep(self, number):
        folder = self.out / "versions" / DAY / str(number)
        folder.mkdir(parents=True)
        return shutil.copyfile(self.current, folder / self.current.name)

    def edit(self, statements, path=None):
        with connect(path or self.current) as connection:
            return connection.execute(statements).fetchall()

    def set(self, patch):
        self.edit(f"update audit.run set settings = json_merge_patch(settings, '{patch}')")

    def run(self, a=f"{DAY}@1", b=DAY):
        return in_process("compare", a, b, "--out", self.out)

    def text(self, *references):
        """With single spaces, so that a row of a table can be looked for."""
        result = self.run(*references)
        assert result.returncode == 0, result.stderr
        return "\n".join(" ".join(line.split()) for line in result.stdout.splitlines())


@pytest.fixture(scope="session")
def in_english(tmp_path_factory):
    first = next(release for release in releases() if release.folder.name == "dba6fff")
    out = first.unpack(tmp_path_factory.mktemp("compare"))
    with connect(out / "closes" / DAY / "warehouse.duckdb") as connection:
        connection.execute("""update audit.run set settings = replace(settings, '"es"', '"en"')""")
    return out


@pytest.fixture
def folder(in_english, tmp_path):
    return Folder(shutil.copytree(in_english / "closes", tmp_path / "it's [out]" / "closes").parent)
