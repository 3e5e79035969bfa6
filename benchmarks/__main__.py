"""`make bench`: tarifa beside its peers, in one run and on the same synthetic data."""

import compileall
import os
import platform
import sys
import tempfile
from pathlib import Path

from . import (
    closes,
    commands,
    credibility,
    databases,
    extracts,
    plans,
    pricing,
    reading,
    study,
    valuation,
)

BENCHMARKS = {
    "commands": commands.main,
    "pricing": pricing.main,
    "credibility": credibility.main,
    "reading": reading.main,
    "databases": databases.main,
    "study": study.main,
    "valuation": valuation.main,
    "example": closes.example,
    "closes": closes.main,
    "ten_million": closes.ten_million,
    "plans": plans.main,
    "two_thousand_plans": plans.two_thousand,
    "extracts": extracts.main,
    "continuity": extracts.continuity,
    "spark": closes.on_spark,
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"There is no benchmark {unknown.pop()}. There are: {' '.join(BENCHMARKS)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
# An installed copy has its bytecode, as the peers do. A checkout may not.
for folder in ("tarifa", "assets", "expectations", "pipelines"):
    compileall.compile_dir(Path(__file__).parents[1] / folder, quiet=1)
with tempfile.TemporaryDirectory() as scratch:
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n{name}", flush=True)
        BENCHMARKS[name](Path(scratch))
