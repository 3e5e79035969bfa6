"""Find what would break a program that was written against an earlier list of entries."""

import ast
from inspect import Parameter

_BY_POSITION = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def breaks(old, new):
    found = [f"{name} is gone" for name in old if name not in new]
    for name, entry in new.items():
        # Something new may have required parts, since no earlier program uses it.
        if entry.get("required_in") in old and "required_in" not in old.get(name, {}):
            found.append(f"{name} is now required")
        if name in old:
            found += [f"{name} {change}" for change in _changes(old[name], entry)]
    return found


def _changes(old, new):
    if old.get("kind") != new.get("kind"):
        yield f"was {old.get('kind')} and is now {new.get('kind')}"
        return
    for value in old.get("accepts", ()):
        if not _is_accepted(value, new["accepts"]):
            yield f"no longer accepts {value}"
    for base in old.get("bases", ()):
        if base not in new["bases"]:
            yield f"is no longer a {base}"
    if "signature" in old:
        yield from _signature_changes(_parameters(old["signature"]), _parameters(new["signature"]))


def _is_accepted(value, accepted):
    """`<Any>` is checked by code and not by its type, so it cannot be compared."""
    if value in accepted or "<Any>" in (value, *accepted):
        return True
    if value == "<int>":
        return "<float>" in accepted
    return not str(value).startswith("<") and f"<{type(value).__name__}>" in accepted


def _signature_changes(old, new):
    for position, (name, was) in enumerate(old.items()):
        now = new.get(name)
        if was.kind in _VARIADIC:
            if was.kind not in {parameter.kind for parameter in new.values()}:
                yield f"no longer takes {was}"
        elif now is None:
            yield f"no longer takes {name}"
        elif now.kind not in (was.kind, Parameter.POSITIONAL_OR_KEYWORD):
            yield f"now takes {name} as {now.kind.description}"
        elif was.kind in _BY_POSITION and list(new).index(name) != position:
            yield f"takes {name} in another position"
    for name, now in new.items():
        if _is_required(now) and not (name in old and _is_required(old[name])):
            yield f"now requires {name}"


def _is_required(parameter):
    return parameter.default is Parameter.empty and parameter.kind not in _VARIADIC


def _parameters(signature):
    given = ast.parse(f"def f{signature}: ...").body[0].args
    positional = [(argument, Parameter.POSITIONAL_ONLY) for argument in given.posonlyargs]
    positional += [(argument, Parameter.POSITIONAL_OR_KEYWORD) for argument in given.args]
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults
    rows = [
        *((*pair, default) for pair, default in zip(positional, defaults, strict=True)),
        (given.vararg, Parameter.VAR_POSITIONAL, None),
        *(
            (argument, Parameter.KEYWORD_ONLY, default)
            for argument, default in zip(given.kwonlyargs, given.kw_defaults, strict=True)
        ),
        (given.kwarg, Parameter.VAR_KEYWORD, None),
    ]
    return {
        argument.arg: Parameter(argument.arg, kind, default=... if default else Parameter.empty)
        for argument, kind, default in rows
        if argument
    }
