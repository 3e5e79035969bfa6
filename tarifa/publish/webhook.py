"""Tell the company's webhook of a failed close or an adequacy breach."""

import json
import os
import tomllib
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings import SETTINGS_FILE, read_text
from tarifa.settings.operations import Notify, web_address

from .chat_formats import format_for, message
from .posting import post
from .reports.verdicts import Verdict


def notify_failure(folder: Path, as_of: date | None, error: str) -> str | None:
    """Only the error's first line is sent, as the rest may list policies."""
    reason = error.strip().partition("\n")[0]
    return _notify(
        folder, "failure", as_of, tr("The close failed. {reason}", reason=reason), error=reason
    )


def notify_breaches(folder: Path, as_of: date, failed: Sequence[Verdict]) -> str | None:
    """With no breach, it still says if a message would have had nowhere to go."""
    breaches = [{"test": verdict.test, "text": str(verdict)} for verdict in failed]
    text = " ".join(f"{verdict}." for verdict in failed)
    return _notify(folder, "breach", as_of, text, breaches=breaches)


def _notify(folder: Path, event: str, as_of: date | None, text: str, **more: object) -> str | None:
    """Returns why it could not be delivered. A fault elsewhere in the settings does not stop it."""
    try:
        given = tomllib.loads(read_text(folder / SETTINGS_FILE))
        settings = Notify.model_validate(given.get("notify", {}))
    except (DataError, OSError, ValueError):
        return None
    try:
        address = _address(settings)
    except DataError as unusable:
        return str(unusable)
    if not (address and text and event in settings.events):
        return None
    name, synthetic = str(given.get("name", folder.name)), given.get("synthetic") is True
    day = str(as_of or given.get("as_of", "")) or None
    title = tr("{name} (synthetic data)", name=name) if synthetic else name
    title = tr("{company} at {day}", company=title, day=day) if day else title
    fields = {"event": event, "company": name, "synthetic": synthetic, "as_of": day, **more}
    form = settings.format or format_for(address)
    body = json.dumps(message(form, f"{title}: {text}", fields)).encode()
    if not (cause := post(address, body)):
        return None
    if event == "failure":
        return tr("The webhook was not told of this failure: {cause}", cause=cause)
    return tr("The webhook was not told of this breach: {cause}", cause=cause)


def _address(settings: Notify) -> str | None:
    if not (variable := settings.webhook_variable):
        return settings.webhook
    given = os.environ.get(variable, "").strip()
    try:
        return web_address(given)
    except ValueError:
        state = tr("does not hold an https:// or http:// address") if given else tr("is not set")
    raise DataError(
        tr(
            "No message can reach the webhook: notify.webhook_variable names {variable}, which "
            "{state}. Set it to the webhook's address in the environment that starts tarifa.",
            variable=variable,
            state=state,
        )
    )
