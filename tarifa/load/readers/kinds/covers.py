"""What the other cells of a row about a cover imply: its id, its plan and its yearly premium."""

from collections.abc import Collection, Mapping

from tarifa.load.inputs import BASIC
from tarifa.load.readers.source import Source
from tarifa.messages import tr
from tarifa.settings.selling import DEFAULT_SURCHARGES
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import literal

_IS_RIDER = f"cover <> '{BASIC}'"
_BASIC_ID = "policy_id || coalesce('/' || certificate, '')"


def completions(source: Source, table: Table, given: Collection[str]) -> dict[str, str]:
    """SQL for the columns that follow from those `given`."""
    found, names = {}, table.column_names
    if "book" in names:
        found["book"] = literal(source.options.book or source.key)
    if "certificate" in given or "cover" in given:
        found["policy_number"] = "policy_id"
        found["policy_id"] = f"{_BASIC_ID} || if({_IS_RIDER}, '/' || cover, '')"
    if "cover" in given and "plan" in names and (codes := source.known.get("plan")):
        # A rider's row often repeats the plan of its basic cover.
        listed = ", ".join(map(literal, codes))
        found["plan"] = f"if({_IS_RIDER} and cover in ({listed}), cover, plan)"  # english
    if "cover" in given and "base_policy_id" in names:
        found["base_policy_id"] = f"if({_IS_RIDER}, {_BASIC_ID}, base_policy_id)"
    if "instalment" in given:
        yearly = _yearly_premium(source, given, found.get("plan", "plan"))
        found["annual_premium"] = f"coalesce(annual_premium, {yearly})"
    return found


def _yearly_premium(source: Source, given: Collection[str], plan: str) -> str:
    """It is empty where a surcharge is needed and unknown, which the gates then refuse."""
    if "frequency" not in given:
        advice = source.advice("values", tr("{{ frequency = 12 }}, or whatever it is,"))
        raise source.fault(
            tr("it gives instalments, but not how many there are a year. {advice}", advice=advice)
        )
    if source.options.surcharged is None:
        advice = source.advice("surcharged", tr("true or false"))
        raise source.fault(
            tr("do its instalments include the surcharge for paying so? {advice}", advice=advice)
        )
    if not source.options.surcharged:
        return "instalment * frequency"
    usual = source.surcharges.get(None, DEFAULT_SURCHARGES)
    own = "".join(
        f"when {plan} = {literal(code)} then {_surcharge(shares)} "
        for code, shares in source.surcharges.items()
        if shares != usual
    )
    surcharge = f"case {own}else {_surcharge(usual)} end" if own else _surcharge(usual)  # english
    return f"instalment * frequency / (1 + {surcharge})"


def _surcharge(shares: Mapping[int, float]) -> str:
    listed = " ".join(f"when {n} then {share!r}::double" for n, share in shares.items())  # english
    return f"case frequency when 1 then 0 {listed} end"  # english
