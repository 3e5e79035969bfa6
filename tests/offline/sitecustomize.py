"""Loaded by every Python process that the tests start: logs and refuses any use of the network."""

import os
import sys

_LOCAL = {None, "", "localhost", "127.0.0.1", "::1"}


def _guard(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in _LOCAL:
        with open(os.environ["TARIFA_TEST_NETWORK_LOG"], "a") as log:  # noqa: PTH123
            log.write(f"{sys.argv[0]} {event} {host}\n")
        raise OSError(f"the tests refuse to reach {host}")


sys.addaudithook(_guard)
