"""A plan as it is for the policies that have their own term or premium term."""

from typing import NamedTuple

from tarifa.settings import Plan

_WHOLE_COVER = 99


class OwnTerms(NamedTuple):
    """Years from issue. None is the plan's."""

    term: int | None = None
    premium_term: int | None = None

    @property
    def label(self) -> str:
        """What the policies' SQL adds to the label of their class."""
        return f"/{self.term or ''}/{self.premium_term or ''}" if any(self) else ""

    def of(self, plan: Plan, youngest: int, oldest: int) -> Plan:
        """The plan on these terms, for these issue ages only."""
        changes: dict[str, object] = {"ages": (youngest, oldest)}
        if self.term:
            changes |= {"term": self.term - (plan.deferral or 0), "to_age": None}
            if plan.deferred_to_age:
                changes |= {"term": youngest + self.term - plan.deferred_to_age}
            if plan.premium_term:
                changes["premium_term"] = min(plan.premium_term, self.term)
        if self.premium_term:
            changes |= {"premium_term": self.premium_term, "premium_to_age": None}
        if self.premium_term == _WHOLE_COVER:
            changes |= {
                "premium_term": None if plan.benefit.growth != "loan" else self.term or plan.term
            }
        return plan.model_copy(update=changes)
