import pytest

from tests.closes.ledger import closed_ledger
from tests.harness import EARLIER, Close, in_process, tarifa


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example company, closed from an empty folder a year ago and today."""
    folder = tmp_path_factory.mktemp("empty")
    assert in_process("run", "--as-of", EARLIER, "--out", folder / "out").returncode == 0
    result = tarifa("run", cwd=folder)
    assert (result.returncode, result.stderr) == (0, "")
    return Close(folder / "out", result.stdout)


@pytest.fixture(scope="session")
def earlier(example):
    return Close(example.out / "closes" / EARLIER, "")


@pytest.fixture(scope="session")
def ledger(tmp_path_factory):
    return closed_ledger(tmp_path_factory)
