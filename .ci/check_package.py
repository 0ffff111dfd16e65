"""Install the sdist, the wheel or the git checkout into a clean environment, and solve there.

The sdist's environment then gets the lowest version of each dependency that pyproject.toml
allows, and runs a quick part of the tests.
"""

import json
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
QUICK_TESTS = [
    "tests/releases",
    "tests/commands/test_answers.py",
    "tests/commands/test_family.py",
    "tests/commands/test_find_root.py",
    "tests/commands/test_solve.py",
    "tests/formats/test_checkpoint.py",
    "tests/formats/test_objects.py",
    "tests/plots",
]


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = [*project["dependencies"], *extras["sympy"], *extras["plot"], *extras["pandas"]]
    return [requirement.replace(">=", "==") for requirement in declared]


def test_on_lowest_versions(programs: Path) -> None:
    wanted = lowest_versions()
    subprocess.run([programs / "pip", "install", "-q", "pytest", "hypothesis", *wanted], check=True)
    # Old libraries warn of their own newer dependencies, which is not ours to mend.
    command = [programs / "python", "-m", "pytest", "-q", "-W", "ignore::DeprecationWarning"]
    subprocess.run([*command, *QUICK_TESTS], cwd=ROOT, check=True)
    print(f"the quick tests pass with {', '.join(wanted)}")


def package(kind: str, folder: Path) -> str:
    if kind == "git":
        return f"git+{ROOT.as_uri()}"
    command = [sys.executable, "-m", "build", f"--{kind}", "--outdir", str(folder), str(ROOT)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return str(next(folder.glob("zerolocus-*")))


def check(kind: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env" / "bin"
        subprocess.run([programs / "pip", "install", "-q", package(kind, folder)], check=True)
        solved = subprocess.run(
            [programs / "zerolocus", "solve", "-", "--json"],
            input=b"x^2 + y^2 = 5, x*y = 2",
            stdout=subprocess.PIPE,
            cwd=folder,
            check=True,
        )
        if kind == "sdist":
            test_on_lowest_versions(programs)
    answer = json.loads(solved.stdout)
    if (answer["guarantee"], answer["counts"]["real"]) != ("proved", 4):
        sys.exit(f"the {kind} gives a wrong answer: {answer}")
    print(f"the {kind} installs and solves")


if __name__ == "__main__":
    for kind in sys.argv[1:] or ["sdist", "wheel", "git"]:
        check(kind)
