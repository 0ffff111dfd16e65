"""Choosing the picture for an answer, and saving it."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from zerolocus.model.errors import InputError, RefusalError

try:
    import matplotlib
    from matplotlib.figure import Figure
except ImportError:
    raise RefusalError("plots need matplotlib: pip install 'zerolocus[plot]'") from None

from zerolocus.commands.family_solutions import FamilySolutions
from zerolocus.formats.reading import Source, read
from zerolocus.model.result import Result
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.plots.circuit import circuit_of, draw_circuit
from zerolocus.plots.complex_plane import draw_complex_plane
from zerolocus.plots.curves import draw_curves, require_curves
from zerolocus.plots.polygons import draw_polygons, supports_of
from zerolocus.plots.style import literal
from zerolocus.plots.sweeps import draw_sweep
from zerolocus.solvers.solution_set import SolutionSet

KINDS = ("complex", "curves", "polygons", "circuit", "branches", "counts")
_CHECKS: dict[str, Callable[[System], object]] = {
    "curves": require_curves,
    "polygons": supports_of,
    "circuit": lambda system: circuit_of(system, Run()),
}
_OF_SOLUTIONS = ("curves", "complex")
_OF_SWEEPS = ("branches", "counts")
_DEFAULTS = {"analyze": ("polygons", "circuit"), "count-real": ("circuit",)}
_LISTS_SOLUTIONS = ("solve", "sample-real")
# Without dates, the same answer gives the same file.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}


class _Picture(Figure):
    """Shows itself in a notebook, although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return _rendered(self, ".png")


def check_request(path: Path, command: str, system: System, kind: str | None) -> None:
    """Fail before the work, not after it."""
    if path.suffix.lower() not in _METADATA:
        raise InputError(f"cannot draw to {path}: its name must end in .png, .svg or .pdf")
    if command == "solve" and system.parameters and kind in (None, *_OF_SWEEPS):
        return  # What a sweep allows depends on its values.
    if command == "solve" and system.parameters and kind in KINDS:
        raise RefusalError(f"the {kind} plot needs one member, which --set picks")
    _possible_kinds(command, command in _LISTS_SOLUTIONS, system, kind)


def picture(path: Path, result: Result, system: System, kind: str | None) -> bytes:
    """The content of the file, in the format that its name asks for."""
    return _rendered(draw(result, system, kind, None), path.suffix.lower())


def draw(result: Result, source: Source, kind: str | None, figure: Figure | None) -> Figure:
    """The figure of `Result.plot`, with the answer's summary as its title."""
    if isinstance(source, str) and source in KINDS:
        raise InputError(f"the first argument is the system; write kind={source!r}")
    is_own = figure is None
    figure = _Picture(layout="constrained") if figure is None else figure
    if isinstance(result, FamilySolutions):
        size = draw_sweep(figure, result, result._system(source), kind)
    else:
        system = result._stated if source is None else read(source, variables=result.variables)
        asked = getattr(result, "command", "a run without an answer")
        kinds = _possible_kinds(asked, isinstance(result, SolutionSet), system, kind)
        if isinstance(result, SolutionSet) and result.characteristic:
            raise RefusalError("there is no picture in positive characteristic")
        size = _draw_kind(figure, kinds, result, system)
    if is_own:
        figure.set_size_inches(size)
    title = textwrap.fill(f"{result.summary()}; {result.guarantee}", int(10 * size[0]))
    figure.suptitle(literal(textwrap.shorten(title, 300) if len(title) > 300 else title))
    return figure


def _draw_kind(
    figure: Figure, kinds: Sequence[str], result: Result, system: System | None
) -> tuple[float, float]:
    """Each drawing returns the size, in inches, that suits it."""
    run = Run(result.seed)
    if isinstance(result, SolutionSet) and kinds[0] in _OF_SOLUTIONS:
        only_complex = len(result) > 0 and not len(result.real_points)
        if system is None or kinds[0] == "complex" or (only_complex and "complex" in kinds):
            return draw_complex_plane(figure, result)
        return draw_curves(figure, system, result)
    assert system is not None
    if kinds[0] == "polygons":
        return draw_polygons(figure, system, run)
    return draw_circuit(figure, system, run)


def _possible_kinds(
    command: str, has_solutions: bool, system: System | None, kind: str | None
) -> list[str]:
    """Those that can be drawn, best first; or a refusal that says what each one needs."""
    if kind is not None and kind not in KINDS:
        raise InputError(f"the kinds of plot are {', '.join(KINDS)}, not {kind!r}")
    if system is not None and system.characteristic:
        raise RefusalError("there is no picture in positive characteristic")
    wanted = [kind] if kind else _OF_SOLUTIONS if has_solutions else _DEFAULTS.get(command, ())
    possible, obstacles = [], []
    for name in wanted:
        try:
            _require(name, has_solutions, system)
            possible.append(name)
        except RefusalError as error:
            obstacles.append(f"the {name} plot needs {error}")
    if not possible:
        raise RefusalError("; ".join(obstacles) or f"there is no picture for {command}")
    return possible


def _require(kind: str, has_solutions: bool, system: System | None) -> None:
    if kind in _OF_SWEEPS:
        raise RefusalError("a sweep, as --values or Family.solve gives")
    if kind in _OF_SOLUTIONS and not has_solutions:
        raise RefusalError("a list of solutions, as solve gives")
    if kind == "complex":
        return
    if system is None:
        raise RefusalError("the system, which a stored answer lacks: call result.plot(system)")
    _CHECKS[kind](system)


def _rendered(figure: Figure, suffix: str) -> bytes:
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "zerolocus"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=suffix[1:], dpi=120, metadata=_METADATA[suffix])
    return stream.getvalue()
