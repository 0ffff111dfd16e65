"""A system as it was written, turned into a graph of the few functions that this engine knows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from flint import acb, fmpq

from zerolocus.model.builder import UNIT, Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO, Number, parts
from zerolocus.model.rings import Ring
from zerolocus.model.system import System
from zerolocus.nonlinear.balls import Ball
from zerolocus.nonlinear.graph import HALF, NOUGHT, UNITY, Graph, scaled

OF_COMPLEX_UNKNOWNS = frozenset({"conj", "re", "im"})
"""A system with one of these functions has complex unknowns, each of which is two real ones."""


class Constraint(NamedTuple):
    """value > 0 if it is strict, and otherwise value >= 0."""

    value: Value
    is_strict: bool


@dataclass(frozen=True)
class EquationGraph:
    """Residuals, left side minus right side, and the conditions on the unknowns."""

    graph: Graph
    unknowns: list[Value]
    parameters: list[Value]
    residuals: list[Value]
    sources: list[int]
    """For each residual, the index of its equation. A complex equation may give two."""
    inequalities: list[Constraint]
    domain: list[Constraint]
    """Where the functions are real."""
    nonzero: list[Value]
    """The user's own conditions, and the denominators."""
    has_complex_unknowns: bool = False
    """If so, the real part and the imaginary part of each follow one another in `unknowns`."""

    @classmethod
    def of(cls, system: System) -> EquationGraph:
        """With one residual for each equation, and coefficients that may be complex."""
        graph = Graph()
        functions = _Functions(graph)
        inputs, size = graph.new_inputs(len(system.symbols)), len(system.variables)
        if (written := system.written) is None:
            # Making the written form would double the time that a large system takes.
            residuals = system.equations.evaluate(graph, inputs)
            nonzero = system.nonzero.evaluate(graph, inputs)
            sources = list(range(len(residuals)))
            return cls(graph, inputs[:size], inputs[size:], residuals, sources, [], [], nonzero)
        values = written.evaluate(graph, inputs, functions.table())
        strict = (inequality.strict for inequality in written.inequalities)
        return cls(
            graph,
            inputs[:size],
            inputs[size:],
            list(values.equations),
            list(range(len(values.equations))),
            list(map(Constraint, values.inequalities, strict)),
            functions.domain,
            [*values.nonzero, *functions.denominators],
        )

    @classmethod
    def in_real_parts(cls, system: System) -> EquationGraph:
        """With real unknowns and coefficients: a complex residual becomes its two parts."""
        graph = Graph()
        functions, written = _Functions(graph), system.as_written()
        ring = _RealParts(graph)
        is_complex = bool(written.functions & OF_COMPLEX_UNKNOWNS) and not written.real
        unknowns = [
            _Parts(graph.new_input(), graph.new_input() if is_complex else NOUGHT)
            for _ in system.variables
        ]
        parameters = graph.new_inputs(len(system.parameters))
        inputs = unknowns + [_Parts(p, NOUGHT) for p in parameters]
        values = written.evaluate(ring, inputs, ring.table(functions.table()))
        if any(side.im.coefficient for side in values.inequalities):
            raise RefusalError("both sides of an inequality must be real")
        rows = [(k, part) for k, pair in enumerate(values.equations) for part in pair.used]
        return cls(
            graph,
            [part for pair in unknowns for part in pair.used],
            parameters,
            [part for _, part in rows],
            [k for k, _ in rows],
            [
                Constraint(side.re, inequality.strict)
                for side, inequality in zip(values.inequalities, written.inequalities, strict=True)
            ],
            functions.domain,
            [ring.norm(z) if z.im.coefficient else z.re for z in values.nonzero]
            + functions.denominators,
            is_complex,
        )

    def complex_point(self, balls: Sequence[Ball]) -> list[acb]:
        """The user's unknowns, from values of `unknowns`."""
        if self.has_complex_unknowns:
            return [acb(re, im) for re, im in zip(balls[::2], balls[1::2], strict=True)]
        return [acb(ball) for ball in balls]


