"""Rules for the policies, their movements and their claims."""

from tarifa.load.context import PLANS, SETTINGS
from tarifa.load.inputs import BASIC, EXTRACTS, INDICES, MOVEMENTS, POLICIES
from tarifa.messages import Later

from .rules import Need, Rule

_WITH_ISSUE = f"(select checked.*, issue_date from checked join {POLICIES} using (policy_id))"
_NO_EXTRACTS = f"not exists (select 1 from {EXTRACTS})"

A_POLICIES_FILE = Need(f"exists (select 1 from {POLICIES})", Later("there is no policies file"))
_PLANS = Need(f"exists (select 1 from {PLANS})", Later("company.toml has no plans"))
_GONE = Later("with extracts, a policy may have left before the first or between two")

KNOWN_PLAN = Rule(
    "references",
    "plan_is_defined",
    "plan",
    Later("company.toml has no such plan"),
    f"plan not in (select plan from {PLANS})",
    needs=_PLANS,
)

_BASE_EXISTS = Rule(
    "references",
    "base_policy_exists",
    "base_policy_id",
    Later("there is no other policy with this id; for a basic cover, map its code to basic"),
    "base_policy_id = policy_id or base_policy_id is not null and base_policy_id not in "
    "(select policy_id from checked where policy_id in (select base_policy_id from checked))",
)
_CURRENCY_RULES = (
    Rule(
        "references",
        "currency_has_a_rate",
        "currency",
        Later(
            "indices/ has no series of this name with a value in the month to the valuation date"
        ),
        f"""issue_date <= (select as_of from {SETTINGS})
        and upper(currency) <> (select currency from {SETTINGS})
        and lower(currency) not in (
            select index_name from {INDICES}, {SETTINGS}
            where date between as_of - 30 and as_of)""",
        source=f"""(select checked.* replace (coalesce(checked.currency, p.currency) as currency)
        from checked left join {PLANS} as p using (plan))""",
        fills_column=True,
    ),
    Rule(
        "references",
        "currency_is_the_plans",
        "currency",
        Later("its plan is in another currency"),
        f"""exists (select 1 from {PLANS} as p
        where p.plan = checked.plan and p.currency <> upper(checked.currency))""",
        needs=Need(
            f"exists (select 1 from {PLANS} where currency is not null)",
            Later("no plan names its currency"),
        ),
    ),
)
_LEDGER_RULES = (
    Rule(
        "references",
        "status_is_in_the_ledger",
        "status",
        Later("the movements have no such exit for this policy"),
        f"""status not in ('active', 'maturity', 'expiry')
        and coalesce(exit_date, issue_date) <= (select as_of from {SETTINGS})
        and not exists (
            select 1 from {MOVEMENTS} as m
            where m.policy_id = checked.policy_id and m.movement = checked.status)""",
        needs=Need(f"(select has_ledger from {SETTINGS})", Later("there are no movements")),
    ),
    Rule(
        "dates",
        "exit_has_a_date",
        "status",
        Later("an exit needs an exit_date"),
        "status <> 'active' and exit_date is null",
        needs=Need(
            f"not exists (select 1 from {MOVEMENTS})", Later("the movements date the exits")
        ),
    ),
)
_DATE_RULES = (
    Rule(
        "dates",
        "exit_date_has_an_exit",
        "exit_date",
        Later("the status names no exit"),
        "exit_date is not null and coalesce(status, 'active') = 'active'",
    ),
    Rule(
        "dates",
        "exit_follows_issue",
        "exit_date",
        Later("before the issue"),
        "exit_date < issue_date",
    ),
    Rule(
        "dates",
        "paid_to_follows_issue",
        "paid_to",
        Later("before the issue"),
        "paid_to < issue_date",
    ),
    Rule(
        "dates",
        "birth_precedes_issue",
        "birth_date",
        Later("after the issue, or over 130 years before it"),
        "issue_date - birth_date not between 0 and 130 * 365",
    ),
    Rule(
        "dates",
        "age_agrees_with_birth",
        "issue_age",
        Later("more than a year from the age that birth_date gives"),
        "abs(issue_age - (issue_date - birth_date) / 365.25) > 1.01",
        needs=Need(
            "exists (select 1 from checked where birth_date is not null)",
            Later("no row gives {column}", column="birth_date"),
        ),
    ),
)

