"""The parts of company.toml that may be secret, and its text without them."""

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import Any

_Key = tuple[str, ...]

_LEFT_OUT = (("notify", "webhook"), ("notify", "webhook_variable"), ("engine", "spark_config"))
_TOKEN = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}' r"|'''.*?'{3,5}" r'|"(?:\\.|[^"\\])*"' r"|'[^']*'|#[^\r\n]*|.",
    re.DOTALL,
)
_OLD_SECRET = re.compile(r"(?i)webhook.*(=|://)|://\S*(hook|\?)|spark[._].*=")


def may_be_secret(key: Sequence[str | int]) -> bool:
    """Whether an error must not quote the value: a secret, a section with one, or one misplaced."""
    within = any(tuple(key[: len(secret)]) == secret[: len(key)] for secret in _LEFT_OUT)
    return (bool(key) and within) or "webhook" in key


def without_secrets(text: str) -> str:
    """Valid TOML with no webhook and no Spark properties, and every other key on its own line
    number. Comments that may hold an earlier secret go too."""
    tomllib.loads(text)
    section: _Key = ()
    kept = []
    for tokens in _statements(text):
        statement = "".join(tokens)
        values = tomllib.loads(statement)
        if statement.lstrip().startswith("["):
            section = _named(values)
        elif _holds_secret(values, section):
            line = "".join(_assignments(_public(values, section)))
            kept.append(line + "".join(re.findall(r"\r?\n", statement)))
            continue
        kept += [token for token in tokens if not _is_risky_comment(token, section)]
    return "".join(kept)


def _statements(text: str) -> Iterator[list[str]]:
    """Each line, or the several lines of one value, as strings, comments and single characters."""
    tokens, depth = [], 0
    for token in _TOKEN.findall(text):
        tokens.append(token)
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "\n" and not depth:
            yield tokens
            tokens = []
    yield tokens


def _named(header: object) -> _Key:
    if not (isinstance(header, dict) and header):
        return ()
    ((name, inner),) = header.items()
    return (name, *_named(inner))


def _holds_secret(value: object, key: _Key) -> bool:
    return isinstance(value, dict) and any(
        (*key, name)[:2] in _LEFT_OUT or _holds_secret(inner, (*key, name))
        for name, inner in value.items()
    )


def _public(values: dict[str, Any], key: _Key) -> dict[str, Any]:
    """A table that this empties goes too, since other lines may add to it."""
    kept = {
        name: _public(value, (*key, name)) if isinstance(value, dict) else value
        for name, value in values.items()
        if (*key, name)[:2] not in _LEFT_OUT
    }
    return {name: value for name, value in kept.items() if value != {}}


def _assignments(values: dict[str, Any]) -> list[str]:
    return [
        f"{name if re.fullmatch(r'[A-Za-z0-9_-]+', name) else _toml(name)} = {_toml(value)}"
        for name, value in values.items()
    ]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_assignments(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    return str(value)


def _is_risky_comment(token: str, section: _Key) -> bool:
    if not token.startswith("#"):
        return False
    if section == ("notify",):
        return "://" in token
    return section[:2] in _LEFT_OUT or bool(_OLD_SECRET.search(token))
