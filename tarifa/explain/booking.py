"""From a policy's best estimate to what is booked for it on that basis."""

from .policy import Policy
from .reserve import Line


def booked_lines(policy: Policy, projected: float | None) -> list[Line]:
    """`projected` is the value of its cash flows. Short-term cover has none."""
    row, floor = policy.booked or {}, policy.close.settings["booking"]["floor"]
    place = row["risk_group"], row["currency"]
    (group,) = policy.close.rows(
        """select (select risk_margin from reserves.technical
            where line = 'unexpired_risk' and risk_group = $1 and currency = $2) as margin,
        sum(greatest(deviation, 0)) as deviation
        from reserves.technical_policies where risk_group = $1 and currency = $2""",
        *place,
    )
    valued, own = policy.valued or {}, max(row["deviation"], 0.0)
    if projected is None:
        ratio, loading = policy.plan["loss_ratio"], policy.plan["administration_loading"]
        unearned = valued["reserve"] / ratio
        best = unearned * (ratio + loading)
        lines = [
            Line("unearned_premium", "U", unearned, is_money=True),
            Line("loss_ratio", "L", ratio),
            Line("administration", "A", loading),
            Line("best_estimate", "B", best, "U * (L + A)", is_money=True),
        ]
    else:
        best = projected + row["receivables"]
        lines = [
            Line("projected", "V", projected, is_money=True),
            Line("receivables", "R", row["receivables"], is_money=True),
            Line("best_estimate", "B", best, "V + R", is_money=True),
        ]
    margin = group["margin"] * own / group["deviation"] if own else 0.0
    least = {"none": best + margin, "zero": 0.0, "surrender_value": valued["surrender_value"]}[
        floor
    ]
    if policy.plan["kind"] in ("unit_linked", "variable_life") and row["floor_added"]:
        least = row["reserve"]  # its fund on the day, which is not published apart
    return [
        *lines,
        Line("group_margin", "G", group["margin"], is_money=True),
        Line("deviation", "D", own, is_money=True),
        Line("group_deviation", "T", group["deviation"], is_money=True),
        Line("risk_margin", "M", margin, "G * D / T" * bool(own), is_money=True),
        Line("least_reserve", "F", least, is_money=True),
        Line("technical", "K", max(best + margin, least), "max(B + M, F)", is_money=True),
    ]