_WITH_PLAN = f"""(select checked.*, p.kind, p.coverage, p.term as plan_term, p.to_age,
    coalesce(issue_age, (issue_date - birth_date) // 366) as age
    from checked join {PLANS} as p using (plan))"""
_LONG_TERM = "kind not in ('short_term', 'renewable_term')"
_SURCHARGE_IS_KNOWN = Rule(
    "required",
    "instalment_gives_a_premium",
    "instalment",
    Later(
        "it needs a frequency, and if it is surcharged, that frequency's key under `instalments`"
    ),
    "instalment is not null and annual_premium is null",
)
_COVER_RULES = (
    KNOWN_PLAN,
    _BASE_EXISTS,
    *_CURRENCY_RULES,
    *_DATE_RULES,
    _SURCHARGE_IS_KNOWN,
    Rule(
        "references",
        "rider_has_its_own_plan",
        "cover",
        Later("a rider needs a plan of this code, or of its own, whose `coverage` is not death"),
        f"cover <> '{BASIC}' and coverage = 'death'",
        source=_WITH_PLAN,
        needs=_PLANS,
    ),
    Rule(
        "ranges",
        "term_fits_the_plan",
        "term",
        Later("only whole life and annuities run for life, and whole life runs to age 95 or later"),
        f"""{_LONG_TERM} and case when coalesce(plan_term, to_age) is not null
            then term >= 99 or term = 0
            else kind in ('whole_life', 'variable_life') and term > 0 and age + term < 95 end""",
        source=_WITH_PLAN,
        needs=_PLANS,
    ),
    Rule(
        "dates",
        "expiry_agrees_with_term",
        "expiry_date",
        Later(
            "over a month from the end of the term; if it ends the policy year, ignore the column"
        ),
        f"""{_LONG_TERM} and term < 99 and status is distinct from 'extended_term'
        and coalesce(plan_term, to_age) is not null
        and abs(expiry_date - issue_date - term * 365.25) > 32""",
        source=_WITH_PLAN,
        needs=Need(
            f"{_PLANS.condition} and exists (select 1 from checked where term is not null)",
            Later("no row gives both a plan and a term"),
        ),
    ),
    Rule(
        "ranges",
        "ceded_sum_is_within_the_sum",
        "ceded_sum",
        Later("more than the sum assured"),
        "ceded_sum > sum_assured + 0.01",
    ),
)

POLICY_RULES = (*_COVER_RULES, *_LEDGER_RULES)

EXTRACT_RULES = (
    *_COVER_RULES,
    Rule(
        "keys",
        "cover_is_in_one_kind_of_file",
        "policy_id",
        Later("the policies file has it too"),
        f"policy_id in (select policy_id from {POLICIES})",
        needs=A_POLICIES_FILE,
    ),
    Rule(
        "keys",
        "cover_is_in_one_book",
        "policy_id",
        Later("another series of extracts has it too; if they are one, give both the same `book`"),
        """policy_id in (
            select policy_id from checked group by policy_id having min(book) <> max(book))""",
        needs=Need(
            "(select min(book) <> max(book) from checked)",
            Later("there is only one series of extracts"),
        ),
    ),
    Rule(
        "dates",
        "age_is_that_at_issue",
        "issue_age",
        Later("it rises from one extract to the next, so it is today's age; map the age at issue"),
        """(select avg((first_age < last_age)::int) > 0.5 and count(*) >= 5 from (
            select arg_min(issue_age, extract_date) as first_age,
                arg_max(issue_age, extract_date) as last_age
            from checked group by policy_id, issue_date
            having max(extract_date) - min(extract_date) >= 365))
        and (file, line) = (select max((file, line)) from checked)""",
        needs=Need(
            "(select max(extract_date) - min(extract_date) >= 365 from checked)",
            Later("the extracts span less than a year"),
        ),
    ),
)

