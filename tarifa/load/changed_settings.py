"""Which of a company's settings differ from those that a close stored."""

import json
from collections.abc import Iterator
from typing import Any

from tarifa.settings import Company

_NO_FIGURES = {"schedule", "notify", "engine", "reports"}
"""The sections of the settings that change no figure."""


def changed_settings(stored: str, company: Company) -> list[tuple[str, bool]]:
    """Each key, and whether company.toml states it. `stored` is `audit.run.settings`."""
    now, stated = (
        json.loads(company.model_dump_json(exclude_unset=only)) for only in (False, True)
    )
    return list(_changed(json.loads(stored), now, stated))


def _changed(then: Any, now: Any, stated: Any, key: str = "") -> Iterator[tuple[str, bool]]:
    """A key that only today's version of tarifa has is no change, unless the user states it."""
    if not (isinstance(then, dict) and isinstance(now, dict)):
        # Validation fills in some empty sections, which then look stated.
        is_filled_in = "." not in key and then is None and now == {}
        yield from [(key, stated is not None)] * (then != now and not is_filled_in)
        return
    for name in sorted(then.keys() | (stated or {}).keys()):
        inner = then.get(name), now.get(name), (stated or {}).get(name)
        if key or name not in _NO_FIGURES:
            yield from _changed(*inner, f"{key}.{name}".lstrip("."))
