"""`tarifa compare`: what differs between two closes or versions, and why."""

from .sheet import comparison

__all__ = ["comparison"]
