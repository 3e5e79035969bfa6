"""An imitation, on Linux, of Windows' refusal to delete or move an open file."""

import os
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

HANDLES = Path("/proc/self/fd")
on_linux = pytest.mark.skipif(not HANDLES.exists(), reason="Linux lists a process's open files")


def open_under(path):
    """The files that this process has open, at the path or within it."""
    found = []
    for handle in HANDLES.iterdir():
        with suppress(OSError):
            if handle.is_file() and (file := handle.readlink()).is_relative_to(path):
                found.append(file)
    return found


@contextmanager
def open_files_stay():
    """Fails at the end if anything was refused, even where the refusal was ignored."""
    refused = []

    def guarded(call):
        def attempt(*paths, **options):
            folder = options.get("dir_fd")
            base = Path() if folder is None else HANDLES / str(folder)
            if held := [file for p in paths for file in open_under((base / p).resolve())]:
                refused.extend(held)
                raise PermissionError(13, "It is being used by another process", str(held[0]))
            return call(*paths, **options)

        return attempt

    with pytest.MonkeyPatch.context() as patch:
        for name in ("unlink", "remove", "rename", "replace"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        yield
    assert refused == []
