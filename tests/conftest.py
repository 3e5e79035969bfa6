"""Whole closes are slow, so tests that share one go to one worker, and the slowest start first."""

import pytest

_SLOWEST = ["test_million", "example", "test_ui", "test_faults", "test_publishing", "ledger"]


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
