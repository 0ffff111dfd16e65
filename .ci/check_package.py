"""Install the sdist, the wheel or the git checkout into a clean environment, and solve there."""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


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
    answer = json.loads(solved.stdout)
    if (answer["guarantee"], answer["counts"]["real"]) != ("proved", 4):
        sys.exit(f"the {kind} gives a wrong answer: {answer}")
    print(f"the {kind} installs and solves")


if __name__ == "__main__":
    for kind in sys.argv[1:] or ["sdist", "wheel", "git"]:
        check(kind)
