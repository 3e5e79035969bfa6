"""The gross premium valuation against the slow projection, on a book with a little of
everything."""

import math
from functools import cache
from types import SimpleNamespace

import pandas as pd
import pytest

from tarifa.adequacy.gross_premium import block
from tests.adequacy import random_book
from tests.adequacy.comparison import best_estimates, projected, slowly, totals
from tests.adequacy.policy_by_policy import ITEMS, best_estimate
from tests.adequacy.reference_inputs import SHOCKS, Book
from tests.harness import valued

pytestmark = pytest.mark.slow

each_plan = pytest.mark.parametrize("plan", random_book.PLANS)


@pytest.fixture(scope="module", params=["curves", "earned_rates"])
def valuation(request, tmp_path_factory):
    folder, settings = tmp_path_factory.mktemp(request.param), random_book.settings()
    seed = 1
    if request.param == "earned_rates":
        settings, seed = settings.replace(random_book.CURVES, ""), 2
    with pytest.MonkeyPatch.context() as patch:
        # One book on sparse matrices alone, and the other on full ones.
        patch.setattr(block, "_SPARSE_BELOW", math.inf if seed == 1 else 0)
        build = projected(valued(folder, settings, **random_book.files(seed)))
    book = Book(build, folder)
    shocks = dict(list(SHOCKS.items())[seed - 1 :: 2])  # each book takes half, as they are slow
    flows = cache(lambda plan: slowly(book, plan))
    return SimpleNamespace(build=build, book=book, flows=flows, shocks=shocks)


def assert_same_flows(found, expected):
    found, expected = found[ITEMS].align(expected, fill_value=0)
    pd.testing.assert_frame_equal(
        found, expected, rtol=1e-8, atol=1e-4, check_names=False, check_index_type=False
    )


def test_the_book_has_every_status_frequency_and_currency(valuation):
    rows = pd.DataFrame(valuation.book.rows)
    assert set(rows.plan) == set(random_book.PLANS)
    assert set(rows.status) == {"active", "paid_up", "extended_term"}
    assert set(rows.frequency) == {1, 2, 3, 4, 6, 12, 24, 26, 52}
    assert set(rows.currency) == {"MXN", "USD", "UDI"}
    assert set(best_estimates(valuation.build).index) == set(rows.policy_id)


@each_plan
def test_each_policy_agrees(valuation, plan):
    expected = {policy: best_estimate(flows) for policy, flows in valuation.flows(plan).items()}
    found = best_estimates(valuation.build)[list(expected)].to_dict()
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-4)


@each_plan
def test_each_year_of_cash_flows_agrees(valuation, plan):
    found = valuation.build.frame("from adequacy.cash_flows where plan = ?", plan)
    assert_same_flows(found.set_index("year").sort_index(), totals(valuation.flows(plan), 12))


@each_plan
def test_each_of_the_first_sixty_months_agrees(valuation, plan):
    found = valuation.build.frame("from adequacy.monthly_cash_flows where plan = ?", plan)
    assert_same_flows(found.set_index("month").sort_index(), totals(valuation.flows(plan)).loc[:60])


@each_plan
def test_each_shock_agrees(valuation, plan):
    expected = {
        name: sum(map(best_estimate, slowly(valuation.book, plan, shock).values()))
        for name, shock in valuation.shocks.items()
    }
    found = valuation.build.frame("from adequacy.reserves where plan = ?", plan)
    found = found.set_index("scenario").best_estimate[list(expected)].to_dict()
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-4)
