"""The manual's contents are complete. `make docs` builds the site itself."""

import re
from pathlib import Path

import pl_mastermind as mm

DOCS = Path(__file__).parent.parent / "docs"


def entries(name, before=""):
    return set(
        re.findall(rf"^{before}(\w[\w/-]*)$", (DOCS / name).read_text("utf-8"), re.MULTILINE)
    )


def test_every_page_is_in_the_contents():
    pages = [*DOCS.glob("*.md"), *DOCS.glob("notebooks/*.ipynb"), DOCS / "api.rst"]
    names = {page.relative_to(DOCS).with_suffix("").as_posix() for page in pages}
    assert entries("index.md") == names - {"index"}, "give each page one line in docs/index.md"


def test_every_public_name_is_in_the_api_reference():
    listed = entries("api.rst", "(?:   |.. data:: )")
    assert listed == set(mm.__all__), "give each public name one line in docs/api.rst"
