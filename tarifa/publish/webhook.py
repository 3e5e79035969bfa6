"""Tell the company's webhook of a failed close or an adequacy breach."""

import json
import tomllib
from collections.abc import Sequence
from datetime import date
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.request import HTTPRedirectHandler, Request, build_opener

from tarifa.errors import DataError
from tarifa.settings import SETTINGS_FILE, read_text
from tarifa.settings.operations import Notify

from .reports.verdicts import Verdict

_SECONDS = 15
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


class _NoRedirects(HTTPRedirectHandler):
    """urllib would follow one without the message, and call that a success."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def notify_failure(folder: Path, as_of: date | None, error: str) -> str | None:
    """Only the error's first line is sent, as the rest may list policies."""
    reason = error.strip().partition("\n")[0]
    return _notify(folder, "failure", as_of, f"The close failed. {reason}", error=reason)


def notify_breaches(folder: Path, as_of: date, failed: Sequence[Verdict]) -> str | None:
    breaches = [{"test": verdict.test, "text": str(verdict)} for verdict in failed]
    text = " ".join(f"{verdict}." for verdict in failed)
    return _notify(folder, "breach", as_of, text, breaches=breaches) if failed else None


def _notify(folder: Path, event: str, as_of: date | None, text: str, **more: object) -> str | None:
    """Returns why it could not be delivered. A fault elsewhere in the settings does not stop it."""
    try:
        given = tomllib.loads(read_text(folder / SETTINGS_FILE))
        settings = Notify.model_validate(given.get("notify", {}))
    except (DataError, OSError, ValueError):
        return None
    if not settings.webhook or event not in settings.events:
        return None
    name, synthetic = str(given.get("name", folder.name)), given.get("synthetic") is True
    day = str(as_of or given.get("as_of", "")) or None
    title = name + " (synthetic data)" * synthetic + f" at {day}" * bool(day)
    message = {"event": event, "company": name, "synthetic": synthetic, "as_of": day, **more}
    # Chat services show `text`, and would take angle brackets in it for links and mentions.
    body = json.dumps(message | {"text": f"{title}: {text}".translate(_MARKUP)}).encode()
    try:
        request = Request(settings.webhook, body, {"Content-Type": "application/json"})
        build_opener(_NoRedirects).open(request, timeout=_SECONDS).close()
    except (HTTPException, OSError, ValueError) as fault:
        cause = fault if isinstance(fault, OSError) else type(fault).__name__
        return f"The webhook was not told of this {event}: {cause}"
    return None
