"""The example notebooks run in a real kernel, and so does the progress bar."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

# Jupyter's own warnings, about sockets and paths, are not ours to mend.
pytestmark = pytest.mark.filterwarnings("ignore")
NOTEBOOKS = sorted((Path(__file__).parents[1] / "examples").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_confirms_its_answers(path):
    notebook = NotebookClient(nbformat.read(path, 4), timeout=300).execute()
    assert "text/html" in notebook.cells[-1].outputs[-1].data


def test_the_bar_shows_can_be_turned_off_and_lets_an_interrupt_through():
    cells = [
        "import os, signal, time, zerolocus as zl\n"
        "from zerolocus.model.precision import thread_safe\n"
        "from zerolocus.model.run import Run\n"
        "work = thread_safe(lambda: time.sleep(0.6) or Run().progress('paths', 1, 2))",
        "work()",
        "try:\n    thread_safe(lambda: work() or os.kill(os.getpid(), signal.SIGINT) or work())()\n"
        "except KeyboardInterrupt:\n    print(len(zl.solve('x^2 = 2')))",
        "zl.show_progress(False); work()",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    _, shown, stopped, hidden = NotebookClient(notebook, timeout=300).execute().cells
    assert [output.data["text/html"] for output in shown.outputs] == [""]
    assert stopped.outputs[-1].text == "2\n"
    assert hidden.outputs == []
