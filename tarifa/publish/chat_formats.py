"""The webhook's message, as each chat service wants it. None takes users' text for markup."""

from typing import Any
from urllib.parse import urlsplit

from tarifa.settings.operations import MessageFormat

_LONGEST = 2000
"""Characters of text. Teams and Google Chat refuse a message of some 30,000 bytes."""
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_TEAMS = (".logic.azure.com", ".logic.azure.us", ".api.powerplatform.com")


def format_for(address: str) -> MessageFormat:
    parts = urlsplit(address)
    host = (parts.hostname or "").removesuffix(".")
    # Slack's workflows, under other paths, read fields of the sender's choosing.
    if host in ("hooks.slack.com", "hooks.slack-gov.com") and parts.path.startswith("/services/"):
        return "slack"
    if host == "chat.googleapis.com":
        return "google_chat"
    return "teams" if host.endswith(_TEAMS) else "json"


def message(form: MessageFormat, text: str, fields: dict[str, Any]) -> dict[str, Any]:
    # Chat services show `text`, and would take angle brackets in it for links and mentions.
    plain = fields | {"text": text.translate(_MARKUP)}
    short = text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."
    escaped = short.translate(_MARKUP)
    match form:
        case "json":
            return plain
        case "slack":
            return {"text": escaped, "mrkdwn": False, "unfurl_links": False}
        case "teams":
            # A company's own flow, on the same hosts, may read the plain fields.
            return plain | {"type": "message", "attachments": [_adaptive_card(short)]}
        case "google_chat":
            # Its `text` has no escapes, and would turn a_name_like_this into italics.
            card = {"sections": [{"widgets": [{"textParagraph": {"text": escaped}}]}]}
            return {"fallbackText": escaped, "cardsV2": [{"cardId": "tarifa", "card": card}]}


def _adaptive_card(text: str) -> dict[str, Any]:
    """A TextRun, unlike a TextBlock, is not read as Markdown."""
    block = {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": text}]}
    return {
        "contentType": "application/vnd.microsoft.card.adaptive",
        "content": {"type": "AdaptiveCard", "version": "1.2", "body": [block]},
    }
