"""Whole closes are slow, so tests that share one go to one worker, and the slowest start first."""

import pytest

from tests.closes.ledger import closed_ledger
from tests.harness import EARLIER, Close, tarifa

_SLOWEST = [
    "test_insurer",
    "test_million",
    "example",
    "test_ui",
    "test_faults",
    "test_keeping",
    "test_publishing",
    "test_partial_inputs",
    "ledger",
]


def _group(item):
    return next(
        (name for name in ("example", "ledger") if name in item.fixturenames), item.path.stem
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group(item)))
    order = {name: position for position, name in enumerate(_SLOWEST)}
    items.sort(key=lambda item: order.get(_group(item), len(order)))


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example company, whose one run in an empty folder closes a year ago and today."""
    folder = tmp_path_factory.mktemp("empty")
    result = tarifa("run", cwd=folder)
    assert (result.returncode, result.stderr) == (0, "")
    return Close(folder / "out", result.stdout)


@pytest.fixture(scope="session")
def earlier(example):
    return Close(example.out / "closes" / EARLIER, "")


@pytest.fixture(scope="session")
def ledger(tmp_path_factory):
    return closed_ledger(tmp_path_factory)
