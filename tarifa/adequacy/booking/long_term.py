"""A plan's cells, valued as they are booked, on loaded mortality and at the technical rate."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tarifa.adequacy.gross_premium.block import POSITIONS, Block
from tarifa.adequacy.gross_premium.cells import Cells
from tarifa.adequacy.gross_premium.floors import floor_values
from tarifa.adequacy.gross_premium.outlook import Curve, Outlook
from tarifa.adequacy.gross_premium.plan_blocks import PlanBook
from tarifa.adequacy.gross_premium.tables import CELL_KEY
from tarifa.plans.basis import Assumption
from tarifa.plans.product import Floats
from tarifa.settings import Classes, SettingError

from .tables import SCENARIOS

_LOADING = 1.5
"""The regulator's loaded table is about this multiple of its base table, up to age 80."""


def booking_values(book: PlanBook, cells: Cells, outlook: Outlook) -> list[pd.DataFrame]:
    """Rows of `staging.booking_values`."""
    blocks, interest = book.blocks(cells, outlook), book.company.plans[book.code].interest
    technical = [_discounted_at(block, interest) for block in blocks]
    found = []
    for alike in zip(blocks, _loaded(book, cells, outlook, blocks), technical, strict=True):
        columns = {name: alike[0].cells[name] for name in CELL_KEY}
        for scenario, block in zip(SCENARIOS, alike, strict=True):
            columns |= {f"{scenario}_{name}": v for name, v in _unit_values(book, block).items()}
        rows = pd.DataFrame(columns | {"duration": _duration(alike[0])})
        found.append(rows.drop_duplicates(CELL_KEY))
    return found


def _loaded(book: PlanBook, cells: Cells, outlook: Outlook, blocks: list[Block]) -> list[Block]:
    """The loaded table is one of deaths that cost money. It suits no annuity and no other risk."""
    plan, table = book.company.plans[book.code], book.company.booking.loaded_table
    if plan.is_annuity:
        return [block.shocked(mortality=1 / _LOADING - 1) for block in blocks]
    if table is None or plan.coverage != "death":
        return [block.shocked(mortality=_LOADING - 1) for block in blocks]
    classes = (outlook.basis["mortality"].classes or Classes()).without_tables()
    basis = {name: item for name, item in outlook.basis.items() if name != "improvement"} | {
        "mortality": Assumption((1.0,), mortality_table=table, classes=classes),
        "selection": Assumption((1.0,)),
    }
    try:
        return book.blocks(cells, replace(outlook, basis=basis))
    except SettingError as fault:
        raise SettingError(("booking", "loaded_table"), f"on plan {book.code}, {fault}") from None


def _discounted_at(block: Block, interest: float) -> Block:
    """Costs in another currency keep that currency's curve."""
    curves = {**block.outlook.curves, block.currency: Curve((interest,))}
    return replace(block, outlook=replace(block.outlook, curves=curves))


def _unit_values(book: PlanBook, block: Block) -> dict[str, Floats]:
    values, floor = dict(block.unit_values), floor_values(book, block)
    for position in POSITIONS:
        values[f"sum_assured_{position}"] = values[f"sum_assured_{position}"] + floor
        if book.company.booking.instalments == "receivable":
            name = f"premium_{position}"
            values[name] = values[name] - block.instalments_left(position)
    return values


def _duration(block: Block) -> Floats:
    """For each cell: the chance of being in force 0, 1, ... years from now, discounted."""
    flows, month = block.flows, block.cells["month"].astype(np.int64)
    discount, cohort = block.discount[::24], block.cohort[:, None]
    dates = month[:, None] + 12 * np.arange(discount.size)
    in_force = flows.after[cohort, np.minimum(dates, flows.after.shape[1] - 1)]
    persisting = in_force * (dates < flows.cohorts.last_month[cohort]) / in_force[:, :1]
    found: Floats = persisting @ discount
    return found
