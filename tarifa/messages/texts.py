"""A message, from its key and values."""

from collections.abc import Mapping

from .language import language


class Message(str):
    """Text in the language of the moment, which remembers what it was built from."""

    key: str
    values: Mapping[str, object]


def tr(key: str, /, **values: object) -> Message:
    """`key` is the English template, with a named gap for each value, as in `str.format`."""
    return _built(key, _texts(key, key)[0], values)


def trn(singular: str, plural: str, count: float, /, **values: object) -> Message:
    """The same, for a text that agrees with a number. That fills the gap `{count}`."""
    texts = _texts(singular, singular, plural)
    return _built(singular, texts[0] if count == 1 else texts[-1], {"count": count, **values})


def translated(key: str) -> str:
    """For a key that was stored, as by a dbt model. Any other text comes back as it is."""
    return _texts(key, key)[0]


def said(error: BaseException) -> str:
    """An error's text. Those of `tarifa.actuarial` know no language, and carry their key."""
    key = getattr(error, "key", None)
    values = getattr(error, "values", None)
    return tr(key, **values) if isinstance(key, str) and isinstance(values, dict) else str(error)


class Later:
    """A message that is declared before the language is known. `str` or an f-string says it."""

    def __init__(self, key: str, /, **values: object) -> None:
        self.key, self.values = key, values

    def say(self, **more: object) -> Message:
        return tr(self.key, **self.values, **more)

    def __str__(self) -> str:
        return self.say()

    def __repr__(self) -> str:
        return f"Later({self.key!r})"


def _texts(key: str, *english: str) -> tuple[str, ...]:
    if language() == "en":
        return english
    from .catalogues import translations

    return translations(language()).get(key, english)


def _built(key: str, template: str, values: Mapping[str, object]) -> Message:
    message = Message(template.format(**values))
    message.key, message.values = key, values
    return message
