"""TOML to validated settings, with every fault named by file, line and key."""

import tomllib
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from tarifa.errors import DataError, suggestion
from tarifa.messages import tr

from .secrets import may_be_secret
from .syntax_faults import syntax_fault
from .value_faults import value_fault

_Model = TypeVar("_Model", bound=BaseModel)
Key = Sequence[str | int]


class SettingError(ValueError):
    """A fault in one key, found by code that does not have the file's text."""

    def __init__(self, key: Key, cause: str) -> None:
        super().__init__(cause)
        self.key = tuple(key)

    def located(self, file: str, text: str) -> str:
        line = _line_of(self.key, text)
        place = tr("{file}, line {line}", file=file, line=line) if line else file
        return f"{place}: {'.'.join(part for part in self.key if isinstance(part, str))}: {self}"


def read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        raise DataError(
            tr("{path} does not exist. `tarifa init DIR` writes one to edit.", path=path)
        ) from None
    except UnicodeDecodeError:
        raise DataError(tr("{path} is not UTF-8 text. Save it as UTF-8.", path=path)) from None


def parse(model: type[_Model], file: str, text: str, **overrides: object) -> _Model:
    """`overrides` replace top-level keys, except where they are None."""
    given = {key: value for key, value in overrides.items() if value is not None}
    try:
        return model.model_validate(toml_values(file, text) | given)
    except ValidationError as error:
        faults = faults_of(model, error)
        raise DataError("\n".join(fault.located(file, text) for fault in faults)) from None


def toml_values(file: str, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise DataError(
            tr("{file} is not valid TOML: {cause}", file=file, cause=syntax_fault(error))
        ) from None


def faults_of(model: type[BaseModel], error: ValidationError) -> list[SettingError]:
    return [_fault(model, details) for details in _causes(error.errors())]


def validated(model: type[_Model], values: object, key: Key) -> _Model:
    """One section, which lies at `key`. Its first fault is raised as a `SettingError`."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        fault = faults_of(model, error)[0]
        raise SettingError((*key, *fault.key), str(fault)) from None


def _causes(errors: list[ErrorDetails]) -> list[ErrorDetails]:
    """A list whose items are all refused is also called too short, which would mislead."""
    parents = {error["loc"][:-1] for error in errors}
    return [
        error for error in errors if error["type"] != "too_short" or error["loc"] not in parents
    ]


def _fault(model: type[BaseModel], details: ErrorDetails) -> SettingError:
    key, cause = details["loc"], details.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        return SettingError(key + cause.key, str(cause))
    if details["type"] == "extra_forbidden":
        known = _section(model, key[:-1]).model_fields
        return SettingError(key, tr("unknown key; {hint}", hint=suggestion(str(key[-1]), known)))
    if details["type"] == "missing":
        return SettingError(key, tr("a value is required"))
    text = value_fault(details)
    if isinstance(details["input"], dict) or may_be_secret(key):
        return SettingError(key, text)
    return SettingError(key, tr("{cause} (found {value!r})", cause=text, value=details["input"]))


def _section(model: type[BaseModel], key: Key) -> type[BaseModel]:
    """The model at `key`. Parts that are no field, such as a plan's code, are passed over."""
    names = (name for name in key if isinstance(name, str))
    for name in names:
        annotation: Any = model.model_fields[name].annotation
        if getattr(annotation, "__origin__", None) is dict:
            next(names)
        model = next(sections_in(annotation))
    return model


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from sections_in(part)


def _line_of(key: Key, text: str) -> int | None:
    """The line that sets the key, or else its section: the shortest start of the file with it."""
    lines = text.split("\n")

    def depth(count: int) -> int:
        # A cut inside a value that spans lines does not parse, so read on to the value's end.
        for end in range(count, len(lines) + 1):
            try:
                node: Any = tomllib.loads("\n".join(lines[:end]) + "\n")
            except tomllib.TOMLDecodeError:
                continue
            for reached, part in enumerate(key):
                if not isinstance(node, dict) or part not in node:
                    return reached
                node = node[part]
            break
        return len(key)

    deepest = depth(len(lines))
    return bisect_left(range(len(lines) + 1), deepest, key=depth) if deepest else None
