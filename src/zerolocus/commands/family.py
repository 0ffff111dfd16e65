"""`Family`: one system, solved for many values of its parameters."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from zerolocus.commands.family_solutions import FamilySolutions
from zerolocus.commands.load import parsed_json
from zerolocus.formats.atomic import write_atomically
from zerolocus.formats.reading import Names, Source, read
from zerolocus.formats.symmetry import symmetry_texts
from zerolocus.formats.table import Row
from zerolocus.formats.values import read_members
from zerolocus.homotopy.methods import DEFAULT_MAX_PATHS, METHODS, MONODROMY
from zerolocus.model.errors import InputError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Displayed, Json, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.system import System
from zerolocus.solvers.distribution import dispatching
from zerolocus.solvers.families.members import MemberSolver
from zerolocus.solvers.families.saved_family import family_data, family_from_data, is_saved_form
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet

if TYPE_CHECKING:
    from zerolocus.commands.family_fits import FamilyFits


class Family(Displayed):
    """A system with parameters, to be solved for many of their values.

    Making a family solves one random complex member. `solve` carries those solutions to each
    member, which costs one path for each solution, however large the root bound is.

    Parameters
    ----------
    system : str, path, list or System
        The equations, in any form that `zerolocus.read` takes.
    variables, parameters : str or list, optional
        The unknowns and the parameters in order, unless the system declares them. There must be at
        least one parameter. If `variables` leaves out just one symbol, that is the parameter.
    torus, real, positive : bool
        Keep only each member's solutions whose coordinates are all nonzero, real or positive.
    method : str
        As for `zerolocus.solve`, for the generic member.
    expect : int, optional
        The number of solutions of the generic member, if you know it. Monodromy stops there.
    symmetry : str, dict or list of those, optional
        As for `zerolocus.solve`, for the generic member.
    max_paths : int
        Refuse a member that needs more paths.
    verify : bool
        Check counts modulo a random prime, whatever that costs.
    seed : int
        Fixes every random choice, for every member.
    threads : int, optional
        By default, one for each core. The answers do not depend on it.
    timeout : float, optional
        Seconds allowed for the generic member.

    Raises
    ------
    InputError
        If the system has no parameters, an option is invalid, or a stated symmetry is none.
    RefusalError
        If the generic member needs more than `max_paths`.
    TimeLimitError
        If the generic member is not solved within `timeout`.

    Examples
    --------
    >>> import zerolocus as zl
    >>> family = zl.Family("x^2 + y^2 = a; x*y = b", parameters="a b")
    >>> family.generic_count
    4
    >>> family.solve([[5, 2], [1, 2]]).real_counts.tolist()
    [4, 0]
    """

    @thread_safe
    def __init__(
        self,
        system: Source,
        variables: Names = None,
        *,
        torus: bool = False,
        real: bool = False,
        positive: bool = False,
        method: str = "auto",
        expect: int | None = None,
        symmetry: object = None,
        max_paths: int = DEFAULT_MAX_PATHS,
        verify: bool = False,
        parameters: Names = None,
        seed: int = 0,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> None:
        run = Run.start(seed, threads, timeout)
        checked = _checked(
            system, variables, parameters, torus, real, positive, method, expect, symmetry,
            max_paths, verify,
        )  # fmt: skip
        self._solver = MemberSolver.of(*checked, run)
        self._seed, self._threads = run.seed, threads

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of release 5e388ad have the solver's parts as separate attributes."""
        self._seed, self._threads = state["_seed"], state["_threads"]
        if "_solver" in state:
            self._solver = state["_solver"]
            return
        names = ("max_paths", "verify", "real", "positive")
        method = None if state["_method"] == "auto" else state["_method"]
        options = Options(method=method, **{name: state[f"_{name}"] for name in names})
        self._solver = MemberSolver(state["_system"], options, state["_generic"])

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the unknowns, in the order of each solution's coordinates."""
        return self._solver.system.variables

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters, in the order of each row of values."""
        return self._solver.system.parameters

    @property
    def generic_count(self) -> int | None:
        """The solutions of a generic member; None if each member has to be solved on its own."""
        generic = self._solver.generic
        return None if generic is None else len(generic.points)

    @property
    def guarantee(self) -> Guarantee | None:
        """The guarantee of `generic_count`, and so of every member with that many solutions."""
        generic = self._solver.generic
        return None if generic is None else generic.guarantee

    @property
    def reason(self) -> str | None:
        """The evidence for `generic_count`, unless it is proved."""
        generic = self._solver.generic
        return None if generic is None else generic.reason

    def __repr__(self) -> str:
        text = (
            f"<Family in {', '.join(self.variables)} with parameters {', '.join(self.parameters)}"
        )
        if (generic := self._solver.generic) is None:
            return f"{text}>"
        count = plural(len(generic.points), "generic solution")
        return "\n".join(
            [f"{text}: {count} by {generic.method}; {self.guarantee}>", *generic.remarks]
        )

    @thread_safe
    def solve(
        self,
        values: object,
        *,
        digits: int | None = None,
        certify: bool = True,
        client: object = None,
        checkpoint: str | PathLike[str] | None = None,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> FamilySolutions:
        """Solve the members with these values.

        Parameters
        ----------
        values : array, list, mapping, data frame or path
            Rows in the order of `parameters`, a list of mappings, a mapping of columns or of
            grids from `np.meshgrid`, a data frame, or the `Path` of a table. In a mapping, a
            number stands for a whole column. A flat list is one member, or with one parameter a
            member for each entry. A value is any number, or text such as "1/3 + 2*I".
        digits : int, optional
            At least so many significant digits of each coordinate. The default is a double's.
        client, checkpoint, threads : optional
            As for `zerolocus.solve`.
        certify : bool
            If false, the solutions get no certificates. That is quicker, and the guarantee is
            `numerical` at best.
        timeout : float, optional
            Seconds allowed. Members that are not reached by then are `partial`. After Ctrl-C the
            same answer is in the attribute `partial` of the KeyboardInterrupt.

        Returns
        -------
        FamilySolutions
            A `SolutionSet` for each member. One with `generic_count` solutions has the family's
            guarantee; any other was solved on its own, and has the guarantee of `zerolocus.solve`.

        Raises
        ------
        InputError
            If a value is missing or is no number. The message names the member.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.Family("x^2 = a", parameters="a").solve([4, 9])[1].real_points.tolist()
        [[-3.0], [3.0]]
        """
        run = Run.start(self._seed, self._threads if threads is None else threads, timeout)
        digits = None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
        rows = read_members(values, self.parameters, self.variables)
        run = dispatching(run, self._solver.system, client, checkpoint)
        try:
            answer = self._answer(rows, self._solver.solve(rows, digits, bool(certify), run))
        except KeyboardInterrupt as stop:
            if members := vars(stop).pop("members", None):
                vars(stop)["partial"] = self._answer(rows, members)
            raise
        return answer.remarking(*run.dispatcher.remarks()) if run.dispatcher else answer

    @thread_safe
    def fit(
        self,
        values: object,
        *,
        weights: object = None,
        digits: int | None = None,
        threads: int | None = None,
        timeout: float | None = None,
    ) -> FamilyFits:
        """Fit each row of data by least squares, as `zerolocus.fit` does for one.

        The critical points of one generic member are carried to every row, and kept for later.

        Parameters
        ----------
        values : array, list, mapping, data frame or path
            The rows, in any form that `solve` takes. They must be real.
        weights, digits : optional
            As for `zerolocus.fit`; the same for all rows.
        threads, timeout : optional
            As for `solve`. Rows that are not settled in time are `partial`.

        Returns
        -------
        FamilyFits
            A `BestFits` for each row, each with its own guarantee, and the array `best`.

        Raises
        ------
        InputError
            If a value is missing or is no real number, or the weights do not match the equations.
        RefusalError
            In a finite field.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.Family(["x = a", "x = b"], parameters="a b").fit([[1, 2], [3, 5]]).best.tolist()
        [[1.5], [4.0]]
        """
        # That module builds families of its own, so it imports this one.
        from zerolocus.commands.family_fits import fit_family

        run = Run.start(self._seed, self._threads if threads is None else threads, timeout)
        system, is_positive = self._solver.system, self._solver.options.positive
        return fit_family(self, system, values, weights, digits, is_positive, run)

    def _answer(self, rows: Sequence[Row], members: list[SolutionSet]) -> FamilySolutions:
        guarantee = weakest(Guarantee.PROVED, *{m.guarantee for m in members})
        generic = self._solver.generic
        remarks = [*(generic.remarks if generic else ()), *(r for m in members for r in m.remarks)]
        return FamilySolutions(
            variables=self.variables,
            seed=self._seed,
            guarantee=guarantee,
            reason=next((m.reason for m in members if m.guarantee is guarantee), None),
            remarks=tuple(dict.fromkeys(remarks)),
            parameters=self.parameters,
            generic_count=self.generic_count,
            _values=rows,
            _members=members,
        ).about(self._solver.system)

    def to_dict(self) -> Json:
        """The family with its generic solutions, as plain data.

        Returns
        -------
        dict
            What `save` writes as JSON. `load` takes it too.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.Family.load(zl.Family("x^2 = a", parameters="a").to_dict()).generic_count
        2
        """
        return family_data(self._solver, self._seed)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the family with its generic solutions, as versioned JSON that `load` opens.

        Parameters
        ----------
        path : str or path
            The file. It is replaced whole, or left as it was.

        Raises
        ------
        InputError
            If the file cannot be written.

        Examples
        --------
        >>> import pathlib, tempfile, zerolocus as zl
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cubics.json")
        ...     zl.Family("x^3 - 3*x = a", parameters="a").save(path)
        ...     zl.Family.load(path).solve([1]).real_counts.tolist()
        [3]
        """
        if not isinstance(path, str | PathLike):
            raise InputError(f"save needs the name of a file, not {type(path).__name__}")
        write_atomically(Path(path), json.dumps(self.to_dict()) + "\n")

    @classmethod
    @thread_safe
    def load(cls, source: str | bytes | PathLike[str] | IO[Any] | Mapping[str, Any]) -> Family:
        """Open a saved family, without solving its generic member again.

        Parameters
        ----------
        source : str, path, file, bytes or dict
            What `save` wrote, as a file or its name, its text, or the result of `to_dict`.

        Returns
        -------
        Family
            It gives the same answers as the one that was saved. The guarantee of the generic count
            is the file's own word; each member's solutions are certified as ever.

        Raises
        ------
        InputError
            If the data are no saved family, have been changed, or are of a later format.

        Examples
        --------
        >>> import zerolocus as zl
        >>> data = zl.Family("x^2 = a", parameters="a").to_dict()
        >>> zl.Family.load(data).solve([9])[0].real_points.tolist()
        [[-3.0], [3.0]]
        """
        family = cls.__new__(cls)
        family._solver, family._seed = family_from_data(parsed_json(source))
        family._threads = None
        return family

    @classmethod
    def kept_in(cls, path: str | PathLike[str], system: Source, **options: Any) -> Family:
        """The family, from this file if it has been saved there, and otherwise made and saved.

        Parameters
        ----------
        path : str or path
            The file.
        system : str, path, list or System
            The equations, as for `Family`.
        **options : optional
            Any other arguments of `Family`.

        Returns
        -------
        Family
            It gives the same answers, whether it was made or loaded.

        Raises
        ------
        InputError
            If the file holds anything but this family, with these options and this seed. It is
            then left as it is.

        Examples
        --------
        >>> import pathlib, tempfile, zerolocus as zl
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cubics.json")
        ...     made = zl.Family.kept_in(path, "x^3 - 3*x = a", parameters="a")
        ...     loaded = zl.Family.kept_in(path, "x^3 - 3*x = a", parameters="a")
        >>> made.generic_count, loaded.generic_count
        (3, 3)
        """
        if not Path(path).exists():
            family = cls(system, **options)
            family.save(path)
            return family
        run = {
            name: options.pop(name) for name in ("seed", "threads", "timeout") if name in options
        }
        wanted = MemberSolver(*_checked(system, **options), None)
        try:
            family = cls.load(Path(path))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if not is_saved_form(family.to_dict(), wanted, Run.start(**run).seed):
            raise InputError(f"{path} holds another family, or other options: name a new file")
        family._threads = run.get("threads")
        return family


