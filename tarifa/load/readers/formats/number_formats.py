"""What a workbook's number format adds to a number: a percent sign, a unit, or zeros in front."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache, partial

from tarifa.load.readers.source import NATIVE

Writer = Callable[[Decimal], str]

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|.', re.DOTALL)
_ID_ZEROS = 3
"""With fewer, the text beside them is a unit, as in `0" years"`, and no part of an id."""


@lru_cache(maxsize=1024)
def writer_for(number_format: str) -> Writer | None:
    """None if the format only rounds or groups the digits. No digit is ever dropped."""
    tokens = _TOKEN.findall(number_format)
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    has_condition = any(token.startswith(("[<", "[>", "[=")) for token in tokens)
    tokens = [token for token in tokens if token[0] not in "[_*"]  # colours and spacing
    codes = "".join(token for token in tokens if len(token) == 1)
    if "%" in codes:
        return lambda value: f"{NATIVE}{value.scaleb(2):f}%"
    if signs := [sign for token in tokens if (sign := _text(token).strip()) in ("%", "‰")]:
        return lambda value: f"{NATIVE}{value:f}{signs[0]}"
    if has_condition:
        return None
    if commas := re.search(r"[0#?](,{1,3})(?![0#?,])", codes):
        power = 3 * len(commas[1])
        return lambda value: f"{NATIVE}{value.scaleb(-power).normalize():f}E{power}"
    if re.fullmatch("#*00+", codes) and len(codes) == len(tokens):
        return partial(_padded, ["0"] * codes.count("0"), NATIVE)
    if codes.count("0") >= _ID_ZEROS and not re.search(r"[#?.,@]|[Ee][-+]", codes):
        return partial(_padded, tokens, "")
    return None


def _text(token: str) -> str:
    return token[1:-1] if token[0] == '"' else token[-1]


def _padded(tokens: list[str], mark: str, value: Decimal) -> str:
    """Each 0 takes a digit, and the first takes any that are left over."""
    if value < 0 or value != value.to_integral_value() or value.adjusted() > 15:
        return NATIVE + str(float(value)).removesuffix(".0")
    places = tokens.count("0")
    digits = f"{int(value):0{places}}"
    first = len(digits) - places + 1
    parts = iter([digits[:first], *digits[first:]])
    return mark + "".join(next(parts) if token == "0" else _text(token) for token in tokens).strip()
