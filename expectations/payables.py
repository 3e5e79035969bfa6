"""Rules for the maturities and surrenders payable."""

from tarifa.load.context import PLANS, SETTINGS
from tarifa.load.inputs import CLAIM_AMOUNTS, EXTRACTS, INDICES, POLICIES
from tarifa.load.payable_tables import IS_OWED
from tarifa.messages import Later

from .book import A_POLICIES_FILE
from .rules import Need, Rule

_COVERS = f"""(select policy_id, plan, currency from {POLICIES}
    union all select policy_id, plan, currency from {EXTRACTS})"""

PAYABLE_RULES = (
    Rule(
        "references",
        "currency_has_a_rate",
        "currency",
        Later(
            "indices/ has no series of this name with a value in the month to the valuation date"
        ),
        f"""{IS_OWED} and upper(currency) <> (select currency from {SETTINGS})
        and lower(currency) not in (
            select index_name from {INDICES}, {SETTINGS}
            where date between as_of - 30 and as_of and value > 0)""",
    ),
    Rule(
        "required",
        "foreign_policy_has_a_currency",
        "currency",
        Later(
            "its policy is not in the reporting currency, so say which currency the amount is in"
        ),
        f"""{IS_OWED} and currency is null and policy_id in (
            select policy_id from {_COVERS} as c left join {PLANS} as p using (plan)
            where upper(coalesce(c.currency, p.currency)) <> (select currency from {SETTINGS}))""",
    ),
    Rule(
        "keys",
        "benefit_is_listed_once",
        "policy_id",
        Later(
            "another row has the same benefit and due date; give what is unpaid of it in one row"
        ),
        f"{IS_OWED} and (twins > 1 or files > 1)",
        source="""(select *,
            count(*) over (partition by policy_id, item, due_date, amount) as twins,
            count(distinct file) over (partition by policy_id, item, due_date) as files
            from checked)""",
    ),
    Rule(
        "keys",
        "benefit_is_no_claim",
        "policy_id",
        Later(
            "the claims file has it as unpaid too; keep maturities and surrenders out of that file"
        ),
        f"""{IS_OWED} and exists (
            select 1 from {CLAIM_AMOUNTS} as c
            where c.policy_id = checked.policy_id and c.payable > 0
            and abs(c.occurred - checked.due_date) <= 31)""",
        needs=Need(
            f"exists (select 1 from {CLAIM_AMOUNTS} where payable is not null)",
            Later("no file says which claims are unpaid"),
        ),
    ),
    Rule(
        "dates",
        "benefit_follows_issue",
        "due_date",
        Later("before the policy's issue"),
        "due_date < issue_date",
        needs=A_POLICIES_FILE,
        source=f"(select checked.*, issue_date from checked join {POLICIES} using (policy_id))",
    ),
)
