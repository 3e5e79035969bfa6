import shutil
from dataclasses import dataclass
from datetime import date

import pytest

from tests.harness import Close, close
from tests.releases.messages import listening
from tests.releases.release import releases


@dataclass
class Upgrade:
    close: Close
    as_of: date
    messages: list


@pytest.fixture(scope="session", params=releases(), ids=lambda release: release.folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="session")
def stored(release, tmp_path_factory):
    """The output folder as the release left it."""
    return Close(release.unpack(tmp_path_factory.mktemp("stored")), "")


@pytest.fixture(scope="session")
def upgrade(release, tmp_path_factory):
    """Another copy of it, into which today's code has closed the end of the next year."""
    folder = tmp_path_factory.mktemp("upgrade")
    company = shutil.copytree(release.company, folder / "company")
    as_of = date(date.fromisoformat(release.read("release")["closes"][-1]).year + 1, 12, 31)
    with listening(company) as messages:
        return Upgrade(close(company, release.unpack(folder), "--as-of", as_of), as_of, messages)
