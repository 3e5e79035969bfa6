"""What a variable life floor adds to the claims of the policies in force."""

import numpy as np

from tarifa import actuarial
from tarifa.plans.product import Floats

from .block import Block
from .plan_blocks import PlanBook

_PATHS = 500


def floor_values(book: PlanBook, block: Block) -> Floats:
    """For each cell, per unit of sum assured and in the reporting currency.

    The fund is simulated from its present face and price, as the tariff simulates it from issue.
    """
    plan, cells = book.company.plans[book.code], block.cells
    values = np.zeros(len(cells))
    if not (plan.fund and plan.fund.floor):
        return values
    for product, places in book.products(cells):
        places = places[cells["status"][places] == "active"]
        if not places.size:
            continue
        names = ("age", "month", "face", "fund_earned")
        funds = np.column_stack([cells[name][places].astype(np.float64) for name in names])
        distinct, fund = np.unique(funds, axis=0, return_inverse=True)
        age, month = distinct[:, :2].astype(np.int64).T
        volatility = plan.fund.volatility
        shortfall = actuarial.floor_shortfall(
            product.reserves,
            product.fund_growth if volatility is None else min(product.fund_growth, plan.interest),
            volatility or 0.0,
            rows=age - product.contract.ages[0],
            anniversaries=month // 12,
            face=distinct[:, 2],
            elapsed=(month % 12 + 0.5) / 12,
            earned=distinct[:, 3],
            paths=_PATHS if volatility else 1,
        )
        cohort, start = block.cohort[places], month[fund]
        ahead = np.arange(12 * product.contract.years) - start[:, None]
        claims = (
            block.flows.deaths[cohort, : ahead.shape[1]] * np.repeat(shortfall, 12, axis=1)[fund]
        )
        worth = np.where(ahead >= 0, block.discount[2 * np.maximum(ahead, 0) + 1], 0.0)
        values[places] = (claims * worth).sum(axis=1) / block.flows.after[cohort, start]
    return values * block.exchange_rate
