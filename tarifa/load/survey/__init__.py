"""`tarifa survey`: a draft of company.toml from a folder of exports."""

from .company_draft import survey

__all__ = ["survey"]
