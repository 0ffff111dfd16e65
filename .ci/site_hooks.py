"""MkDocs hooks: list the public names in the reference, and bring examples/ into the site."""

import re
from pathlib import Path

from mkdocs.structure.files import File

import zerolocus

ROOT = Path(__file__).parents[1]


def on_files(files, config):
    for path in sorted((ROOT / "examples").glob("*.*")):
        if path.suffix != ".md":
            files.append(File.generated(config, f"examples/{path.name}", abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    names = sorted(zerolocus.__all__, key=lambda name: (name[0].isupper(), name))
    entries = (f"::: zerolocus.{zerolocus._HOMES[name]}.{name}" for name in names)
    markdown = re.sub(r"<!-- public names -->", "\n\n".join(entries), markdown)
    return markdown.replace("](../examples/", "](examples/")
