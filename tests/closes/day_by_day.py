"""A slow reference for exposure: walk through each policy's life one day at a time."""

from calendar import monthrange
from collections import defaultdict
from datetime import date, timedelta

DAY = timedelta(days=1)
LAPSES = {"lapse", "surrender", "cancelled", "paid_up", "extended_term"}
COVERED = {"active", "paid_up", "extended_term"}


def anniversary(issue, years):
    year = issue.year + years
    return date(year, issue.month, min(issue.day, monthrange(year, issue.month)[1]))


def study(policies, movements, terms, start, as_of, exclude=()):
    """Totals by measure, policy year and calendar year. A day's movements come in acting order."""
    totals = defaultdict(float)
    for policy in policies:
        known = _known(movements[policy["policy_id"]], as_of)
        if policy["issue_date"] <= as_of and all(row["movement"] != "not_taken" for row in known):
            _walk(policy, known, terms[policy["plan"]], start, as_of, totals, exclude)
    return totals


def in_force(policies, movements, terms, day):
    """The sum assured of each policy in force at the end of the day, on what was known then."""
    found = {}
    for policy in (policy for policy in policies if policy["issue_date"] <= day):
        known = _known(movements[policy["policy_id"]], day)
        status, amount = _walk(policy, known, terms[policy["plan"]], day, day, defaultdict(float))
        if status in COVERED:
            found[policy["policy_id"]] = amount
    return found


def _known(rows, day):
    return [row for row in rows if row.get("reported_date", row["date"]) <= day]


def _walk(policy, known, term, start, as_of, totals, exclude=()):
    issue, amount = policy["issue_date"], policy["sum_assured"]
    status, full_amount, year, day = "active", amount, 1, issue
    lapse_tail = None  # the policy year to whose end a lapse is exposed
    lapsed_years, expiry = [], None
    while True:
        previous_year = year
        counts = not any(first <= day <= last for first, last in exclude)
        if day == anniversary(issue, year):
            year += 1
        if term and year > term:
            status = "ended"
        if status == "extended_term" and day == expiry:
            status = "expiry"
        for row in [row for row in known if row["date"] == day]:
            movement = row["movement"]
            if status in ("dead", "ended"):
                break
            if movement == "sum_change":
                amount = full_amount = row["sum_assured"]
            elif movement == "reinstatement":
                status, amount, lapse_tail, lapsed_years = "active", full_amount, None, []
            elif movement == "death":
                if status in COVERED and day >= start and counts:
                    totals["deaths", year, day.year] += 1
                    totals["death_amount", year, day.year] += amount
                    end = anniversary(issue, year)
                    rest = (end - day) / (end - anniversary(issue, year - 1))
                    totals["exposure", year, day.year] += rest
                    totals["exposure_amount", year, day.year] += rest * amount
                status = "dead"
            else:
                if status == "active" and movement in LAPSES and day > max(start, issue):
                    lapse_tail = previous_year
                    lapsed_years.append((previous_year, (day - DAY).year))
                    totals["lapses", *lapsed_years[-1]] += 1
                    totals["lapse_amount", *lapsed_years[-1]] += amount
                status = movement
                amount, expiry = row.get("sum_assured", amount), row.get("expiry_date")
        if day == as_of:
            closing = status, amount
        if day > as_of and lapse_tail != year:
            break
        if day >= start:
            share = DAY / (anniversary(issue, year) - anniversary(issue, year - 1))
            if status in COVERED and day <= as_of and counts:
                totals["exposure", year, day.year] += share
                totals["exposure_amount", year, day.year] += share * amount
            if status == "active" and day <= as_of:
                totals["lapse_exposure", year, day.year] += share
            elif lapse_tail == year:
                totals["lapse_exposure", *lapsed_years[-1]] += share
        day += DAY
    for lapsed in lapsed_years:
        totals["net_lapses", *lapsed] += 1
    return closing
