"""Reads each sample triangle of the chainladder package, and compares it with a parse by pandas."""

import runpy
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tarifa.errors import DataError
from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers.faults import refuse_faults
from tarifa.load.readers.kinds.registry import KINDS
from tarifa.load.readers.source import Source
from tarifa.settings.files import FileOptions
from tarifa.warehouse.sql import connect, create_tables

_REFUSALS = {
    "two origins fall in one month": "a list of claims",
    "all its amounts are at one date": "a single diagonal",
    "column amount: '-": "a negative cumulative amount",
}
# These name each development period by its first month; the others, by its last.
_MONTHS_AFTER = {"quarterly": 2, "friedland_auto_freq_sev": 5}

Sample = dict[str, Any]
"""The package's own description of a file."""


def main(site_packages: Path) -> bool:
    """Whether none is read wrongly, or refused for a reason that the manual does not give."""
    folder = site_packages / "chainladder" / "utils" / "data"
    outcomes = defaultdict(list)
    for name, sample in runpy.run_path(str(folder / "_manifest.py"))["SAMPLES"].items():
        outcomes[_outcome(folder / f"{name}.csv", sample)].append(name)
    print(f"{sum(map(len, outcomes.values()))} triangles")
    for outcome in sorted({"read unaided", "read after advice", "read wrongly", *outcomes}):
        names = outcomes[outcome]
        listed = f": {', '.join(names)}" * (0 < len(names) < 10)
        print(f"{len(names):4} {outcome}{listed}")
    return not outcomes["read wrongly"] and not any("unexplained" in o for o in outcomes)


def _outcome(path: Path, sample: Sample) -> str:
    column = next(c for c in ("Paid", "Paid Claims", *sample["columns"]) if c in sample["columns"])
    parts = ["GRCODE" if name == "GRNAME" else name for name in sample["index"] or []]
    answers = {
        "column": column,
        "columns": {"origin": sample["origin"], "development": sample["development"]},
        "incremental": not sample["cumulative"],
        "split_by": parts,
        "blank_is_zero": True,
    }
    options: dict[str, object] = {}
    while True:
        try:
            cells = _read(path, options)
        except DataError as error:
            asked = [key for key in answers if f"Set {key} = " in str(error) and key not in options]
            if not asked:
                reasons = (why for text, why in _REFUSALS.items() if text in str(error))
                return f"refused, {next(reasons, f'unexplained ({str(error)[:200]})')}"
            options[asked[0]] = answers[asked[0]]
            continue
        if not _agree(cells, _parsed(path, sample, column, parts), sample):
            return "read wrongly"
        return "read after advice" if options else "read unaided"


def _read(path: Path, options: dict[str, object]) -> pd.DataFrame:
    kind = KINDS["triangle"]
    source = Source(path, path.name, f"triangles/{path.stem}", FileOptions.model_validate(options))
    with connect() as connection:
        create_tables(connection, [*kind.tables, UNREADABLE])
        kind.read(connection, source)
        refuse_faults(connection, kind)
        return connection.execute(
            f"""select triangle, strftime(origin_start, '%Y-%m') as origin,
            strftime(period_end, '%Y-%m') as month, amount
            from {kind.table} where amount is not null"""
        ).df()


def _parsed(path: Path, sample: Sample, column: str, parts: list[str]) -> pd.DataFrame:
    text = pd.read_csv(path, dtype=str)
    origins, periods = text[sample["origin"]], text[sample["development"]]
    months = pd.PeriodIndex(periods.where(periods.str.len() > 4, periods + "-12"), freq="M")
    cells = {
        "triangle": ["/".join([path.stem, *row]) for row in text[parts].to_numpy()],
        "origin": origins.where(origins.str.len() > 4, origins + "-01"),
        "month": (months + _MONTHS_AFTER.get(path.stem, 0)).strftime("%Y-%m"),
        "amount": text[column].astype(float),
    }
    return pd.DataFrame(cells).dropna()


def _agree(read: pd.DataFrame, parsed: pd.DataFrame, sample: Sample) -> bool:
    keys = ["triangle", "origin", "month"]
    both = read.merge(parsed, on=keys, how="outer", suffixes=("", "_parsed")).sort_values(keys)
    expected = both["amount_parsed"]
    if not sample["cumulative"]:
        expected = expected.fillna(0).groupby([both["triangle"], both["origin"]]).cumsum()
    return not both.empty and bool(np.allclose(both["amount"], expected, rtol=1e-12, atol=1e-6))


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1])))
