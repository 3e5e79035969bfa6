"""The example company and the starter: seeded, synthetic books on the real bundled tables."""

from .starter import write_starter
from .writing import example_as_it_is, example_in, init

__all__ = ["example_as_it_is", "example_in", "init", "write_starter"]
