"""MkDocs hooks: a reference page for each public name, links, typesetting, and examples/."""

import inspect
import re
from pathlib import Path

from mkdocs.structure.files import File
from mkdocs.utils import get_relative_url

import zerolocus

ROOT = Path(__file__).parents[1]
# Users never import Expression, but they call its methods.
PATHS = {name: f"zerolocus.{zerolocus._HOMES[name]}.{name}" for name in zerolocus.__all__}
PATHS["Expression"] = "zerolocus.formats.symbolic.Expression"
# In HTML: a block, a link or a heading, which stay as they are; inline code; a tag; plain text.
PIECES = re.compile(r"<(pre|a|h\d)\b.*?</\1>|<code>(.*?)</code>|<[^>]*>|([^<]+)", re.DOTALL)
# The sources write mathematics in ASCII, so that a terminal can show them.
TYPESETTING = (
    (r"\^\(([^()]*)\)", r"<sup>\1</sup>"),
    (r"\^(-?\w+)", r"<sup>\1</sup>"),
    (r"\b([A-Za-z])_(\w)\b", r"\1<sub>\2</sub>"),
    (r"\b([A-Za-z])_\(([^()]*)\)", r"\1<sub>\2</sub>"),
    (r"(\d) (ms|s|MiB|GiB)\b", r"\1&nbsp;\2"),
)


def public_object(name):
    return getattr(zerolocus, name) if name in zerolocus.__all__ else type(zerolocus.pi)


def page_of(name):
    """A class has a folder of its own, since some file systems take Formulas for formulas."""
    return f"{'classes' if name[0].isupper() else 'functions'}/{name}.md"


def groups():
    """The names under each heading of the reference."""
    found = {"Functions": [], "Answers": [], "Other classes": [], "Errors": []}
    for name in sorted(PATHS):
        value = public_object(name)
        if not inspect.isclass(value):
            found["Functions"].append(name)
        elif issubclass(value, zerolocus.Result):
            found["Answers"].append(name)
        else:
            found["Errors" if issubclass(value, Exception) else "Other classes"].append(name)
    return found


def summary(name):
    """The first sentence of the docstring."""
    if name == "pi":
        return "The number pi, exactly."
    paragraph = inspect.getdoc(public_object(name)).split("\n\n")[0]
    return re.split(r"(?<=\.) (?=[A-Z])", " ".join(paragraph.split()))[0]


def listing():
    lines = []
    for heading, names in groups().items():
        lines += ["", f"## {heading}", "", "| name | summary |", "|---|---|"]
        lines += [f"| [`{name}`]({page_of(name)}) | {summary(name)} |" for name in names]
    return "\n".join(lines)


def finished(piece, page):
    """Text is typeset. `zl.solve` and `SolutionSet` become links; a bare `solve` is the command."""
    _, code, text = piece.groups()
    if text:
        for pattern, replacement in TYPESETTING:
            text = re.sub(pattern, replacement, text)
        return text
    name = re.sub(r"^(zl|zerolocus)\.", "", code or "")
    if name not in PATHS or (name == code and name.islower()):
        return piece[0]
    url = get_relative_url(page_of(name).replace(".md", ".html"), page.url)
    return f'<a href="{url}">{piece[0]}</a>'


def on_config(config):
    sections = [{title: [{n: page_of(n)} for n in names]} for title, names in groups().items()]
    [reference] = [tab["Reference"] for tab in config.nav if "Reference" in tab]
    reference += sections
    return config


def on_files(files, config):
    for path in sorted((ROOT / "examples").glob("*.*")):
        if path.suffix != ".md":
            files.append(File.generated(config, f"examples/{path.name}", abs_src_path=str(path)))
    for name, path in PATHS.items():
        # Family is the one class that users construct.
        content = f"::: {path}\n    options: {{merge_init_into_class: {name == 'Family'}}}"
        files.append(File.generated(config, page_of(name), content=content))
    return files


def on_page_markdown(markdown, **_):
    markdown = markdown.replace("<!-- public names -->", listing())
    return markdown.replace("](../examples/", "](examples/")


def on_page_content(html, page, **_):
    return PIECES.sub(lambda piece: finished(piece, page), html)