class _Functions:
    """The functions of the input syntax in terms of `Elementary` ones. It notes their domains."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.domain: list[Constraint] = []
        self.denominators: list[Value] = []

    def table(self) -> dict[str, Callable[..., Value]]:
        """The functions by name, for `Written.evaluate`."""
        graph, call = self._graph, self._graph.call
        pi = call("pi", NOUGHT)

        def mean(x: Value, y: Value, sign: fmpq = ONE) -> Value:
            return graph.combine(ZERO, [HALF, sign * HALF], [x, y])

        def extreme(sign: fmpq, x: Value, y: Value) -> Value:
            return mean(graph.add([x, y]), call("abs", graph.subtract(x, y)), sign)

        def hyperbolic(sign: fmpq, x: Value) -> Value:
            return mean(call("exp", x), call("exp", scaled(x, -ONE)), sign)

        def logarithm_of_sum(x: Value, y: Value) -> Value:
            return self._log(graph.add([x, y]))

        def shifted_root(x: Value, shift: int) -> Value:
            return self._root(graph.add([x, Value(fmpq(shift))]), 2)

        plain = ("abs", "sign", "sin", "cos", "atan", "exp", "tanh")
        return {name: partial(call, name) for name in plain} | {
            "pi": lambda: pi,
            "reciprocal": self._reciprocal,
            "root": self._root,
            "real_root": lambda x, q: graph.multiply(
                call("sign", x), self._root(call("abs", x), q)
            ),
            "power": self._power,
            "log": self._log,
            "min": partial(extreme, -ONE),
            "max": partial(extreme, ONE),
            "tan": lambda x: graph.multiply(call("sin", x), self._reciprocal(call("cos", x))),
            "asin": self._asin,
            "acos": lambda x: graph.subtract(scaled(pi, HALF), self._asin(x)),
            "atan2": self._atan2,
            "sinh": partial(hyperbolic, -ONE),
            "cosh": partial(hyperbolic, ONE),
            "asinh": lambda x: logarithm_of_sum(x, shifted_root(graph.power(x, 2), 1)),
            "acosh": lambda x: logarithm_of_sum(
                x, graph.multiply(shifted_root(x, 1), shifted_root(x, -1))
            ),
            "atanh": lambda x: mean(
                logarithm_of_sum(UNITY, x), logarithm_of_sum(UNITY, scaled(x, -ONE)), -ONE
            ),
            "conj": lambda x: x,
            "re": lambda x: x,
            "im": lambda _: NOUGHT,
        }

    def _require(self, value: Value, is_strict: bool) -> None:
        if not self._graph.is_evidently_nonnegative(value):
            self.domain.append(Constraint(value, is_strict))
        elif is_strict:
            self.denominators.append(value)

    def _reciprocal(self, x: Value) -> Value:
        self.denominators.append(x)
        return self._graph.call("reciprocal", x)

    def _root(self, x: Value, degree: int) -> Value:
        self._require(x, False)
        return self._graph.call("root", x, fmpq(1, degree))

    def _log(self, x: Value) -> Value:
        self._require(x, True)
        return self._graph.call("log", x)

    def _asin(self, x: Value) -> Value:
        for side in (x, scaled(x, -ONE)):
            self._require(self._graph.add([UNITY, side]), False)
        return self._graph.call("asin", x)

    def _power(self, base: Value, exponent: Value) -> Value:
        graph, constant = self._graph, exponent.coefficient
        # A parameter's value may have made the exponent a whole number.
        if exponent.node == UNIT and isinstance(constant, fmpq) and constant.q == 1:
            return graph.power(
                self._reciprocal(base) if constant < 0 else base, abs(int(constant.p))
            )
        return graph.call("exp", graph.multiply(exponent, self._log(base)))

    def _atan2(self, y: Value, x: Value) -> Value:
        """By the tangent of the half angle, whose pole is the cut along the negative axis."""
        graph = self._graph
        length = self._root(graph.add([graph.power(x, 2), graph.power(y, 2)]), 2)
        return scaled(graph.call("atan", graph.divide(y, graph.add([length, x]))), fmpq(2))


class _Parts(NamedTuple):
    re: Value
    im: Value

    @property
    def used(self) -> tuple[Value, ...]:
        """The real part, and the imaginary part unless that is identically zero."""
        return (self.re, self.im) if self.im.coefficient else (self.re,)


class _RealParts(Ring[_Parts]):
    """Complex arithmetic on pairs of real values of a graph."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(lambda number: _Parts(*map(Value, parts(number))))
        self._graph = graph

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Parts]
    ) -> _Parts:
        re, im = ([Value(part)] for part in parts(offset))
        for coefficient, (x, y) in zip(coefficients, elements, strict=True):
            a, b = parts(coefficient)
            re += scaled(x, a), scaled(y, -b)
            im += scaled(x, b), scaled(y, a)
        return _Parts(self._graph.add(re), self._graph.add(im))

    def multiply(self, left: _Parts, right: _Parts) -> _Parts:
        graph, times = self._graph, self._graph.multiply
        return _Parts(
            graph.subtract(times(left.re, right.re), times(left.im, right.im)),
            graph.add([times(left.re, right.im), times(left.im, right.re)]),
        )

    def power(self, base: _Parts, exponent: int) -> _Parts:
        if base.im.coefficient:
            return super().power(base, exponent)
        return _Parts(self._graph.power(base.re, exponent), NOUGHT)

    def norm(self, z: _Parts) -> Value:
        """The squared modulus."""
        return self._graph.add(self._graph.power(part, 2) for part in z)

    def table(self, real: dict[str, Callable[..., Value]]) -> dict[str, Callable[..., _Parts]]:
        """The real functions, extended to complex arguments where that needs no branch cut."""

        def conjugate(z: _Parts) -> _Parts:
            return _Parts(z.re, scaled(z.im, -ONE))

        def times(z: _Parts, factor: Value) -> _Parts:
            return self.multiply(z, _Parts(factor, NOUGHT))

        extensions: dict[str, Callable[[_Parts], _Parts]] = {
            "conj": conjugate,
            "re": lambda z: _Parts(z.re, NOUGHT),
            "im": lambda z: _Parts(z.im, NOUGHT),
            "abs": lambda z: _Parts(real["root"](self.norm(z), 2), NOUGHT),
            "reciprocal": lambda z: times(conjugate(z), real["reciprocal"](self.norm(z))),
            "exp": lambda z: times(_Parts(real["cos"](z.im), real["sin"](z.im)), real["exp"](z.re)),
        }

        def call(name: str, *arguments: _Parts | int) -> _Parts:
            pairs = [z for z in arguments if isinstance(z, _Parts)]
            if not any(z.im.coefficient for z in pairs):
                plain = (z.re if isinstance(z, _Parts) else z for z in arguments)
                return _Parts(real[name](*plain), NOUGHT)
            if name not in extensions:
                raise RefusalError(f"{name} of a complex number is not taken here")
            return extensions[name](*pairs)

        return {name: partial(call, name) for name in real}
