"""Set up as the `tarifa` command sets itself up, before NumPy and the rest are imported."""

import gc
import os

gc.set_threshold(200_000, 20, 20)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
