"""The example, closed in Spanish as its README says."""

import re
from contextlib import chdir

import pytest

from tests.harness import in_process, quickly
from tests.pages import Page, blocks
from tests.reader import assert_shown

pytestmark = pytest.mark.slow


def test_the_summary_is_the_readmes_and_no_page_has_english(tmp_path):
    with chdir(tmp_path), quickly(documents=True):
        result = in_process("run", "--language", "es")
    assert (result.returncode, result.stderr) == (0, "")
    assert_shown(*blocks("README.es.md", "text"), result.stdout)
    texts = [Page(path).text for path in tmp_path.glob("out/closes/2024-12-31/**/*.html")]
    assert len(texts) == 24
    assert not re.findall(
        r".{30}\b(?:the|of|and|is|with|for|year)\b", " ".join([result.stdout, *texts])
    )
