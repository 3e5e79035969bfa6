"""Each service's message, posted to a server on loopback that imitates the service's rules."""

import html
import json
import re
from datetime import date

import pytest

from tarifa.publish.chat_formats import format_for
from tarifa.publish.webhook import notify_breaches, notify_failure
from tests.harness import HEAD, write_company
from tests.webhook import webhook

NAME = "<!channel> <users/all> *Año* a_b_c [x](y) <b>&amp;"
DAY = date(2024, 12, 31)


def slack(message):
    """The text that the channel shows. An assertion is a message refused or misread."""
    assert message.get("mrkdwn") is False and len(message["text"]) <= 40_000
    assert not re.search("[<>]", message["text"])
    return html.unescape(message["text"])


def teams(message):
    (attachment,) = message["attachments"]
    assert message["type"] == "message" and len(json.dumps(attachment)) < 28_000
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert attachment["content"]["type"] == "AdaptiveCard" and attachment["content"]["version"]
    runs = [run for block in attachment["content"]["body"] for run in block["inlines"]]
    assert {run["type"] for run in runs} == {"TextRun"}
    return "".join(run["text"] for run in runs)


def google_chat(message):
    assert set(message) <= {"text", "cardsV2", "fallbackText"} and len(json.dumps(message)) < 32_000
    (card,) = message["cardsV2"]
    (text,) = [w["textParagraph"]["text"] for s in card["card"]["sections"] for w in s["widgets"]]
    assert not re.search("[<>]", text + message.get("text", ""))
    return html.unescape(text)


def rules_of(service):
    def status(message):
        try:
            service(message)
        except (AssertionError, KeyError):
            return 400
        return 200

    return 202 if service is teams else status  # Teams takes anything, and may show nothing


def company(folder, **notify):
    lines = "".join(f'notify.{key} = "{value}"\n' for key, value in notify.items())
    return write_company(folder, HEAD.replace("Test Life", NAME) + lines)


@pytest.mark.parametrize("service", [slack, teams, google_chat])
def test_the_service_shows_the_text_as_written_and_takes_a_long_one(tmp_path, service):
    with webhook(rules_of(service)) as (address, received):
        company(tmp_path, webhook=address, format=service.__name__)
        assert notify_failure(tmp_path, DAY, "No sum_assured.\npolicy 7") is None
        assert notify_failure(tmp_path, DAY, "ñ" * 50_000) is None
    short, long = map(service, received)
    assert short == f"{NAME} at 2024-12-31: The close failed. No sum_assured."
    assert long.endswith("ñ...")


def test_other_hosts_get_the_plain_fields_which_google_chat_would_refuse(tmp_path):
    with webhook(rules_of(google_chat)) as (address, received):
        assert "400" in notify_failure(company(tmp_path, webhook=address), DAY, "x")
    assert set(received[0]) == {"event", "company", "synthetic", "as_of", "error", "text"}


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("https://hooks.slack.com/services/T/B/x", "slack"),
        ("https://hooks.slack.com/triggers/T/1/x", "json"),
        ("https://prod-1.westus.logic.azure.com:443/workflows/x", "teams"),
        ("https://x.1.environment.api.powerplatform.com/powerautomate/x", "teams"),
        ("https://CHAT.googleapis.com/v1/spaces/x/messages?key=x", "google_chat"),
        ("https://hooks.slack.com.example.com/services/x", "json"),
        ("https://example.com/chat.googleapis.com", "json"),
    ],
)
def test_the_host_chooses_the_format(address, expected):
    assert format_for(address) == expected


def test_the_address_comes_from_the_environment(tmp_path, monkeypatch):
    company(tmp_path, webhook_variable="CLOSE_WEBHOOK")
    with webhook() as (address, received):
        monkeypatch.setenv("CLOSE_WEBHOOK", f"{address}\n")
        assert (notify_breaches(tmp_path, DAY, []), received) == (None, [])
        assert notify_failure(tmp_path, DAY, "x") is None
    assert [message["error"] for message in received] == ["x"]


@pytest.mark.parametrize(("value", "cause"), [(None, "is not set"), ("SECRET", "does not hold")])
def test_a_variable_with_no_address_is_named_even_by_a_good_close(
    tmp_path, monkeypatch, value, cause
):
    company(tmp_path, webhook_variable="CLOSE_WEBHOOK")
    monkeypatch.delenv("CLOSE_WEBHOOK", raising=False)
    if value:
        monkeypatch.setenv("CLOSE_WEBHOOK", value)
    for warning in (notify_breaches(tmp_path, DAY, []), notify_failure(tmp_path, DAY, "x")):
        assert f"CLOSE_WEBHOOK, which {cause}" in warning
        assert "SECRET" not in warning
