"""A file of payables in which each row but the first breaks one rule."""

from tests.harness import HEAD

SETTINGS = HEAD + 'files.claims.path = "claims.csv"\n'
ROWS = [
    (None, "A,maturities,2024-12-15,5,,"),
    ("policy_id", ",maturities,2024-12-14,5,,"),
    ("item", "B,,2024-12-15,5,,"),
    ("item", "C,siniestros,2024-12-15,5,,"),
    ("due_date", "D,maturities,,5,,"),
    ("due_date", "A,surrenders,2019-12-15,5,,"),
    ("amount", "E,maturities,2024-12-15,,,"),
    ("amount", "F,maturities,2024-12-15,-5,,"),
    ("currency", "G,maturities,2024-12-15,5,EUR,"),
    ("currency", "IN_UDI,maturities,2024-12-15,5,,"),
    ("paid_date", "H,maturities,2024-12-15,5,,yes"),
    ("policy_id", "TWICE,maturities,2024-12-15,5,,"),
    ("policy_id", "TWICE,maturities,2024-12-15,5,,"),
    ("policy_id", "CLAIMED,maturities,2024-12-15,5,,"),
]
FILES = {
    "policies": "policy_id,issue_date,currency\nA,2020-01-01,\nIN_UDI,2020-01-01,UDI\n",
    "claims": "claim_id,policy_id,occurred,reported,amount,status\n"
    "1,CLAIMED,2024-12-15,2024-12-16,5,pending\n",
    "payables": "policy_id,item,due_date,amount,currency,paid_date\n"
    + "".join(f"{row}\n" for _, row in ROWS),
    "indices__udi": "date,value\n2024-12-31,8\n",
}
