"""One plan's settings, as a published close stored them."""

from typing import Any

from tarifa.settings import Company

from .published_close import PublishedClose

_SHAPING_PLANS = ("name", "currency", "as_of", "commission_scales", "instalments")


def company_with_plan(closed: PublishedClose, code: str) -> Company:
    """The close's settings, as far as they shape this plan."""
    kept = {key: closed.settings[key] for key in _SHAPING_PLANS}
    return Company.model_validate(_stated(kept | {"plans": {code: closed.settings["plans"][code]}}))


def _stated(value: Any) -> Any:
    """The warehouse stores a key that was left out as null, which company.toml cannot say."""
    if isinstance(value, dict):
        return {key: _stated(inner) for key, inner in value.items() if inner is not None}
    return [_stated(inner) for inner in value] if isinstance(value, list) else value
