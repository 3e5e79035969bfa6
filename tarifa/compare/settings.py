"""The settings that differ, key by key."""

from collections.abc import Iterator
from typing import Any, NamedTuple, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from tarifa.settings import Company


class Change(NamedTuple):
    key: tuple[str, ...]
    before: Any
    after: Any
    plans: tuple[str, ...] = ()
    """Those that share the change, if several do. The key then has * for their codes."""


def changed_settings(before: dict[str, Any], after: dict[str, Any]) -> list[Change]:
    """A key that a close's version lacked counts as its default. The company's own come first."""
    own, by_plan = [], dict[str, list[Change]]()
    for change in _differences((), _completed(before, Company), _completed(after, Company)):
        if change.key[0] in ("plans", "short_term_plans") and len(change.key) > 2:
            shared = repr((change.key[0], change.key[2:], change.before, change.after))
            by_plan.setdefault(shared, []).append(change)
        elif change.key != ("as_of",):
            own.append(change)
    own.sort(key=lambda change: change.key[0] in ("plans", "short_term_plans"))
    return own + [_as_one(changes) for changes in by_plan.values()]


def _as_one(changes: list[Change]) -> Change:
    first = changes[0]
    if len(changes) == 1:
        return first
    plans = tuple(change.key[1] for change in changes)
    return first._replace(key=(first.key[0], "*", *first.key[2:]), plans=plans)


def _differences(key: tuple[str, ...], before: Any, after: Any) -> Iterator[Change]:
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            yield from _differences((*key, name), before.get(name), after.get(name))
    elif _are_parallel_tables(before, after):
        for number, pair in enumerate(zip(before, after, strict=True), start=1):
            yield from _differences((*key, str(number)), *pair)
    elif before != after:
        yield Change(key, before, after)


def _are_parallel_tables(before: Any, after: Any) -> bool:
    if not (isinstance(before, list) and isinstance(after, list) and len(before) == len(after)):
        return False
    return all(isinstance(item, dict) for item in before + after)


def _completed(value: Any, annotation: Any) -> Any:
    """Not by validating them, since a family's plans are stored as company.toml cannot say them."""
    if not isinstance(value, dict | list):
        return value
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is dict and isinstance(value, dict):
        return {name: _completed(item, inner[1]) for name, item in value.items()}
    if origin in (list, tuple) and isinstance(value, list):
        return [_completed(item, inner[0]) for item in value]
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return _section(value, annotation) if isinstance(value, dict) else value
    for option in inner:
        value = _completed(value, option)
    return value


def _section(stored: dict[str, Any], model: type[BaseModel]) -> dict[str, Any]:
    section = dict(stored)
    for name, field in model.model_fields.items():
        if name in stored:
            section[name] = _completed(stored[name], field.annotation)
        elif not (field.exclude or field.is_required()):
            default = field.get_default(call_default_factory=True)
            section[name] = to_jsonable_python(default, by_alias=False)
    return section
