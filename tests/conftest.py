"""Whole closes are slow, so tests that share one go to one worker, and the slowest start first."""

import gc

import pytest

from tests.closes.ledger import closed_ledger
from tests.empty_results import refuse_empty_results
from tests.harness import EARLIER, Close, tarifa

_SLOWEST = [
    "test_ui",  # it often waits, and so leaves room for the checks that CI starts beside it
    "example",
    "test_spark",
    "test_million",
    "test_insurer",
    "test_upgrade",
    "test_plain_example",
    "test_tutorial",
    "test_own_stack",
    "ledger",
    "kept_closes",
]


def pytest_configure():
    refuse_empty_results()


def _group(item):
    return next(
        (name for name in ("example", "ledger", "kept_closes") if name in item.fixturenames),
        item.path.stem,
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The other slow files come next, and the quick ones last, so that the workers end together."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group(_group(item)))
        if "example" in item.fixturenames:  # its two closes take a minute or more
            item.add_marker(pytest.mark.slow)
    slow = {_group(item) for item in items if item.get_closest_marker("slow")}
    order = dict.fromkeys(slow, len(_SLOWEST)) | {name: n for n, name in enumerate(_SLOWEST)}
    items.sort(key=lambda item: order.get(_group(item), len(_SLOWEST) + 1))


def pytest_collection_finish():
    """All that was imported lasts, so the garbage collector need not look at it again."""
    gc.freeze()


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
