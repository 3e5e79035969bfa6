"""One plan's blocks, added up: its cash flows, its shocks, its risk margin and its verdict."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.settings.valuation import Adequacy

from .blocks import Block
from .book_value import BookValue
from .run_off import ITEMS

_RISKS = {
    "mortality": ("mortality_up", "mortality_down"),
    "lapse": ("lapse_up", "lapse_down", "mass_lapse"),
    "expense": ("expenses_up", "inflation_up"),
}
_HALF_A_CENT = 0.005


def yearly_cash_flows(base: Sequence[BookValue], funds: float) -> pd.DataFrame:
    yearly = pd.concat(pd.DataFrame(value.cash_flows()) for value in base).groupby(level=0).sum()
    yearly["funds"] = funds * (yearly.index == 0)
    yearly["present_value"] += yearly["funds"]
    yearly["net_outgo"] = yearly[[*ITEMS, "funds"]].sum(axis=1)
    yearly["premiums"] = 0.0 - yearly["premiums"]
    return yearly.set_axis(pd.Index(yearly.index + 1, name="year"))


def scenario_rows(
    settings: Adequacy,
    held: dict[str, Any],
    parts: Sequence[Block],
    base: Sequence[BookValue],
    yearly: pd.DataFrame,
) -> list[dict[str, Any]]:
    expected = sum(value.best_estimate for value in base)
    losses = {"base": 0.0}
    for name, size in settings.shocks:
        assumption, _, direction = name.rpartition("_")
        if name == "mass_lapse":
            losses[name] = size * sum(value.surrender_strain for value in base)
        else:
            shock = {assumption: size if direction == "up" else -size}
            losses[name] = sum(block.valued(shock).best_estimate for block in parts) - expected
    worst = [max(0.0, *(losses[name] for name in names)) for names in _RISKS.values()]
    capital = float(np.linalg.norm(worst))
    margin = actuarial.risk_margin(
        capital, yearly["benefits"].sum(), yearly["benefits_held"], settings.cost_of_capital
    )
    booked = {name: value for name, value in held.items() if name.endswith("_reserve")}
    short = expected + held["funds"] + margin - sum(booked.values())
    return [
        {
            "plan": held["plan"],
            "scenario": name,
            **booked,
            "best_estimate": expected + held["funds"] + loss,
            "loss": loss,
            "capital": capital,
            "risk_margin": margin,
            "deficiency": short + loss if short + loss >= _HALF_A_CENT else 0.0,
            "adequate": short < _HALF_A_CENT,
        }
        for name, loss in losses.items()
    ]
