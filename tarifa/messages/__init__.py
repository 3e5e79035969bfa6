"""What tarifa says to its users, in their language.

A message is a key and its values. As usual with gettext, the key is the English template:

    tr("{file} has no column {name}.", file=label, name=name)

Its Spanish is in the catalogues of `es/`. docs/architecture.md says how to add one.
"""

from .language import LANGUAGES, chosen_language, language, speaking
from .lists import Listed, joined, listed
from .texts import Later, Message, said, tr, translated, trn

__all__ = [
    "LANGUAGES",
    "Later",
    "Listed",
    "Message",
    "chosen_language",
    "joined",
    "language",
    "listed",
    "said",
    "speaking",
    "tr",
    "translated",
    "trn",
]
