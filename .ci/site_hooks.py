"""MkDocs hooks: a reference page for each public name, links to those pages, and examples/."""

import inspect
import re
from pathlib import Path

from mkdocs.structure.files import File

import zerolocus

ROOT = Path(__file__).parents[1]
# Users never import Expression, but they call its methods.
PATHS = {name: f"zerolocus.{zerolocus._HOMES[name]}.{name}" for name in zerolocus.__all__}
PATHS["Expression"] = "zerolocus.formats.symbolic.Expression"
# A fenced block or a link, which stays as it is; or else a name in backticks.
MENTION = re.compile(r"^```.*?^```$|\[[^\[\]]*\]\(|`(zl\.)?(\w+)`", re.MULTILINE | re.DOTALL)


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


def linked(mention):
    """A link for `zl.solve` or `SolutionSet`. A bare `solve` could also be the command."""
    prefix, name = mention.groups()
    is_public = name in PATHS and (prefix or name[0].isupper())
    return f"[{mention[0]}]({page_of(name)})" if is_public else mention[0]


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
        files.append(File.generated(config, page_of(name), content=f"::: {path}"))
    return files


def on_page_markdown(markdown, **_):
    markdown = MENTION.sub(linked, markdown).replace("<!-- public names -->", listing())
    return markdown.replace("](../examples/", "](examples/")
