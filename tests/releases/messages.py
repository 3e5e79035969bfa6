"""Draw each of the webhook's messages from a release's company."""

from contextlib import contextmanager

from tests.harness import in_process
from tests.webhook import webhook


@contextmanager
def listening(company):
    """The messages of one failed close, and of the closes that are run meanwhile.

    The company's TEMP20 rates are far too low, so each of its closes reports a breach.
    """
    path = company / "company.toml"
    settings = path.read_bytes()
    with webhook() as (address, received):
        told = settings.replace(b"[notify]", f'[notify]\nwebhook = "{address}"'.encode())
        try:
            path.write_bytes(b"no_such_key = 1\n" + told)
            assert in_process("run", company, "--out", company.parent / "failed").returncode == 1
            path.write_bytes(told)
            yield received
        finally:
            path.write_bytes(settings)