MOVEMENT_RULES = (
    KNOWN_PLAN,
    _SURCHARGE_IS_KNOWN,
    Rule(
        "references",
        "policy_exists",
        "policy_id",
        Later("there is no such policy"),
        "policy_id is not null and policy_id not in "
        f"(select policy_id from {POLICIES} where policy_id is not null)",
        needs=Need(_NO_EXTRACTS, _GONE),
    ),
    Rule(
        "keys",
        "one_death_a_policy",
        "movement",
        Later("the policy has another death"),
        "deaths > 1",
        source="(select *, count(*) over (partition by policy_id) as deaths "
        "from checked where movement = 'death')",
    ),
    Rule(
        "required",
        "change_has_its_value",
        "movement",
        Later("needs the new value of what changed"),
        f"""((movement = 'sum_change' and sum_assured is null)
        or (movement = 'plan_change' and plan is null))
        and ({_NO_EXTRACTS} or exists (
            select 1 from {POLICIES} as p where p.policy_id = checked.policy_id))""",
    ),
    Rule(
        "dates",
        "movement_follows_issue",
        "date",
        Later("before the policy's issue"),
        "date < issue_date",
        needs=A_POLICIES_FILE,
        source=_WITH_ISSUE,
    ),
    Rule(
        "dates",
        "death_is_reported_after_it",
        "reported_date",
        Later("before the death"),
        "movement = 'death' and reported_date < date",
    ),
    Rule(
        "dates",
        "expiry_follows_conversion",
        "expiry_date",
        Later("only a change to extended_term has one, after its own date"),
        "expiry_date <= date or (expiry_date is not null and movement <> 'extended_term')",
    ),
    # Until a death is reported the office goes on as before, and may well lapse the policy.
    Rule(
        "dates",
        "nothing_follows_death",
        "date",
        Later("after the policy's death was known"),
        "movement <> 'death' and date > death_known_on",
        source="""(select checked.*, death_known_on from checked join (
            select policy_id, min(coalesce(reported_date, date)) as death_known_on
            from checked where movement = 'death' group by policy_id) using (policy_id))""",
    ),
)

CLAIM_RULES = (
    KNOWN_PLAN,
    Rule(
        "references",
        "policy_exists",
        "policy_id",
        Later("there is no such policy"),
        "claim_id is null and policy_id not in "
        f"(select policy_id from {POLICIES} where policy_id is not null)",
        needs=Need(
            f"{_NO_EXTRACTS} and {A_POLICIES_FILE.condition} "
            "and exists (select 1 from checked where claim_id is null)",
            Later(
                "it needs a policies file, no extracts and claims with no claim_id; otherwise a "
                "warning counts the claims on unknown policies"
            ),
        ),
    ),
    Rule(
        "references",
        "currency_has_a_rate",
        "currency",
        Later(
            "indices/ has no series of this name with a value in the month to the valuation date"
        ),
        f"""upper(currency) <> (select currency from {SETTINGS}) and lower(currency) not in (
            select index_name from {INDICES}, {SETTINGS} where date between as_of - 30 and
            as_of)""",
    ),
    Rule(
        "ranges",
        "rejected_claim_is_unpaid",
        "paid",
        Later("the claim is rejected"),
        "claim_status = 'rejected' and paid > 0",
        needs=Need(
            "exists (select 1 from checked where claim_status is not null)",
            Later("no row gives {column}", column="claim_status"),
        ),
    ),
    Rule(
        "keys",
        "row_is_in_one_file",
        "occurred",
        Later("another file has the same claim and amounts"),
        "first_file <> file",
        source="""(select *, min(file) over (partition by claim_id, policy_id, occurred, reported,
            amount, paid, paid_date) as first_file from checked)""",
        needs=Need(
            "(select min(file) <> max(file) from checked)", Later("the rows are all in one file")
        ),
    ),
    Rule(
        "dates",
        "report_follows_claim",
        "reported",
        Later("before it occurred"),
        "reported < occurred",
    ),
    Rule(
        "dates",
        "claim_follows_issue",
        "occurred",
        Later("before the policy's issue"),
        "occurred < issue_date",
        needs=A_POLICIES_FILE,
        source=_WITH_ISSUE,
    ),
)
