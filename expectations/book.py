"""Rules for the policies, their movements and their claims."""

from tarifa.load.context import PLANS, SETTINGS
from tarifa.load.inputs import INDICES, MOVEMENTS, POLICIES

from .rules import Rule

_WITH_ISSUE = f"(select checked.*, issue_date from checked join {POLICIES} using (policy_id))"

KNOWN_PLAN = Rule(
    "references",
    "plan_is_defined",
    "plan",
    "company.toml has no such plan",
    f"exists (select 1 from {PLANS}) and plan not in (select plan from {PLANS})",
)

POLICY_RULES = (
    KNOWN_PLAN,
    Rule(
        "references",
        "base_policy_exists",
        "base_policy_id",
        "there is no other policy with this id",
        "base_policy_id = policy_id or base_policy_id not in "
        "(select policy_id from checked where policy_id is not null)",
    ),
    Rule(
        "references",
        "currency_has_a_rate",
        "currency",
        "indices/ has no series of this name with a value in the month to the valuation date",
        f"""issue_date <= (select as_of from {SETTINGS})
        and upper(currency) <> (select currency from {SETTINGS})
        and lower(currency) not in (
            select index_name from {INDICES}, {SETTINGS}
            where date between as_of - 30 and as_of)""",
        source=f"""(select checked.* replace (coalesce(checked.currency, p.currency) as currency)
        from checked left join {PLANS} as p using (plan))""",
    ),
    Rule(
        "references",
        "currency_is_the_plans",
        "currency",
        "its plan is in another currency",
        f"""exists (select 1 from {PLANS} as p
        where p.plan = checked.plan and p.currency <> upper(checked.currency))""",
    ),
    Rule(
        "references",
        "status_is_in_the_ledger",
        "status",
        "the movements have no such exit for this policy",
        f"""status not in ('active', 'maturity', 'expiry') and (select has_ledger from {SETTINGS})
        and coalesce(exit_date, issue_date) <= (select as_of from {SETTINGS})
        and not exists (
            select 1 from {MOVEMENTS} as m
            where m.policy_id = checked.policy_id and m.movement = checked.status)""",
    ),
    Rule(
        "dates",
        "exit_has_a_date",
        "status",
        "an exit needs an exit_date",
        f"status <> 'active' and exit_date is null and not exists (select 1 from {MOVEMENTS})",
    ),
    Rule(
        "dates",
        "exit_date_has_an_exit",
        "exit_date",
        "the status names no exit",
        "exit_date is not null and coalesce(status, 'active') = 'active'",
    ),
    Rule("dates", "exit_follows_issue", "exit_date", "before the issue", "exit_date < issue_date"),
    Rule("dates", "paid_to_follows_issue", "paid_to", "before the issue", "paid_to < issue_date"),
    Rule(
        "dates",
        "birth_precedes_issue",
        "birth_date",
        "after the issue, or over 130 years before it",
        "issue_date - birth_date not between 0 and 130 * 365",
    ),
    Rule(
        "dates",
        "age_agrees_with_birth",
        "issue_age",
        "more than a year from the age that birth_date gives",
        "abs(issue_age - (issue_date - birth_date) / 365.25) > 1.01",
    ),
)

MOVEMENT_RULES = (
    KNOWN_PLAN,
    Rule(
        "references",
        "policy_exists",
        "policy_id",
        "there is no such policy",
        f"policy_id is not null and not exists (select 1 from {POLICIES} as p "
        "where p.policy_id = checked.policy_id)",
    ),
    Rule(
        "keys",
        "one_death_a_policy",
        "movement",
        "the policy has another death",
        "deaths > 1",
        source="(select *, count(*) over (partition by policy_id) as deaths "
        "from checked where movement = 'death')",
    ),
    Rule(
        "required",
        "change_has_its_value",
        "movement",
        "needs the new value of what changed",
        """(movement = 'sum_change' and sum_assured is null)
        or (movement = 'plan_change' and plan is null)""",
    ),
    Rule(
        "dates",
        "movement_follows_issue",
        "date",
        "before the policy's issue",
        "date < issue_date",
        source=_WITH_ISSUE,
    ),
    Rule(
        "dates",
        "death_is_reported_after_it",
        "reported_date",
        "before the death",
        "movement = 'death' and reported_date < date",
    ),
    Rule(
        "dates",
        "expiry_follows_conversion",
        "expiry_date",
        "only a change to extended_term has one, after its own date",
        "expiry_date <= date or (expiry_date is not null and movement <> 'extended_term')",
    ),
    # Until a death is reported the office goes on as before, and may well lapse the policy.
    Rule(
        "dates",
        "nothing_follows_death",
        "date",
        "after the policy's death was known",
        """movement <> 'death' and exists (
            select 1 from checked as death
            where death.movement = 'death' and death.policy_id = checked.policy_id
            and checked.date > coalesce(death.reported_date, death.date))""",
    ),
)

CLAIM_RULES = (
    KNOWN_PLAN,
    Rule(
        "references",
        "policy_exists",
        "policy_id",
        "there is no such policy",
        f"exists (select 1 from {POLICIES}) and policy_id not in "
        f"(select policy_id from {POLICIES} where policy_id is not null)",
    ),
    Rule("dates", "report_follows_claim", "reported", "before it occurred", "reported < occurred"),
    Rule(
        "dates",
        "claim_follows_issue",
        "occurred",
        "before the policy's issue",
        "occurred < issue_date",
        source=_WITH_ISSUE,
    ),
)
