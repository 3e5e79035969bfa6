"""`tarifa explain`: one policy, from its lines in the files to its reserve and best estimate."""

from .sheet import Explanation, explanation

__all__ = ["Explanation", "explanation"]
