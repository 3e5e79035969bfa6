"""`tarifa quote`: one policy's premiums and values, without running a close."""

from .sheet import Request, quotation

__all__ = ["Request", "quotation"]
