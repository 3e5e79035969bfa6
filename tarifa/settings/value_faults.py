"""Why pydantic refused a value, in the user's language. The English is pydantic's own."""

from collections.abc import Mapping
from typing import Any

from pydantic_core import ErrorDetails

from tarifa.messages import Later, said, tr, trn

_BY_TYPE = {
    "bool_type": Later("Input should be a valid boolean"),
    "int_type": Later("Input should be a valid integer"),
    "float_type": Later("Input should be a valid number"),
    "finite_number": Later("Input should be a finite number"),
    "string_type": Later("Input should be a valid string"),
    "dict_type": Later("Input should be a valid dictionary"),
    "model_type": Later("Input should be a valid dictionary or instance of {class_name}"),
    "tuple_type": Later("Input should be a valid tuple"),
    "list_type": Later("Input should be a valid list"),
    "date_type": Later("Input should be a valid date"),
    "date_from_datetime_inexact": Later(
        "Datetimes provided to dates should have zero time - e.g. be exact dates"
    ),
    "greater_than": Later("Input should be greater than {gt}"),
    "greater_than_equal": Later("Input should be greater than or equal to {ge}"),
    "less_than": Later("Input should be less than {lt}"),
    "less_than_equal": Later("Input should be less than or equal to {le}"),
}
_DATE_CAUSES = (
    Later("input is too short"),
    Later("invalid character in year"),
    Later("invalid character in month"),
    Later("invalid character in day"),
    Later("invalid date separator, expected `-`"),
    Later("invalid datetime separator, expected `T`, `t`, `_` or space"),
    Later("month value is outside expected range of 1-12"),
    Later("day value is outside expected range"),
    Later("unexpected extra characters at the end of the input"),
    Later("NaN values not permitted"),
)


def value_fault(details: ErrorDetails) -> str:
    context = details.get("ctx", {})
    match details["type"]:
        case "value_error":
            return said(context["error"])
        case "literal_error":
            others, _, last = context["expected"].rpartition(" or ")
            if others:
                return tr("Input should be {others} or {last}", others=others, last=last)
            return tr("Input should be {only}", only=last)
        case "string_too_short":
            return trn(
                "String should have at least {count} character",
                "String should have at least {count} characters",
                context["min_length"],
            )
        case "too_short":
            return _too_short(
                context["field_type"], context["min_length"], context["actual_length"]
            )
        case "too_long":
            return _too_long(context["field_type"], context["max_length"], context["actual_length"])
        case "date_parsing":
            return tr(
                "Input should be a valid date in the format YYYY-MM-DD, {cause}",
                cause=_date_cause(context),
            )
        case "date_from_datetime_parsing":
            return tr(
                "Input should be a valid date or datetime, {cause}", cause=_date_cause(context)
            )
        case kind if kind in _BY_TYPE:
            return _BY_TYPE[kind].say(**{name: _plain(value) for name, value in context.items()})
    return tr("This value is not valid here")


def _plain(limit: object) -> object:
    return int(limit) if isinstance(limit, float) and limit.is_integer() else limit


def _date_cause(context: Mapping[str, Any]) -> str:
    known = (cause.say() for cause in _DATE_CAUSES if cause.key == context["error"])
    return next(known, tr("it cannot be read as one"))


def _too_short(kind: str, least: int, found: int) -> str:
    if kind == "Dictionary":
        return trn(
            "Dictionary should have at least {count} item after validation, not {found}",
            "Dictionary should have at least {count} items after validation, not {found}",
            least,
            found=found,
        )
    if kind == "Tuple":
        return trn(
            "Tuple should have at least {count} item after validation, not {found}",
            "Tuple should have at least {count} items after validation, not {found}",
            least,
            found=found,
        )
    return trn(
        "Value should have at least {count} item after validation, not {found}",
        "Value should have at least {count} items after validation, not {found}",
        least,
        found=found,
    )


def _too_long(kind: str, most: int, found: int) -> str:
    if kind == "Tuple":
        return trn(
            "Tuple should have at most {count} item after validation, not {found}",
            "Tuple should have at most {count} items after validation, not {found}",
            most,
            found=found,
        )
    return trn(
        "Value should have at most {count} item after validation, not {found}",
        "Value should have at most {count} items after validation, not {found}",
        most,
        found=found,
    )
