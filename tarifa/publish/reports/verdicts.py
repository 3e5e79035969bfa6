"""What a close concludes, for the report, the command line and the webhook alike."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from .wording import Words, number, percent


class Verdict(NamedTuple):
    test: str
    passed: bool
    subject: str
    outcome: str
    detail: str

    def __str__(self) -> str:
        return f"{self.subject} {self.outcome}: {self.detail}"


def verdicts(headlines: dict[str, Any], words: Words) -> Iterator[Verdict]:
    """From a row of `history.closes`. A test that could not be made has no verdict."""

    def verdict(test: str, outcome: str, detail: str) -> Verdict:
        said = words(f"{test}_{outcome}")
        return Verdict(test, outcome == "passed", words(f"{test}_subject"), said, detail)

    if valued := headlines["plans_valued"]:
        tested, short = headlines["plans_projected"], headlines["plans_deficient"]
        detail = words("reserves_detail", short=number(short), valued=number(valued))
        detail += words("reserves_untested", count=valued - tested) * (tested < valued)
        outcome = "failed" if short else "passed" if tested == valued else "partial"
        # A deficiency is one of the net premium reserves, which such a close does not book.
        if headlines.get("booking_basis") == "best_estimate":
            outcome, detail = (
                "passed",
                words("reserves_booked", short=number(short), valued=number(valued)),
            )
        yield verdict("reserves", outcome, detail)
    # An earlier version's close has no such test, and its factor is no verdict.
    if (sufficient := headlines.get("risk_premiums_sufficient")) is not None:
        ratio, untested = headlines["claims_to_risk_premiums"], headlines["groups_untested"]
        counts = {"failing": headlines["groups_insufficient"], "tested": headlines["groups_tested"]}
        form = "detail" if sufficient or counts["failing"] else "together"
        detail = words(f"sufficiency_{form}", ratio=percent(ratio, 0), **counts)
        detail += words("sufficiency_untested", count=untested) * bool(untested)
        yield verdict("sufficiency", "passed" if sufficient else "failed", detail)
    if tested := headlines["rates_tested"]:
        missed = headlines["rates_inadequate"]
        detail = words("premiums_detail", missed=number(missed), tested=number(tested))
        yield verdict("premiums", "failed" if missed else "passed", detail)
    if checked := headlines.get("rates_checked"):  # an earlier version's close has none
        failing, accepted = headlines["rates_failing"], headlines["rates_accepted"]
        detail = words("tariff_detail", failing=number(failing), checked=number(checked))
        detail += words("tariff_accepted", count=number(accepted)) * bool(accepted)
        yield verdict("tariff", "failed" if failing else "passed", detail)


def data_verdict(headlines: dict[str, Any], words: Words) -> Verdict:
    """The first fault names the outcome. An earlier version's close lacks some of these columns."""
    faults = {}
    if broken := headlines.get("broken_files"):
        faults["data_broken"] = words("data_breaks", files=broken)
    if stale := headlines.get("stale_files"):
        faults["data_stale"] = words("data_short", files=stale)
    if rejected := headlines["rows_rejected"]:
        amount = number(headlines["sum_assured_rejected"] or 0)
        faults["data_failed"] = words("data_detail", rows=number(rejected), amount=amount)
    details = list(faults.values()) or [words("data_whole")]
    if accepted := headlines.get("breaks_accepted"):
        details.append(words("data_accepted", count=number(accepted)))
    outcome = words(next(iter(faults), "data_passed"))
    return Verdict("data", not faults, words("data_subject"), outcome, "; ".join(details))
