"""A system as its author wrote it: with its quotients, functions and inequalities.

The arithmetic is one division-free `Program`. Each quotient, root or other function is a `Call`,
whose value is one more input of that program. `solvers/` rewrites this form into polynomials, or
evaluates it as it stands.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, NamedTuple, NoReturn, TypeVar

from zerolocus.model.builder import UNIT, Builder, Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Linear, Product, Program
from zerolocus.model.rings import Ring

T = TypeVar("T")

ROOTS = ("root", "real_root")
"""The principal root, and the real root of odd degree. Both take the degree after the radicand."""
FUNCTION_NAMES = (
    *ROOTS,
    *("pi", "reciprocal", "power", "exp", "log"),
    *("abs", "sign", "min", "max", "conj", "re", "im"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
"""`pi` has no argument; `power`, `min`, `max` and `atan2(y, x)` have two; the others have one."""


class Call(NamedTuple):
    """One of `FUNCTION_NAMES` at some nodes of the program. Only a root has a `degree`."""

    function: str
    arguments: tuple[int, ...]
    degree: int = 0


class Inequality(NamedTuple):
    """node > 0 if `strict`, and otherwise node >= 0."""

    node: int
    strict: bool


@dataclass(frozen=True)
class WrittenValues(Generic[T]):
    """The value of each part of a `Written` at one point."""

    equations: list[T]
    inequalities: list[T]
    nonzero: list[T]
    calls: list[T]


@dataclass(frozen=True)
class Written:
    """Equations as left side minus right side, inequalities and conditions, with nothing cleared.

    The inputs of `program` are the system's symbols, then one for each call. The other fields name
    its nodes. A call's arguments come before every step that uses that call or a later one.
    """

    program: Program
    calls: tuple[Call, ...]
    equations: tuple[int, ...]
    inequalities: tuple[Inequality, ...] = ()
    nonzero: tuple[int, ...] = ()
    """The conditions that were stated. Each `reciprocal` implies one more."""
    real: bool = False
    """Whether the input states that the unknowns are real."""

    @property
    def symbol_count(self) -> int:
        """How many of the program's inputs are symbols, and not calls."""
        return self.program.input_count - len(self.calls)

    @cached_property
    def functions(self) -> frozenset[str]:
        """The names of the functions that are called."""
        return frozenset(call.function for call in self.calls)

    @property
    def is_rational(self) -> bool:
        """Whether every part is a quotient of polynomials."""
        return self.functions <= {"reciprocal"}

    @property
    def has_only_denominators(self) -> bool:
        """Whether clearing the denominators leaves a polynomial system that says the same."""
        return self.is_rational and not self.inequalities and not self.real

    def features(self) -> str:
        """What is not polynomial here, as a phrase such as "sin, sqrt and an inequality"."""
        names = sorted({_spoken(call) for call in self.calls if call.function != "reciprocal"})
        if self.inequalities:
            names.append("inequalities" if len(self.inequalities) > 1 else "an inequality")
        if self.real:
            names.append("a real domain")
        return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

    def evaluate(
        self, ring: Ring[T], inputs: Sequence[T], functions: Mapping[str, Callable[..., T]]
    ) -> WrittenValues[T]:
        """All parts at a point of any ring, given a value for each symbol.

        `functions` maps each name in `self.functions` to its implementation in the ring. Every
        call is evaluated once, in order.
        """
        symbols, first_step = self.symbol_count, self.program.input_count
        if len(inputs) != symbols:
            raise ValueError(f"the system has {symbols} symbols, not {len(inputs)}")
        given: list[T] = list(inputs)
        computed: list[T] = []

        def value(node: int) -> T:
            if node >= first_step:
                return computed[node - first_step]
            while len(given) <= node:
                function, arguments, degree = self.calls[len(given) - symbols]
                extra = (degree,) if degree else ()
                given.append(functions[function](*map(value, arguments), *extra))
            return given[node]

        for step in self.program.steps:
            if isinstance(step, Linear):
                operands = [value(k) for k in step.operands]
                computed.append(ring.combine(step.offset, step.coefficients, operands))
            elif isinstance(step, Product):
                computed.append(ring.multiply(value(step.left), value(step.right)))
            else:
                computed.append(ring.power(value(step.base), step.exponent))
        return WrittenValues(
            calls=[value(node) for node in range(symbols, first_step)],
            equations=[value(node) for node in self.equations],
            inequalities=[value(node) for node, _ in self.inequalities],
            nonzero=[value(node) for node in self.nonzero],
        )

    def with_inverses(
        self, builder: Builder, symbols: Sequence[Value]
    ) -> tuple[WrittenValues[Value], list[Value]]:
        """The parts of a rational system with a new input u for each reciprocal 1/g, and u g - 1.

        The new inputs are the `calls` of the values.
        """
        definitions = []

        def reciprocal(value: Value) -> Value:
            inverse = builder.new_input()
            definitions.append(builder.add([builder.multiply(inverse, value), Value(-ONE)]))
            return inverse

        return self.evaluate(builder, symbols, {"reciprocal": reciprocal}), definitions

    def composed(
        self,
        symbol_count: int,
        substitute: Callable[[list[Value]], Sequence[Value]],
        nonzero_symbols: Iterable[int] = (),
    ) -> Written:
        """The same system in new symbols, from which `substitute` gives the old ones.

        The new symbols at the places `nonzero_symbols` join the conditions.
        """
        builder = WrittenBuilder()
        inputs = builder.new_inputs(symbol_count)
        values = self.evaluate(builder, substitute(inputs), builder.functions)
        strictness = (strict for _, strict in self.inequalities)
        return builder.written(
            inputs,
            values.equations,
            zip(values.inequalities, strictness, strict=True),
            [*(inputs[k] for k in nonzero_symbols), *values.nonzero],
            self.real,
        )


