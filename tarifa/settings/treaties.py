"""The `[treaties.NAME]` sections: what is reinsured, and with whom."""

from collections.abc import Mapping
from datetime import date
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from tarifa.errors import suggestion
from tarifa.messages import tr

from .parsing import SettingError
from .plans import Plan
from .short_term import ShortTermPlan
from .values import Currency, Listed, Multiplier, Name, Positive, Section, Share

_Plans = Mapping[str, Plan | ShortTermPlan]
_Day = Annotated[date, Field(strict=False, ge=date(1900, 1, 1))]
_WHOLE = 1 + 1e-9
_NOT_FOR = {
    "quota_share": ("retention",),
    "surplus": (),
    "ceded_sums": ("retention", "maximum", "currency"),
}


def _probability(value: float) -> float:
    if value >= 1:
        raise ValueError(tr("a probability is written as a fraction: 1% is 0.01"))
    return value


class Treaty(Section):
    kind: Literal["quota_share", "surplus", "ceded_sums"]
    reinsurer: Name
    default_probability: Annotated[float, Field(ge=0), AfterValidator(_probability)]
    share: Annotated[float, Field(gt=0, le=1)] = 1.0
    retention: Positive | None = None
    maximum: Positive | None = None
    currency: Currency | None = None
    plans: Annotated[Listed[Name], Field(min_length=1)] | None = None
    issued_from: _Day = date(1800, 1, 1)
    issued_to: _Day = date(2200, 12, 31)
    order: Annotated[int, Field(ge=1, le=4)] | None = None
    """The model `cessions` takes as many steps."""
    table: Name | None = None
    multiplier: Multiplier = 1.0
    frequency: Literal[1, 2, 4, 12] = 1
    ibnr_shares: dict[str, Share] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_the_keys_of_its_kind(self) -> Self:
        for key in self.model_fields_set.intersection(_NOT_FOR[self.kind]):
            raise SettingError([key], tr("a treaty of kind {kind} has none", kind=self.kind))
        if self.kind == "quota_share" and "share" not in self.model_fields_set:
            raise SettingError(["share"], tr("give the share that is ceded, such as 0.4"))
        if self.kind == "surplus" and self.retention is None:
            raise SettingError(
                ["retention"], tr("give the sum that the company keeps of each cover")
            )
        if (self.retention or self.maximum) and self.currency is None:
            raise SettingError(
                ["currency"], tr('give that of the treaty\'s amounts, such as "MXN"')
            )
        if self.currency and not (self.retention or self.maximum):
            cause = tr(
                "it is that of a retention or maximum. To choose the policies, list their plans"
            )
            raise SettingError(["currency"], cause)
        if self.kind == "ceded_sums" and self.order not in (None, 1):
            raise SettingError(["order"], tr("the file's ceded sums always come first, so give 1"))
        if self.issued_from > self.issued_to:
            raise SettingError(
                ["issued_to"], tr("it is before issued_from, {date}", date=self.issued_from)
            )
        return self


def plans_covered(treaties: Mapping[str, Treaty], plans: _Plans) -> dict[str, list[str]]:
    """By treaty. Refuses treaties that leave it open how a policy is shared among them."""
    covered = {name: _covered(name, treaty, plans) for name, treaty in treaties.items()}
    for first, second in combinations(treaties, 2):
        one, other = treaties[first], treaties[second]
        both = [code for code in covered[first] if code in covered[second]]
        if both and max(one.issued_from, other.issued_from) <= min(one.issued_to, other.issued_to):
            _check_order((first, one), (second, other), both[0])
    for name, treaty in treaties.items():
        # The treaties that share a policy are the most numerous on a day when one of them starts.
        peers = {
            other: peer.share
            for other, peer in treaties.items()
            if peer.order == treaty.order
            and peer.issued_from <= treaty.issued_from <= peer.issued_to
        }
        for code in covered[name]:
            sharing = {other: share for other, share in peers.items() if code in covered[other]}
            if sum(sharing.values()) > _WHOLE:
                *others, last = sharing
                cause = tr(
                    "{treaties} and {last} together take more than the whole of plan {plan}",
                    treaties=", ".join(others),
                    last=last,
                    plan=code,
                )
                raise SettingError(("treaties", name, "share"), cause)
    return covered


def _covered(name: str, treaty: Treaty, plans: _Plans) -> list[str]:
    is_filed = treaty.kind == "ceded_sums"
    if treaty.plans is None:
        return [
            code
            for code, plan in plans.items()
            if is_filed or (plan.coverage == "death" and _has_risk(plan))
        ]
    key = ("treaties", name, "plans")
    entries = {code: p.key[-1] if isinstance(p, Plan) else code for code, p in plans.items()}
    known = {*entries, *entries.values()}
    for code in treaty.plans:
        if not known:
            raise SettingError(key, tr("there is no plan '{plan}'; there are none", plan=code))
        if code not in known:
            raise SettingError(
                key,
                tr("there is no plan '{plan}'; {hint}", plan=code, hint=suggestion(code, known)),
            )
    codes = [code for code in plans if code in treaty.plans or entries[code] in treaty.plans]
    for code in codes:
        if not (is_filed or _has_risk(plans[code])):
            raise SettingError(
                key, tr("{plan} has no amount at risk to reinsure. Leave it out", plan=code)
            )
    return codes


def _has_risk(plan: Plan | ShortTermPlan) -> bool:
    return isinstance(plan, ShortTermPlan) or plan.pays_on_death


def _check_order(first: tuple[str, Treaty], second: tuple[str, Treaty], plan: str) -> None:
    (name, one), (other_name, other) = first, second
    key = ("treaties", other_name if one.order else name, "order")
    if one.order is None or other.order is None:
        raise SettingError(
            key,
            tr(
                "{one} and {other} both cover plan {plan} on the same issue dates. Give each an "
                "order: 2 takes from what 1 leaves, and treaties of one order share the same sum. "
                "Or keep them apart with plans, issued_from and issued_to",
                one=name,
                other=other_name,
                plan=plan,
            ),
        )
    terms = [(each.kind, each.retention, each.retention and each.currency) for each in (one, other)]
    if one.order == other.order and terms[0] != terms[1]:
        cause = tr(
            "{one} and {other} both cover plan {plan} on the same issue dates, and differ in kind "
            "or retention. Give a higher order to the later one",
            one=name,
            other=other_name,
            plan=plan,
        )
        raise SettingError(key, cause)
