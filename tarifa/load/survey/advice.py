"""Which settings a reader's error asks for, whatever its language."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tarifa.load.readers.source import Source


class Advice(NamedTuple):
    setting: str
    values: str
    text: str
    """As it stands in the error."""


@dataclass(frozen=True)
class NotingSource(Source):
    """A source that keeps the advice that its reader words."""

    noted: list[Advice] = field(default_factory=list)

    def advice(self, key: str, values: str) -> str:
        text = super().advice(key, values)
        self.noted.append(Advice(key, values.removesuffix(","), text))
        return text

    def advice_in(self, doubt: str) -> Advice | None:
        """The first that this error gives. A reader may word some that it does not use."""
        given = (advice for advice in self.noted if advice.text in doubt)
        return min(given, key=lambda advice: doubt.index(advice.text), default=None)