def _checked(
    system: Source,
    variables: Names = None,
    parameters: Names = None,
    torus: bool = False,
    real: bool = False,
    positive: bool = False,
    method: str = "auto",
    expect: int | None = None,
    symmetry: object = None,
    max_paths: int = DEFAULT_MAX_PATHS,
    verify: bool = False,
) -> tuple[System, Options]:
    """The arguments of `Family`, read and checked."""
    if method not in ("auto", "exact", MONODROMY, *METHODS):
        known = ", ".join((*METHODS, MONODROMY))
        raise InputError(f"method must be auto, {known} or exact, not {method!r}")
    options = Options(
        method=None if method == "auto" else method,
        max_paths=whole_number("max_paths", max_paths, 1),
        verify=verify,
        real=real or positive,
        positive=positive,
        expect=None if expect is None else whole_number("expect", expect, 1),
        symmetry=symmetry_texts(symmetry),
    )
    if (expect is not None or options.symmetry) and method not in ("auto", MONODROMY):
        raise InputError(f"expect and symmetry are for monodromy, not for method {method!r}")
    system = _read_family(system, variables, parameters)
    features = ("parameters", "finite_field", "algebraic", "complex_coefficients", "written")
    system.require("a family", **dict.fromkeys(features, True))
    if not system.parameters:
        raise InputError(
            "a family needs parameters: declare them in a 'parameters:' line, or with parameters="
        )
    return system.in_torus() if torus or positive else system, options


def _read_family(source: Source, variables: Names, parameters: Names) -> System:
    """The system. If only the unknowns are named, a single other symbol is the parameter.

    Several are not guessed, since a row of values would then be read in an order of our choosing.
    """
    try:
        return read(source, variables, parameters=parameters)
    except InputError:
        if variables is None or parameters is not None or isinstance(source, Iterator):
            raise
        system = read(source, variables, parameters=...)
    if len(system.parameters) > 1:
        raise InputError(
            "name the parameters, in the order of each row of values, as in "
            f'parameters="{" ".join(system.parameters)}"'
        )
    return system
