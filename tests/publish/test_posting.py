"""A webhook that is busy, refuses or stays silent, on loopback."""

import socket
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from tarifa.publish import posting
from tarifa.publish.webhook import notify_failure
from tests.harness import HEAD, write_company
from tests.webhook import webhook


@pytest.fixture
def pauses(monkeypatch):
    """Those that were asked for. They pass at once, on a clock of their own."""
    asked = []
    monkeypatch.setattr(posting, "sleep", asked.append)
    monkeypatch.setattr(posting, "monotonic", lambda: sum(asked))
    return asked


def told(folder, *answer, **more):
    with webhook(*answer, **more) as (address, received):
        write_company(folder, HEAD + f'notify.webhook = "{address}?sig=Zx81%2Fk3yK3yK3y"')
        return notify_failure(folder, None, "x"), len(received)


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize(("header", "expected"), [("7", [7, 7]), ("soon", [1, 2]), ("-3", [1, 2])])
def test_a_busy_webhook_is_tried_again_when_it_says(tmp_path, pauses, status, header, expected):
    answers = iter([status, status, 200])
    assert told(tmp_path, lambda _: next(answers), {"Retry-After": header}) == (None, 3)
    assert pauses == expected


@pytest.mark.parametrize(("ahead", "least", "most"), [(30, 15, 30), (-30, 0, 0)])
def test_it_may_say_so_with_a_date(tmp_path, pauses, ahead, least, most):
    then = format_datetime(datetime.now(UTC) + timedelta(seconds=ahead), usegmt=True)
    answers = iter([503, 200])
    assert told(tmp_path, lambda _: next(answers), {"Retry-After": then}) == (None, 2)
    assert least <= pauses[0] <= most


@pytest.mark.parametrize(
    ("headers", "expected", "said"),
    [
        ({}, [1, 2, 4], "tried 4 times"),
        ({"Retry-After": "15"}, [15, 15], "a wait of 15 s"),
        ({"Retry-After": "3600"}, [], "a wait of 3,600 s"),
    ],
)
def test_the_tries_and_the_wait_are_bounded(tmp_path, pauses, headers, expected, said):
    fault, count = told(tmp_path, 429, headers, "rate_limited")
    assert (pauses, count) == (expected, len(expected) + 1)
    assert "429 Too Many Requests: rate_limited" in fault and said in fault


def test_another_refusal_is_shown_without_the_address_and_not_tried_again(tmp_path, pauses):
    body = "no_service\n\x1b[2J at http://{host}{path}, or \\/secret-token k3yK3yK3y" + " x" * 9000
    fault, count = told(tmp_path, 404, body=body)
    assert (count, pauses) == (1, [])
    assert "404 Not Found: no_service" in fault and len(fault) < 300 and fault.isprintable()
    assert [part for part in ("127.0.0.1", "secret", "token", "Zx81", "k3y") if part in fault] == []


def test_a_silent_webhook_is_left(monkeypatch):
    monkeypatch.setattr(posting, "SECONDS_IN_ALL", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"http://127.0.0.1:{silent.getsockname()[1]}/secret"
        assert posting.post(address, b"{}") == "it does not answer"
