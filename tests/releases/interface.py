"""List what today's code offers to a program, as entries by name. README.md explains them."""

import argparse
import dataclasses
import inspect
import re
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import duckdb
from pydantic import BaseModel

from tarifa import actuarial
from tarifa.pipelines.cli import _parser
from tarifa.settings import Company


def commands():
    return dict(_arguments("tarifa", _parser()))


def _arguments(command, parser):
    yield command, {}
    position = 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from _arguments(f"{command} {name}", subparser)
            continue
        entry = {"kind": "switch" if action.nargs == 0 else "value"}
        if action.nargs != 0:
            entry["accepts"] = list(action.choices or ["<str>"])
        if action.required:
            entry["required_in"] = command
        for flag in action.option_strings:
            yield f"{command} {flag}", entry
        if not action.option_strings:
            position += 1
            yield f"{command} #{position}", entry | {"kind": action.metavar or action.dest}


def settings():
    return dict(_keys("company.toml", Company))


def _keys(path, annotation):
    """A name of the user's choice, such as a plan's code, is written `*`."""
    yield path, {"accepts": _accepted(annotation)}
    for option in _options(annotation):
        if get_origin(option) is dict:
            yield from _keys(f"{path}.*", get_args(option)[1])
        elif _is_section(option):
            for name, field in option.model_fields.items():
                for spelling in _spellings(name, field):
                    (key, entry), *within = _keys(f"{path}.{spelling}", field.annotation)
                    yield key, entry | ({"required_in": path} if field.is_required() else {})
                    yield from within


def _spellings(name, field):
    alias = field.validation_alias or name
    return getattr(alias, "choices", [alias])


def _is_section(annotation):
    return inspect.isclass(annotation) and issubclass(annotation, BaseModel)


def _options(annotation):
    """The types in a union or a list, without their constraints."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _options(parts[0])
    elif origin in (Union, UnionType, tuple, list):
        for part in parts:
            yield from _options(part)
    elif annotation not in (NoneType, ...):
        yield annotation


def _accepted(annotation):
    values = []
    for option in _options(annotation):
        if get_origin(option) is Literal:
            values += get_args(option)
        elif get_origin(option) is dict or _is_section(option):
            values.append("<table>")
        else:
            values.append(f"<{option.__name__}>")
    return list(dict.fromkeys(values))


def library():
    entries = {}
    for name in actuarial.__all__:
        value = getattr(actuarial, name)
        if inspect.isclass(value):
            entries |= _class(name, value)
        elif get_origin(value) is Literal:
            entries[name] = {"kind": "literal", "accepts": _accepted(value)}
        else:
            entries |= _callable(name, value, "function")
    return entries


def _class(name, cls):
    entries = _callable(name, cls.__init__, "class", bound=True)
    entries[name]["bases"] = [b.__name__ for b in cls.__mro__[1:-1] if b.__name__[0] != "_"]
    for member in sorted(_members(cls)):
        value = inspect.getattr_static(cls, member, None)
        if isinstance(value, classmethod | staticmethod):
            entries |= _callable(f"{name}.{member}", getattr(cls, member), "class method")
        elif inspect.isfunction(value):
            entries |= _callable(f"{name}.{member}", value, "method", bound=True)
        else:
            entries[f"{name}.{member}"] = {"kind": "attribute"}
    return entries


def _members(cls):
    """Fields and properties are alike to a caller, so either may become the other."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("tarifa")]
    names = {name for base in own for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    elif inspect.isfunction(cls.__init__):
        names |= set(re.findall(r"self\.(\w+) =", inspect.getsource(cls.__init__)))
    special = {"__call__", "__getitem__", "__iter__", "__len__"}
    return {name for name in names if not name.startswith("_") or name in special}


def _callable(name, function, kind, bound=False):
    parameters = list(inspect.signature(function).parameters.values())[bound:]
    bare = [p.replace(annotation=p.empty) for p in parameters]
    shown = [p if p.default is p.empty else p.replace(default=...) for p in bare]
    signature = str(inspect.Signature(shown)).replace("Ellipsis", "...")
    entries = {name: {"kind": kind, "signature": signature}}
    hints = get_type_hints(function)
    for parameter in parameters:
        hint = hints.get(parameter.name)
        if any(get_origin(option) is Literal for option in _options(hint)):
            entries[f"{name}({parameter.name})"] = {"accepts": _accepted(hint)}
    return entries


def tables(warehouse):
    with duckdb.connect(warehouse, read_only=True) as connection:
        columns = connection.execute(
            """select concat_ws('.', schema_name, table_name, column_name), data_type
            from duckdb_columns() where database_name = current_database() and not internal
            order by schema_name, table_name, column_index"""
        ).fetchall()
    return {column: {"kind": kind} for column, kind in columns}


def webhook_fields(messages):
    return dict(field for message in messages for field in _fields(message["event"], message))


def _fields(path, value):
    yield path, {"kind": type(value).__name__}
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _fields(f"{path}.{name}", part)
    elif isinstance(value, list):
        for part in value:
            yield from _fields(f"{path}.*", part)
