"""A `[plans.X]` section of kind `short_term`."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from .selling import Instalments
from .values import Currency, Section, Share


class ShortTermPlan(Section):
    """Cover of a year or less. It is valued from its premium, and has no table."""

    kind: Literal["short_term"]
    loss_ratio: Annotated[float, Field(gt=0, le=5)]
    loaded_loss_ratio: Annotated[float, Field(gt=0, le=20)] | None = None
    """Its 99.5th percentile."""
    coverage: Annotated[str, StringConstraints(min_length=1, to_lower=True)] = "death"
    currency: Currency | None = None
    administration_loading: Share = 0.0
    instalments: Instalments = Instalments()
