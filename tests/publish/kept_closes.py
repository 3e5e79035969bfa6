"""Two small closes in one output folder, which the tests of keeping and signing copy."""

from datetime import date

from tarifa.publish.step import publish
from tarifa.warehouse.build import Build
from tests.harness import HEAD, in_process

TRIANGLE = "origin,1,2\n2023,10,15\n2024,20,\n"
IBNR = "select ibnr from history.closes order by as_of"
DAY, EARLIER = date(2024, 12, 31), date(2023, 12, 31)
SIGNER = "The <actuary>"
SETTINGS = f"""{HEAD}
[files."triangles/a"]
path = "../exports/a.csv"

[files."indices/fund"]
query = "select date, value from prices"
database = "PRICES"

[notify]
webhook = "http://127.0.0.1:9/secret"
events = []
"""


def republish(out, ibnr=None, reopen=None):
    """The last build again, in a second. `ibnr` makes it another close."""
    with out.locked(), Build.resume(out) as build:
        if ibnr:
            build.connection.execute("update reserves.summary set amount = ?", [ibnr])
        publish(build, out, {}, reopen)


def sign(folder, *options):
    return in_process("sign", folder / "company", "--by", SIGNER, "--out", folder / "out", *options)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".tarifa" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in files}
