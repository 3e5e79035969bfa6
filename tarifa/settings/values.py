"""The kinds of value that settings hold."""

from typing import Annotated, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    Strict,
    StringConstraints,
)

from tarifa.messages import tr


class Section(BaseModel):
    """Strict, so that `true` is no number and "7%" no rate."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        defer_build=True,
        # Dagster logs the error behind ours, and the input may be a secret.
        hide_input_in_errors=True,
    )


def _fraction(value: float) -> float:
    if value >= 1:
        raise ValueError(tr("a rate is written as a fraction: 7% is 0.07"))
    return value


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


_T = TypeVar("_T")

Rate = Annotated[float, Field(gt=-1), AfterValidator(_fraction)]
Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Multiplier = Annotated[float, Field(gt=0, le=20)]
PremiumShare = Annotated[float, Field(ge=0, le=5)]
"""First-year costs can pass the premium, but a value such as 71 is a percentage."""
Improvement = Annotated[float, Field(ge=-0.1, le=0.1)]
"""The yearly fall in death rates."""
Age = Annotated[int, Field(ge=0, le=130)]
Years = Annotated[int, Field(ge=1, le=130)]
Name = Annotated[str, Field(min_length=1)]
Currency = Annotated[str, StringConstraints(min_length=1, to_upper=True)]
Listed = Annotated[tuple[_T, ...], Strict(False), BeforeValidator(_listed)]
ByYear = Annotated[Listed[_T], Field(min_length=1)]
"""One value or a list by policy year, which runs on with its last."""
