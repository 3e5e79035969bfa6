"""Claims on policies that no file has. They are no fault in a register that goes far back."""

from tarifa.load.inputs import CLAIM_AMOUNTS, CLAIMS, EXTRACTS, MOVEMENTS, POLICIES
from tarifa.messages import tr
from tarifa.warehouse.build import Build

_NAMED = " union all ".join(
    f"select {name} as name from {table}"
    for table in (POLICIES, EXTRACTS, MOVEMENTS)
    for name in ("policy_id", "policy_number")
)
_UNKNOWN = f"""
    select count(distinct (policy_id, claim_id, occurred)) as claims, total(amount) as amount,
        arg_min(file, (file, line)) as file, arg_min(line, (file, line)) as line,
        coalesce(occurred <= (select min(extract_date) from {EXTRACTS}), false) as is_early
    from {CLAIM_AMOUNTS} semi join (
        select file, line from {CLAIMS} as c
        anti join ({_NAMED}) as n on coalesce(c.policy_number, c.policy_id) = n.name
        where policy_id is not null and reported <= ?
    ) using (file, line) group by is_early order by is_early"""


def warn_of_unknown_policies(build: Build) -> None:
    if not (build.count(CLAIMS) and (build.count(POLICIES) or build.count(EXTRACTS))):
        return
    for found in build.records(_UNKNOWN, build.company.as_of):
        advice = (
            tr("They occurred before the first extract, so their policies may have left by then.")
            if found.pop("is_early")
            else tr("Check their policy numbers, and that no policies are missing from the files.")
        )
        message = tr(
            "Claims on policies that are in no file of policies, extracts or movements: "
            "{claims:,}, for {amount:,.2f} {currency}. The first is in {file}, line {line}. They "
            "still count as claims. {advice}",
            **found | {"amount": found["amount"] or 0.0},
            currency=build.company.currency,
            advice=advice,
        )
        build.warn(CLAIMS, message, at_stake=found["amount"])
