"""What each assumption is called within a message."""

from tarifa.messages import Later

_NAMES = {
    "mortality": Later("mortality"),
    "improvement": Later("mortality improvement"),
    "selection": Later("selection"),
    "lapse": Later("lapse"),
    "paid_up_lapse": Later("lapse after the last premium"),
    "interest": Later("interest rate"),
    "inflation": Later("inflation"),
    "commission": Later("commission"),
    "premium_expense": Later("expenses on the premium"),
    "thousand_expense": Later("expenses per thousand"),
    "policy_expense": Later("expenses per policy"),
    "claim_expense": Later("expenses per claim"),
    "surrender_expense": Later("expenses per surrender"),
    "dividend": Later("dividend per thousand"),
    "average_sum": Later("average sum assured"),
}


def in_words(assumption: str) -> str:
    """From its code in `assumptions.basis`."""
    return str(_NAMES.get(assumption, assumption))