def _spoken(call: Call) -> str:
    if call.function in ROOTS:
        return "sqrt" if call.degree == 2 else "a root"
    return "a power that is not whole" if call.function == "power" else call.function


class WrittenBuilder(Builder):
    """A `Builder` that also records calls. Evaluating a `Written` in it composes the two."""

    def __init__(self, continued: Builder | None = None) -> None:
        """With `continued`, both builders record into the same steps, and share their values."""
        super().__init__()
        if continued is not None:
            self._steps, self._nodes = continued._steps, continued._nodes
        self._results: dict[Call, Value] = {}
        self._calls: dict[int, Call] = {}

    @property
    def functions(self) -> dict[str, Callable[..., Value]]:
        """The table for `Written.evaluate` that records each call again."""
        table: dict[str, Callable[..., Value]]
        table = {name: partial(self.call, name) for name in FUNCTION_NAMES}
        return table | {name: partial(self._root, name) for name in ROOTS}

    @property
    def functions_used(self) -> set[str]:
        """The names of the functions called so far."""
        return {call.function for call in self._results}

    @property
    def results(self) -> list[Value]:
        """The value of each call so far."""
        return list(self._results.values())

    def _root(self, function: str, radicand: Value, degree: int) -> Value:
        return self.call(function, radicand, degree=degree)

    def call(self, function: str, *arguments: Value, degree: int = 0) -> Value:
        """The value of a function; equal calls share one."""
        call = Call(function, tuple(map(self._node, arguments)), degree)
        if call not in self._results:
            self._results[call] = self.new_input()
            self._calls[self._results[call].node] = call
        return self._results[call]

    def call_at(self, node: int) -> Call | None:
        """The call whose value the node is, if any."""
        return self._calls.get(node)

    def pruned(self, symbols: Sequence[Value], value: Value) -> Written:
        """A form whose one equation is the value, with only the calls that it needs."""
        needed, part = self.ancestors([value]), WrittenBuilder(self)
        part._results = {call: v for call, v in self._results.items() if v.node in needed}
        return part.written(symbols, [value])

    def ancestors(self, values: Iterable[Value]) -> set[int]:
        """The nodes that these values are computed from, their own included."""
        found, waiting = {UNIT}, [value.node for value in values]
        while waiting:
            if (node := waiting.pop()) not in found:
                found.add(node)
                if (step := self.step(node)) is not None:
                    waiting += step.operands
                elif node in self._calls:
                    waiting += self._calls[node].arguments
        return found - {UNIT}

    def written(
        self,
        symbols: Sequence[Value],
        equations: Iterable[Value],
        inequalities: Iterable[tuple[Value, bool]] = (),
        nonzero: Iterable[Value] = (),
        real: bool = False,
    ) -> Written:
        """The finished form. It keeps every call, since even one that cancels must have a value."""
        equations, inequalities, nonzero = list(equations), list(inequalities), list(nonzero)
        arguments = [Value(ONE, node) for call in self._results for node in call.arguments]
        outputs = [*arguments, *equations, *(value for value, _ in inequalities), *nonzero]
        program = self.program([*symbols, *self._results.values()], outputs)
        nodes = iter(program.outputs)
        return Written(
            program,
            tuple(
                Call(function, tuple(next(nodes) for _ in operands), degree)
                for function, operands, degree in self._results
            ),
            tuple(next(nodes) for _ in equations),
            tuple(Inequality(next(nodes), strict) for _, strict in inequalities),
            tuple(next(nodes) for _ in nonzero),
            real,
        )


class NotPolynomial(Program):
    """What stands for the equations of a system that has functions: a length, and no values."""

    @classmethod
    def of(cls, input_count: int, length: int) -> NotPolynomial:
        """The placeholder for this many equations in this many symbols."""
        # The outputs name a node that does not exist, so a reader of the fields fails too.
        return cls(input_count, (), (input_count,) * length)

    def evaluate(self, ring: Ring[T], inputs: Sequence[T]) -> NoReturn:
        """Raise RefusalError, naming the commands that take such a system."""
        raise RefusalError(
            "this needs polynomials, and the system has functions or irrational constants; "
            "solve, count-real, sample-real, fit and find-root take those"
        )
