"""The rules of the source tree that the import contracts do not state."""

import ast
import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "src").rglob("*.py"))


def test_no_folder_has_more_than_thirty_modules():
    sizes = Counter(path.parent for path in SOURCES)
    assert [folder.name for folder, size in sizes.items() if size > 30] == []


def test_no_class_name_is_used_twice():
    nodes = (node for path in SOURCES for node in ast.parse(path.read_text()).body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, uses in names.items() if uses > 1] == []


def test_only_one_module_sets_the_precision_or_takes_the_locking_cached_property():
    pattern = re.compile(r"\.workprec\(|functools import .*cached_property|functools\.cached_prop")
    assert [path.name for path in SOURCES if pattern.search(path.read_text())] == ["precision.py"]


def test_the_architecture_names_only_files_that_exist():
    paths = re.findall(r"`([\w.]+/[\w./]*)`", (ROOT / "docs/architecture.md").read_text())
    missing = [
        p for p in paths if not ((ROOT / p).exists() or (ROOT / "src/zerolocus" / p).exists())
    ]
    assert paths and not missing
