"""A synthetic book, followed month by month, whose files a test can damage before they are read."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from tarifa.quality.continuity.step import write_continuity
from tests.harness import loaded

DAYS = [day.date() for day in pd.date_range("2024-06-30", periods=7, freq="ME")]
NOVEMBER, DECEMBER = DAYS[-2:]
PLANS = """
[plans]
DOT = { kind = "endowment", term = 20, table = "CNSF_2000_I", interest = 0.05 }
TEM = { kind = "term", term = 30, table = "CNSF_2000_I", interest = 0.05 }
NEW = { kind = "whole_life", table = "CNSF_2000_I", interest = 0.05 }
CREDIT = { kind = "short_term", loss_ratio = 0.5 }
"""
SETTINGS = (
    'name = "Test Life"\nas_of = 2024-12-31\n{more}\n[files.extracts]\npath = "vigor_*.csv"\n'
)


def policies(rng, first, count, issued=None, plan=("DOT", "TEM")):
    days = pd.Timestamp("2015-01-01") + pd.to_timedelta(rng.integers(0, 3000, count), "D")
    return pd.DataFrame(
        {
            "policy_id": [f"{number:06}" for number in range(first, first + count)],
            "plan": rng.choice(plan, count),
            "issue_date": issued or days.date,
            "issue_age": rng.integers(20, 50, count),
            "sex": rng.choice(["male", "female"], count),
            "term": rng.choice([15, 20], count),
            "sum_assured": 10_000.0 * rng.integers(10, 100, count),
            "annual_premium": 100.0 * rng.integers(20, 200, count),
        }
    )


@dataclass
class Book:
    extracts: dict[date, pd.DataFrame]
    movements: pd.DataFrame | None
    files: dict = field(default_factory=dict)

    @classmethod
    def drawn(cls, seed=0, size=900, lapse=0.01, days=DAYS, *, has_movements=True):
        """Each month some policies lapse, some change their sum, and some are sold."""
        rng = np.random.default_rng(seed)
        now = policies(rng, 1, size)
        book = cls({days[0]: now}, pd.DataFrame(columns=["policy_id", "date", "movement"]))
        for month, day in enumerate(days[1:], start=1):
            gone, changed = (rng.random(len(now)) < rate for rate in (lapse, 0.003))
            now = now.assign(sum_assured=now.sum_assured * np.where(changed, 1.5, 1))
            book.record(now[gone], day, "lapse")
            book.record(now[changed & ~gone], day, "sum_change")
            sold = policies(rng, 100_000 + 1000 * month, size // 80, day.replace(day=5))
            book.extracts[day] = now = pd.concat([now[~gone], sold], ignore_index=True)
        book.movements = book.movements if has_movements else None
        return book

    def record(self, covers, day, movement):
        rows = covers[["policy_id", "sum_assured"]].assign(
            date=day.replace(day=9), movement=movement
        )
        self.movements = pd.concat([self.movements, rows]) if len(self.movements) else rows

    def alter(self, change, *days):
        for day in days or [DECEMBER]:
            self.extracts[day] = change(self.extracts[day])
        return self

    def written(self):
        files = {f"vigor_{day:%Y%m}": rows for day, rows in self.extracts.items()} | self.files
        return files | ({} if self.movements is None else {"movements": self.movements})

    def judged(self, folder, more=""):
        return judged(folder, SETTINGS.format(more=more) + PLANS, **self.written())


def judged(folder, settings, **files):
    build = loaded(folder, settings, **files)
    write_continuity(build)
    assert build.count("audit.continuity")
    return build


def breaks(build):
    """The message of each, by its month and test."""
    rows = build.records("from audit.continuity where not passed")
    return {(row["date"].month, row["test"]): row["message"] for row in rows}
