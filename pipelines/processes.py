"""Long-running processes that live and stop together."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event

_SECONDS_TO_STOP = 25


@contextmanager
def stop_requests() -> Iterator[Event]:
    """Set by Ctrl-C, by a service manager, or by the terminal's closing."""
    # A background job may inherit these as ignored, and would pass that on to its children.
    asked, numbers = Event(), [signal.SIGINT, signal.SIGTERM]
    # nohup's choice stands.
    others = [getattr(signal, name) for name in ("SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    numbers += [number for number in others if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, lambda *_: asked.set()) for number in numbers}
    try:
        yield asked
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def running(
    command: Sequence[str], env: Mapping[str, str], folder: Path
) -> Iterator["subprocess.Popen[bytes]"]:
    """In a group of its own, so that whatever it starts is stopped with it."""
    process = subprocess.Popen(
        command,
        env=env,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    try:
        yield process
    finally:
        _signal(process, kill=False)
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_STOP)
        _signal(process, kill=True)
        process.wait()


def _signal(process: "subprocess.Popen[bytes]", *, kill: bool) -> None:
    with suppress(OSError):  # it has gone already
        if sys.platform == "win32":
            process.send_signal(signal.SIGTERM if kill else signal.CTRL_BREAK_EVENT)
        else:
            os.killpg(process.pid, signal.SIGKILL if kill else signal.SIGINT)
