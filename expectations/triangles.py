"""Rules for claims triangles."""

from tarifa.messages import Later

from .rules import Need, Rule

TRIANGLE_RULES = (
    Rule(
        "keys",
        "origin_has_one_premium",
        "premium",
        Later("another row gives this origin a larger one"),
        "premium < largest",
        source="(select *, max(premium) over (partition by triangle, origin) as largest "
        "from checked)",
    ),
    Rule(
        "dates",
        "development_keeps_step_with_origins",
        "origin",
        Later("it reaches a later date than the newest origin; are both kinds of period as long?"),
        "period_end > diagonal",
        source="""(select *, first_value(period_end) over (
            partition by triangle order by origin_start desc, development desc) as diagonal
            from checked where amount is not null and origin_start is not null)""",
        needs=Need(
            "exists (select 1 from checked where origin_start is not null)",
            Later("no origin is dated"),
        ),
    ),
)
