"""`make sweep`: every table in pymort and every triangle in chainladder, through the readers."""

import sys
from pathlib import Path

from benchmarks import sweep_tables, sweep_triangles

if __name__ == "__main__":
    results = [sweep.main(Path(sys.argv[1])) for sweep in (sweep_tables, sweep_triangles)]
    sys.exit(not all(results))
