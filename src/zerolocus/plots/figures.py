"""Choosing the picture for an answer, and saving it."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

from zerolocus.model.errors import InputError, RefusalError

try:
    import matplotlib
    from matplotlib.figure import Figure
except ImportError:
    raise RefusalError("plots need matplotlib: pip install 'zerolocus[plot]'") from None

from zerolocus.commands.family_solutions import FamilySolutions
from zerolocus.formats.reading import Names, Source, names_of, read
from zerolocus.model.result import Result
from zerolocus.model.run import Run
from zerolocus.model.substitution_check import require_solved
from zerolocus.model.system import System
from zerolocus.plots.canvas import Canvas
from zerolocus.plots.circuit import circuit_of, draw_circuit
from zerolocus.plots.complex_plane import draw_complex_plane
from zerolocus.plots.curves import draw_curves, require_curves
from zerolocus.plots.polygons import draw_polygons, supports_of
from zerolocus.plots.real_points import draw_residual, draw_values
from zerolocus.plots.style import literal
from zerolocus.plots.sweeps import draw_sweep
from zerolocus.solvers.solution_set import SolutionSet

KINDS = ("complex", "curves", "values", "residual", "polygons", "circuit", "branches", "counts")
_CHECKS: dict[str, Callable[[System], object]] = {
    "curves": require_curves,
    "polygons": supports_of,
    "circuit": lambda system: circuit_of(system, Run()),
}
_OF_SOLUTIONS = ("curves", "complex", "values", "residual")
_OF_SWEEPS = ("branches", "counts")
_DEFAULTS = {
    "analyze": ("polygons", "circuit"),
    "count-real": ("circuit",),
    "fit": ("residual", "values", "complex"),
}
_LISTS_SOLUTIONS = ("solve", "sample-real", "fit")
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
    if command in ("solve", "fit") and system.parameters and kind in (None, *_OF_SWEEPS):
        return  # What a sweep allows depends on its values.
    if command == "solve" and system.parameters and kind in KINDS:
        raise RefusalError(f"the {kind} plot needs one member, which --set picks")
    _possible_kinds(command, command in _LISTS_SOLUTIONS, system, kind)


def picture(path: Path, result: Result, system: System, kind: str | None) -> bytes:
    """The content of the file, in the format that its name asks for."""
    return _rendered(draw(result, system, kind, None), path.suffix.lower())


def draw(
    result: Result,
    source: Source,
    kind: str | None,
    figure: Figure | None,
    variables: Names = None,
    axes: object = None,
    stability: bool = False,
) -> Figure:
    """The figure of `Result.plot`, with the answer's summary as its title."""
    if variables is None and _is_choice(source, result):
        source, variables = None, cast(Names, source)
    if isinstance(source, str) and source in KINDS:
        raise InputError(f"the first argument is the system; write kind={source!r}")
    if axes is not None and figure is not None:
        raise InputError("give either ax or figure")
    names = _chosen(variables, result)
    canvas = (
        Canvas(figure or _Picture(layout="constrained")) if axes is None else Canvas.of_axes(axes)
    )
    if isinstance(result, FamilySolutions):
        size = draw_sweep(canvas, result, result._system(source), kind, names, stability)
    elif stability:
        raise RefusalError("stability is drawn for a sweep, as Family.solve gives")
    else:
        size = _draw_answer(canvas, result, source, kind, names)
    if figure is None and axes is None:
        canvas.figure.set_size_inches(size)
    title = textwrap.fill(f"{result.summary()}; {result.guarantee}", int(10 * size[0]))
    title = literal(textwrap.shorten(title, 300) if len(title) > 300 else title)
    if canvas.is_whole:
        canvas.figure.suptitle(title)
    else:
        canvas.used[0].set_title(textwrap.fill(title, 45), fontsize="medium")
    return canvas.figure


def _is_choice(source: Any, result: Result) -> bool:
    """Whether the first argument names some unknowns, as in `sweep.plot("x")`."""
    try:
        names = [] if source is None or isinstance(source, System | Path) else names_of(source)
    except (InputError, TypeError):
        return False
    return bool(names) and set(names) <= set(result.variables)


def _chosen(variables: Names, result: Result) -> Sequence[str]:
    names = names_of(variables) or result.variables
    if unknown := [name for name in names if name not in result.variables]:
        raise InputError(f"{unknown[0]} is not among the unknowns ({', '.join(result.variables)})")
    return names


def _draw_answer(
    canvas: Canvas, result: Result, source: Source, kind: str | None, names: Sequence[str]
) -> tuple[float, float]:
    """Each drawing returns the size, in inches, that suits it."""
    system = result._stated if source is None else read(source, variables=result.variables)
    asked = getattr(result, "command", "a run without an answer")
    kinds = _possible_kinds(asked, isinstance(result, SolutionSet), system, kind)
    if isinstance(result, SolutionSet) and kinds[0] in _OF_SOLUTIONS:
        if result.characteristic:
            raise RefusalError("there is no picture in positive characteristic")
        if system and source is not None and not system.parameters and asked != "fit":
            require_solved(system, ((solution, ()) for solution in result))
        return _draw_solutions(canvas, result, system, kinds, names, is_asked=kind is not None)
    assert system is not None
    if kinds[0] == "polygons":
        return draw_polygons(canvas, system, Run(result.seed))
    return draw_circuit(canvas, system, Run(result.seed))


def _draw_solutions(
    canvas: Canvas,
    result: Any,
    system: System | None,
    kinds: Sequence[str],
    names: Sequence[str],
    is_asked: bool,
) -> tuple[float, float]:
    """The kind that was asked for, or else the first of the kinds that suits these solutions."""
    is_whole, real = tuple(names) == result.variables, len(result.real_points)
    if "residual" in kinds and system and (is_asked or is_whole):
        try:
            return draw_residual(canvas, result, system)
        except RefusalError as error:
            if is_asked:
                raise RefusalError(f"the residual plot needs {error}") from None
    if "curves" in kinds and system and (is_asked or (is_whole and (real or not len(result)))):
        return draw_curves(canvas, system, result)
    if "values" in kinds and (is_asked or (result.domain == "real" and real == len(result))):
        return draw_values(canvas, result, names)
    return draw_complex_plane(canvas, result, names)


def _possible_kinds(
    command: str, has_solutions: bool, system: System | None, kind: str | None
) -> list[str]:
    """Those that can be drawn, best first; or a refusal that says what each one needs."""
    if kind is not None and kind not in KINDS:
        raise InputError(f"the kinds of plot are {', '.join(KINDS)}, not {kind!r}")
    if system is not None and system.characteristic:
        raise RefusalError("there is no picture in positive characteristic")
    if kind == "residual" and command != "fit":
        raise RefusalError("the residual plot needs the answer of fit")
    wanted = [kind] if kind else _DEFAULTS.get(command, _OF_SOLUTIONS[:3] if has_solutions else ())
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
    if kind in ("complex", "values"):
        return
    if system is None:
        raise RefusalError("the system, which a stored answer lacks: call result.plot(system)")
    if kind in _CHECKS:
        _CHECKS[kind](system)


def _rendered(figure: Figure, suffix: str) -> bytes:
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "zerolocus"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=suffix[1:], dpi=120, metadata=_METADATA[suffix])
    return stream.getvalue()
