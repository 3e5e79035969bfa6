import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

_SCRIPT = """
import sys
import tarifa.expectations.engine
from great_expectations.expectations.core import expect_column_kl_divergence_to_be_less_than as kl

assert not {"altair", "scipy.stats"} & sys.modules.keys()
assert kl.stats.entropy([1, 1], base=2) == 1
assert kl.alt.Chart is __import__("altair").Chart
from scipy import stats
assert stats.__file__
"""


def test_libraries_that_the_gates_do_not_use_are_imported_only_when_asked_for():
    done = subprocess.run([sys.executable, "-c", _SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
