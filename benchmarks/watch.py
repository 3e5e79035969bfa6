"""Run a command, and print what it took. Its own output goes to the standard error.

A program's peak memory is never reported as less than that of the one that started it. So this
small one starts it, in place of a benchmark that may have grown large.
"""

import json
import os
import subprocess
import sys
from time import perf_counter

started = perf_counter()
process = subprocess.Popen(sys.argv[1:], stdout=sys.stderr)
_, status, usage = os.wait4(process.pid, 0)
taken = {
    "seconds": perf_counter() - started,
    "megabytes": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    "processor_seconds": usage.ru_utime + usage.ru_stime,
}
print(json.dumps(taken))
sys.exit(bool(status))
