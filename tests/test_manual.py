"""The manual's `console` examples print what it says, and its links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = f'zerolocus() {{ {shlex.quote(sys.executable)} -m zerolocus "$@"; }}'


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def transcripts():
    """Each block runs in an empty folder, so it has to make the files that it reads."""
    for page in PAGES:
        blocks = [body for kind, body in FENCED.findall(page.read_text()) if kind == "console"]
        for number, block in enumerate(blocks, 1):
            yield pytest.param(block, id=f"{page_name(page)}-{number}")


@pytest.mark.parametrize("transcript", list(transcripts()))
def test_a_console_example(transcript, tmp_path):
    before, *steps = re.split(r"^\$ (.*)\n", transcript, flags=re.MULTILINE)
    assert steps and not before
    for command, expected in zip(steps[::2], steps[1::2], strict=True):
        printed = subprocess.run(
            ["sh", "-c", f"{COMMAND}; {command}"],
            cwd=tmp_path,
            env=os.environ | {"COLUMNS": "100"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=120,
        ).stdout
        assert printed == expected, command


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_resolve(page):
    links = re.findall(r"\]\(([^):]+)\)", re.sub(r"`[^`]*`", "", prose(page)))
    assert [link for link in links if not resolves(link, page)] == []


def test_the_index_lists_every_page():
    index = (ROOT / "docs/index.md").read_text() + "(index.md)"
    assert [p.name for p in ROOT.glob("docs/*.md") if f"({p.name})" not in index] == []


def test_the_gallery_shows_the_code_that_draws_it():
    script = (ROOT / "examples/gallery.py").read_text()
    blocks = [body for _, body in FENCED.findall((ROOT / "docs/gallery.md").read_text())]
    assert blocks and [block for block in blocks if block not in script] == []
