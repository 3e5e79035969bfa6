"""Post a message to a secret address, and again if the service is busy."""

import re
from concurrent.futures import Future, wait
from contextlib import suppress
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from threading import Thread
from time import monotonic, sleep
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from tarifa.messages import tr

SECONDS_IN_ALL = 40
"""Dagster gives a sensor a minute."""
_SECONDS_TO_ANSWER = 15
_PAUSES = (1, 2, 4)
"""Before each new try, if the service names no time."""
_BUSY = (429, 503)
"""These say that the message was not taken. After other faults, a new try might post it twice."""
_BYTES_READ = 4096
_CHARACTERS_SHOWN = 200


class _Refusal(NamedTuple):
    reason: str
    is_busy: bool = False
    retry_after: float | None = None


class _NoRedirects(HTTPRedirectHandler):
    """urllib would follow one without the message, and call that a success."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def post(address: str, body: bytes) -> str | None:
    """Returns why the JSON was not taken, in words that hold no part of the address."""
    deadline, pauses, count = monotonic() + SECONDS_IN_ALL, list(_PAUSES), 1
    while refusal := _within(min(_SECONDS_TO_ANSWER, deadline - monotonic()), address, body):
        answer = refusal.reason
        if count > 1:
            answer = tr("{answer} (tried {count} times)", answer=answer, count=count)
        if not (refusal.is_busy and pauses):
            return answer
        usual = pauses.pop(0)
        pause = usual if refusal.retry_after is None else refusal.retry_after
        if monotonic() + pause + 1 > deadline:
            if refusal.retry_after is None:
                return answer
            return tr(
                "{answer} (it asks for a wait of {seconds:,.0f} s, and tarifa gives a message "
                "{limit} s in all)",
                answer=answer,
                seconds=pause,
                limit=SECONDS_IN_ALL,
            )
        sleep(pause)
        count += 1
    return None


def _within(seconds: float, address: str, body: bytes) -> _Refusal | None:
    """A socket's timeout does not bound the search for a host, or an answer that trickles in."""
    outcome: Future[_Refusal | None] = Future()
    Thread(target=lambda: outcome.set_result(_try(address, body)), daemon=True).start()
    return outcome.result() if wait([outcome], seconds).done else _Refusal(tr("it does not answer"))


def _try(address: str, body: bytes) -> _Refusal | None:
    try:
        request = Request(address, body, {"Content-Type": "application/json"})
        build_opener(_NoRedirects).open(request, timeout=_SECONDS_TO_ANSWER).close()
    except HTTPError as answer:
        said = ""
        with answer, suppress(HTTPException, OSError, ValueError):
            said = answer.read(_BYTES_READ).decode(errors="replace")
        words = _shown(f"{answer.reason}: {said}" if said.strip() else answer.reason, address)
        reason = f"HTTP {answer.code} {words}"
        return _Refusal(reason, answer.code in _BUSY, _retry_after(answer.headers))
    except OSError as fault:
        return _Refusal(_shown(str(getattr(fault, "reason", fault)), address))
    except (HTTPException, ValueError) as fault:  # whose words quote the address
        return _Refusal(type(fault).__name__)
    return None


def _retry_after(headers: Message) -> float | None:
    """In seconds. The header gives those, or a date."""
    given = headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", given):
        return float(given)
    try:
        then = parsedate_to_datetime(given)
    except (ValueError, OverflowError):
        return None
    return max(0, (then.replace(tzinfo=then.tzinfo or UTC) - datetime.now(UTC)).total_seconds())


def _shown(said: str, address: str) -> str:
    """One short line. A server may echo any part of the address, with its marks escaped."""
    parts = urlsplit(address)
    own = f"{parts.netloc} {parts.path} {parts.query}"
    runs = {run for text in (own, unquote(own)) for run in re.findall(r"[^\W_]{4,}", text)}
    wholes = {parts.netloc, parts.hostname, parts.path.rstrip("/"), parts.query}
    # Short runs, such as "team" or "hook", are hidden only as words.
    hidden = [re.escape(whole) for whole in wholes if whole] + [
        re.escape(run) if len(run) > 7 else rf"(?<![^\W_]){re.escape(run)}(?![^\W_])"
        for run in runs
    ]
    text = re.sub("(?i)" + "|".join(sorted(hidden, key=len, reverse=True)), "***", unquote(said))
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line[:_CHARACTERS_SHOWN] + "..." * (len(line) > _CHARACTERS_SHOWN)
