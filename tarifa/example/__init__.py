"""The example company: a seeded, synthetic book on the real bundled tables and indices."""

from .writing import example_in, init

__all__ = ["example_in", "init"]
