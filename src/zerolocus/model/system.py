"""A system of equations: its polynomials for the engines, and its form as the user wrote it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from zerolocus.model.builder import Builder, Value, program_of
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Program
from zerolocus.model.result import Displayed, plural

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from zerolocus.model.evaluation import Evaluator
    from zerolocus.model.written import Written


class SympySymbols(dict[str, Any]):
    """SymPy's symbols by name. A pickle keeps those whose class is SymPy's own."""

    def __reduce__(self) -> tuple[Any, ...]:
        safe = {k: v for k, v in self.items() if str(type(v).__module__).startswith("sympy.")}
        return SympySymbols, (safe,)


@dataclass(frozen=True, repr=False)
class System(Displayed):
    """Equations f = 0 and conditions g != 0 over Q, Q(I), a number field or F_p.

    Make one with `zerolocus.read`. Calling it evaluates the equations, and `jacobian` their
    derivatives. Every command takes it in place of text.

    Attributes
    ----------
    variables, parameters : tuple of str
        The names of the unknowns in order, and of the symbols that are not solved for.
    equations, nonzero : Program
        Programs in the `symbols`. Denominators are cleared, and their factors are in `nonzero`.
    characteristic : int
        0, or the prime p.
    algebraic : (str, Polynomial) or None
        The generator of the coefficient field, and its minimal polynomial.
    cleared_powers : tuple of mapping
        A hint: for each equation, the powers of symbols that were in its denominator.
    remarks : tuple of str
        Sentences on how the input was read. Every answer about the system repeats them.
    written : Written or None
        The input with its quotients, functions and inequalities; None for plain polynomials. If it
        has functions, `equations` and `nonzero` are placeholders that refuse evaluation.
    decimals : tuple of str
        The distinct numbers that were written with a point or an exponent, up to 5,000 of them.
    sympy_symbols : mapping
        The user's own SymPy symbols, by name.
    origin : callable or None
        If the input gave names to numbers: returns the system with those as parameters, and them.

    Examples
    --------
    >>> import zerolocus as zl
    >>> system = zl.read("x^2 + y^2 = 5; x*y = 2")
    >>> system.variables, len(zl.solve(system))
    (('x', 'y'), 4)
    """

    variables: tuple[str, ...]
    equations: Program
    nonzero: Program
    parameters: tuple[str, ...] = ()
    characteristic: int = 0
    algebraic: tuple[str, Polynomial] | None = None
    cleared_powers: tuple[Mapping[str, int], ...] = field(default=(), compare=False)
    remarks: tuple[str, ...] = field(default=(), compare=False)
    written: Written | None = field(default=None, compare=False)
    decimals: tuple[str, ...] = field(default=(), compare=False)
    sympy_symbols: Mapping[str, Any] = field(default_factory=SympySymbols, compare=False)
    origin: Callable[[], tuple[System, dict[str, Number]]] | None = field(
        default=None, compare=False
    )
    _cleared_from: tuple[Written, Program, Program] | None = field(default=None, compare=False)
    """`written`, with the `equations` and `nonzero` that it came with."""

    def __post_init__(self) -> None:
        # A copy with other equations or conditions must not keep the quotients of the old ones.
        written, before = self.written, self._cleared_from
        if written and before and before[0] is written and written.has_only_denominators:
            is_stale = before[1] is not self.equations or before[2] is not self.nonzero
            written = None if is_stale else written
        tie = written and (written, self.equations, self.nonzero)
        vars(self).update(written=written, _cleared_from=tie)

    def __call__(self, point: object) -> NDArray[Any]:
        """The value of each equation, left side minus right side, at a point or a batch.

        Parameters
        ----------
        point : array, mapping, Solution or SolutionSet
            The variables in order, then any parameters; or a mapping from their names or symbols;
            or a solution. A batch is an array with a point in each row, a mapping of columns, or
            an answer of `solve`.

        Returns
        -------
        numpy.ndarray
            Of shape (equations,), or (points, equations). It is computed in doubles, without an
            error bound, from the equations as written: a pole gives inf or nan. It is real if the
            point and all values are. In positive characteristic it holds exact residues of the
            equations with their denominators cleared.

        Raises
        ------
        InputError
            If the point does not have one number for each symbol.

        Examples
        --------
        >>> import zerolocus as zl
        >>> system = zl.read("x^2 + y^2 = 5; y/x = 2")
        >>> system([1, 2]).tolist(), system([[1, 2], [2, 1]]).tolist()
        ([0.0, 0.0], [[0.0, 0.0], [0.0, -1.5]])
        """
        return self._evaluator.values(point)

    def jacobian(self, point: object) -> NDArray[Any]:
        """The derivatives of the equations in the variables, at a point or a batch.

        Parameters
        ----------
        point : array, mapping, Solution or SolutionSet
            As for calling the system.

        Returns
        -------
        numpy.ndarray
            Of shape (equations, variables), or (points, equations, variables). The formulas are
            exact, and are evaluated in doubles.

        Raises
        ------
        InputError
            If the point does not have one number for each symbol.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.read("x^2 + y^2 = 5; y/x = 2").jacobian({"x": 1, "y": 2}).tolist()
        [[2.0, 4.0], [-2.0, 1.0]]
        """
        return self._evaluator.jacobian(point)

    @cached_property
    def _evaluator(self) -> Evaluator:
        from zerolocus.model.evaluation import Evaluator  # It loads NumPy.

        return Evaluator(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Older pickles lack this field, and a default made by a factory is not on the class.
        vars(self).update({"sympy_symbols": SympySymbols()} | state)

    def __getstate__(self) -> dict[str, Any]:
        derived = ("_evaluator", "_plain_written")
        return {name: value for name, value in vars(self).items() if name not in derived}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, System) and self._meaning() == other._meaning()

    def _meaning(self) -> list[object]:
        """What two equal systems share. It does not matter whether denominators came cleared."""
        compared = [getattr(self, part.name) for part in fields(self) if part.compare]
        return [*compared, None if self.is_polynomial else self.written]

    @property
    def is_polynomial(self) -> bool:
        """Whether `equations` and `nonzero` say all: no function, inequality or real domain."""
        return self.written is None or self.written.has_only_denominators

    def as_written(self) -> Written:
        """The system with its quotients, functions and inequalities, as the engines take them.

        Returns
        -------
        Written
            `written`, or the same form of a system of plain polynomials.

        Examples
        --------
        >>> import zerolocus as zl
        >>> len(zl.read("x^2 = 2; x > 0").as_written().inequalities)
        1
        """
        return self.written or self._plain_written

    @cached_property
    def _plain_written(self) -> Written:
        from zerolocus.model.written import WrittenBuilder  # A small solve does not load it.

        builder = WrittenBuilder()
        inputs = builder.new_inputs(len(self.symbols))
        equations, nonzero = (p.evaluate(builder, inputs) for p in (self.equations, self.nonzero))
        return builder.written(inputs, equations, nonzero=nonzero)

    def in_symbols(
        self,
        variables: Sequence[str],
        parameters: Sequence[str],
        values: Mapping[str, Number] | None = None,
    ) -> System:
        """The same system with its symbols in other roles or another order.

        Parameters
        ----------
        variables, parameters : sequence of str
            The new unknowns and parameters, in order.
        values : mapping of str to flint.fmpq, optional
            A number for each symbol that is in neither.

        Returns
        -------
        System
            A new system. Nothing is expanded.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.read("x^2 = a", parameters="a").in_symbols(["a"], ["x"])
        <System of 1 equation in a>
        """
        names = [*variables, *parameters, *self.symbols[len(self.variables + self.parameters) :]]
        constants = {name: Value(number) for name, number in (values or {}).items()}

        def substitute(inputs: list[Value]) -> list[Value]:
            known = dict(zip(names, inputs, strict=True)) | constants
            return [known[name] for name in self.symbols]

        return replace(
            self,
            variables=tuple(variables),
            parameters=tuple(parameters),
            equations=self._composed(self.equations, len(names), substitute),
            nonzero=self._composed(self.nonzero, len(names), substitute),
            written=self.written and self.written.composed(len(names), substitute),
        )

    def _composed(
        self, program: Program, count: int, substitute: Callable[[list[Value]], list[Value]]
    ) -> Program:
        if self.written and not self.written.is_rational:
            return replace(program, input_count=count, outputs=(count,) * len(program))
        builder = Builder()
        inputs = builder.new_inputs(count)
        return builder.program(inputs, program.evaluate(builder, substitute(inputs)))

    @classmethod
    def from_polynomials(
        cls,
        variables: Sequence[str],
        equations: Iterable[Polynomial],
        nonzero: Iterable[Polynomial] = (),
        characteristic: int = 0,
    ) -> System:
        """A system without parameters, from expanded polynomials.

        Parameters
        ----------
        variables : sequence of str
            The names of the unknowns.
        equations, nonzero : iterable of Polynomial
            What must vanish and what must not, without negative exponents.
        characteristic : int
            0, or a prime.

        Returns
        -------
        System
            Nothing is checked: `read` is the way in for a user's input.

        Examples
        --------
        >>> import zerolocus as zl
        >>> circle, _ = zl.read("x^2 + y^2 = 1; x = y").polynomials
        >>> zl.System.from_polynomials(["u", "v"], [circle])
        <System of 1 equation in u, v>
        """
        count = len(variables)
        programs = program_of(equations, count), program_of(nonzero, count)
        return cls(tuple(variables), *programs, characteristic=characteristic)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The variables, then the parameters, then the algebraic generator."""
        return self.variables + self.parameters + ((self.algebraic[0],) if self.algebraic else ())

    @cached_property
    def polynomials(self) -> list[Polynomial]:
        """The equations expanded, and reduced in positive characteristic; may be refused."""
        return self._expand(self.equations)

    @cached_property
    def nonzero_polynomials(self) -> list[Polynomial]:
        """The conditions, expanded like `polynomials`."""
        return self._expand(self.nonzero)

    @property
    def laurent_polynomials(self) -> list[Polynomial]:
        """The equations with their negative powers back.

        Whatever `cleared_powers` says, only variables that must be nonzero are divided by, so the
        solutions are the same.
        """
        if len(self.cleared_powers) != len(self.equations):
            return self.polynomials
        units = {name for k, name in enumerate(self.variables) if k in self.nonzero.outputs}
        return [
            p.shifted([-powers.get(s, 0) * (s in units) for s in self.symbols]) if powers else p
            for p, powers in zip(self.polynomials, self.cleared_powers, strict=True)
        ]

    def _expand(self, program: Program) -> list[Polynomial]:
        polynomials = program.expand()
        if self.characteristic:
            return [p.modulo(self.characteristic) for p in polynomials]
        return polynomials

    @property
    def is_real(self) -> bool:
        """Whether no coefficient involves I."""
        if self.written and not self.written.program.is_real and not self.is_polynomial:
            return False
        return self.equations.is_real and self.nonzero.is_real

    def in_torus(self) -> System:
        """The same system, with every variable required to be nonzero.

        Returns
        -------
        System
            The one that `torus=True` solves.

        Examples
        --------
        >>> import zerolocus as zl
        >>> len(zl.solve(zl.read("x^3 = x").in_torus()))
        2
        """
        return self._off_hyperplanes(range(len(self.variables)))

    def _off_hyperplanes(self, variables: Iterable[int]) -> System:
        variables = list(variables)
        written = self.written and self.written.composed(len(self.symbols), list, variables)
        if written and not written.is_rational:
            return replace(self, written=written)
        builder = Builder()
        inputs = builder.new_inputs(len(self.symbols))
        conditions = [inputs[k] for k in variables] + self.nonzero.evaluate(builder, inputs)
        distinct = {value.node: value for value in conditions if value.coefficient}
        impossible = [value for value in conditions if not value.coefficient]
        nonzero = builder.program(inputs, [*distinct.values(), *impossible])
        return replace(self, nonzero=nonzero, written=written)

    def require(
        self,
        command: str,
        *,
        parameters: bool = False,
        finite_field: bool = False,
        algebraic: bool = False,
        complex_coefficients: bool = False,
        written: bool = False,
    ) -> None:
        """Refuse the system if it has a feature that a command does not allow.

        Parameters
        ----------
        command : str
            The command's name, for the message.
        parameters, finite_field, algebraic, complex_coefficients : bool
            Whether to allow parameters, a positive characteristic, a generator, and the number I.
        written : bool
            Whether to allow functions, irrational constants, inequalities and a real domain.

        Raises
        ------
        RefusalError
            If the system has any other of these features.

        Examples
        --------
        >>> import zerolocus as zl
        >>> zl.read("x^2 = I").require("gcd")
        Traceback (most recent call last):
        zerolocus.model.errors.RefusalError: gcd does not take a system with complex coefficients
        """
        if self.written and not self.is_polynomial and not written:
            raise RefusalError(
                f"{command} takes polynomial equations, and this system has "
                f"{self.written.features()}; solve, count-real, sample-real, fit and find-root "
                "take such systems"
            )
        for present, allowed, feature in (
            (self.parameters, parameters, f"parameters ({', '.join(self.parameters)})"),
            (self.characteristic, finite_field, "a positive characteristic"),
            (self.algebraic, algebraic, "an 'algebraic:' header"),
            (not self.is_real, complex_coefficients, "complex coefficients"),
        ):
            if present and not allowed:
                raise RefusalError(f"{command} does not take a system with {feature}")

    def __repr__(self) -> str:
        ground = f" modulo {self.characteristic}" if self.characteristic else ""
        equations = plural(len(self.equations), "equation")
        if self.written and (count := len(self.written.inequalities)):
            equations += f" and {count} {'inequality' if count == 1 else 'inequalities'}"
        return f"<System of {equations} in {', '.join(self.variables)}{ground}>"


def as_system(equations: Program, nonzero: Program | None = None) -> System:
    """In characteristic 0. The variables' names are made up."""
    size = equations.input_count
    conditions = program_of((), size) if nonzero is None else nonzero
    return System(tuple(f"x{k}" for k in range(size)), equations, conditions)
