"""A system as polynomials in its unknowns, over the field that its coefficients generate.

That field is Q(parameters) with the system's constants: I, and every function whose arguments
hold no unknown. A root, a sine beside its cosine, or the cosine of a rational multiple of pi is
algebraic, and becomes a level of the ground tower. Any other constant is one more parameter.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from flint import acb, fmpq, fmpz_poly

from zerolocus.elimination.branches.tower import Tower
from zerolocus.elimination.parameters.ratios import (
    Multivariate,
    Ratio,
    RatioRing,
    degree,
    symbols_of,
)
from zerolocus.model.budget import Budget
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.function_values import BALL_FUNCTIONS
from zerolocus.model.numbers import parts
from zerolocus.model.precision import working_precision
from zerolocus.model.system import System
from zerolocus.model.written import ROOTS

# The precision at which constants are told from zero, and from their conjugates.
_BITS = 2048
# The cosine of 2 pi / n has a degree near n / 2, and every factorisation grows by that factor.
_LARGEST_ORDER = 120
# For these n it is written with the square root of this number.
_SQUARE_ROOTS = {5: 5, 8: 2, 10: 5, 12: 3}
_CIRCULAR = ("sin", "cos", "tan")


class FieldConstant(NamedTuple):
    """A function of `model.written` at arguments without unknowns, or the function "I"."""

    function: str
    arguments: tuple[Ratio, ...] = ()
    degree: int = 0


class SymbolicSystem:
    """The equations and conditions of a system, in a ring with two spare symbols.

    The symbols are the `unknowns`, then `root` and `spare` for primitive elements, then the
    `parameters` and last the `constants`.
    """

    def __init__(self, system: System, budget: Budget) -> None:
        written, count = system.as_written(), len(system.variables)
        self.unknowns, self.root, self.spare = range(count), count, count + 1
        self.parameters = range(count + 2, count + 2 + len(system.parameters))
        calls = [call for call in written.calls if call.function != "reciprocal"]
        # A tangent may bring two constants. One more symbol is for I, and one for a trial.
        room = len(calls) + sum(call.function == "tan" for call in calls) + 2
        self.ring = ring = RatioRing(self.parameters.stop + room, budget)
        self.ground = Tower(ring)
        self.constants: dict[int, FieldConstant] = {}
        self.nonzero: list[Multivariate] = []
        self._values: list[tuple[FieldConstant, Ratio]] = []
        self._has_sines = bool(written.functions & {"sin", "cos"})
        rng = budget.run.random("constants")
        self._sample = [acb(0)] * ring.size
        for k in self.parameters:
            self._sample[k] = acb(rng.uniform(0.25, 0.75))
        if not system.is_real:
            unit = self._adjoined(FieldConstant("I"), lambda x: x**2 + 1).top
            ring.constant = lambda z: ring.whole(parts(z)[0] + parts(z)[1] * unit)
        functions = {name: partial(self._called, name) for name in written.functions}
        inputs = [ring.whole(ring.symbols[k]) for k in (*self.unknowns, *self.parameters)]
        values = written.evaluate(ring, inputs, functions)
        self.equations = [value.top for value in values.equations]
        self.nonzero += [self.ground.reduced(value.top).top for value in values.nonzero]

    def has_unknown(self, polynomial: Multivariate) -> bool:
        return any(d > 0 for d in polynomial.degrees()[: len(self.unknowns)])

    def is_number(self, symbols: Iterable[int]) -> bool:
        """Whether all these symbols are constants that depend on no parameter."""
        return all(
            k in self.constants
            and all(self.is_number(symbols_of(*a)) for a in self.constants[k].arguments)
            for k in symbols
        )

    @property
    def has_independent_constants(self) -> bool:
        """Whether the constants outside the ground tower are known to obey no relation.

        That holds for pi, and for sines, cosines and exponentials of single parameters.
        """
        bare = [(self.ring.whole(self.ring.symbols[k]),) for k in self.parameters]
        return all(
            function == "pi" or (function in (*_CIRCULAR, "exp") and arguments in bare)
            for k, (function, arguments, _) in self.constants.items()
            if k not in self.ground.generators
        )

    def check_unit(self, polynomial: Multivariate) -> None:
        """Refuse to go on if a coefficient that looks nonzero vanishes by a hidden relation."""
        if self.has_independent_constants or not symbols_of(polynomial) & self.constants.keys():
            return
        if (value := self._ball(polynomial)).is_finite() and value.contains(0):
            raise RefusalError(
                "the functions in the coefficients obey a relation that formulas does not know, "
                "and the answer depends on it; write them with fewer functions"
            )

    def _ball(self, polynomial: Multivariate) -> acb:
        """The value at fixed random parameters between 1/4 and 3/4."""
        with working_precision(_BITS):
            total = acb(0)
            for exponents, coefficient in polynomial.terms():
                term = acb(coefficient)
                for x, exponent in zip(self._sample, exponents, strict=True):
                    term *= x ** int(exponent) if exponent else 1
                total += term
            return total

    def _called(self, function: str, *given: Ratio | int) -> Ratio:
        ring = self.ring
        arguments = tuple(a for a in given if isinstance(a, Ratio))
        if function == "reciprocal":
            [(top, bottom)] = arguments
            if self.ground.is_zero(top):
                raise InputError("the system divides by zero")
            self.nonzero.append(self.ground.reduced(top).top)
            return ring.ratio(bottom, top)
        if any(self.has_unknown(part) for argument in arguments for part in argument):
            raise RefusalError(
                f"formulas takes {'a root' if function in ROOTS else function} of parameters and "
                "numbers, but not of an unknown; solve takes such systems, or give that value a "
                "name and a polynomial equation, as in c^2 + s^2 = 1"
            )
        if function == "tan" and (self._has_sines or self._turns(arguments[0]) is not None):
            cosine = self._called("reciprocal", self._called("cos", *arguments))
            return ring.multiply(self._called("sin", *arguments), cosine)
        constant = FieldConstant(function, arguments, sum(a for a in given if isinstance(a, int)))
        known = next((value for other, value in self._values if other == constant), None)
        if known is None:
            known = self._adjoined(constant, self._relation(constant))
            self._values.append((constant, known))
        return known

    def _relation(self, constant: FieldConstant) -> Callable[[Multivariate], Multivariate] | None:
        """A polynomial over the field so far that the constant is a root of, if one is known."""
        function, arguments, index = constant
        if function in ROOTS:
            return lambda x: arguments[0].bottom * x**index - arguments[0].top
        if function not in ("sin", "cos"):
            return None
        if (turns := self._turns(arguments[0])) is not None:
            order = int((turns - fmpq(function == "sin", 4)).q)
            if order > _LARGEST_ORDER:
                return None
            if order in _SQUARE_ROOTS:
                self._called("root", self.ring.constant(fmpq(_SQUARE_ROOTS[order])), 2)
            minimal = fmpz_poly.cos_minpoly(order).coeffs()
            return lambda x: sum(c * (2 * x) ** k for k, c in enumerate(minimal))
        partner = FieldConstant("cos" if function == "sin" else "sin", arguments)
        other = next((value.top for known, value in self._values if known == partner), None)
        return None if other is None else lambda x: x**2 + other**2 - 1

    def _turns(self, angle: Ratio) -> fmpq | None:
        """The angle as a multiple of 2 pi, if that is rational."""
        for k, constant in self.constants.items():
            if constant.function == "pi":
                top, bottom = self.ring.ratio(angle.top, angle.bottom * self.ring.symbols[k] * 2)
                if top and top.is_constant() and bottom.is_one():
                    return fmpq(top.leading_coefficient())
        return None if angle.top else fmpq(0)

    def _adjoined(
        self, constant: FieldConstant, relation: Callable[[Multivariate], Multivariate] | None
    ) -> Ratio:
        """The constant as an element of the field, which grows by it if it must."""
        ring, symbol = self.ring, self.parameters.stop + len(self.constants)
        function, arguments, index = constant
        with working_precision(_BITS):
            balls = [self._ball(top) / self._ball(bottom) for top, bottom in arguments]
            extra = [index] if index else []
            value = acb(0, 1) if function == "I" else BALL_FUNCTIONS[function](*balls, *extra)
        self._sample[symbol], self.constants[symbol] = value, constant
        if not value.is_finite() and self.is_number([symbol]):
            raise InputError(f"the system has a constant without a value, in {function}")
        if relation is None:
            return ring.whole(ring.symbols[symbol])
        factors = self.ground.factors(relation(ring.symbols[symbol]), symbol)
        if len(factors) > 1:
            factors = [factor for factor in factors if self._ball(factor).contains(0)]
            if len(factors) != 1 or not self.is_number([symbol]):
                raise RefusalError(
                    "a root in the coefficients follows from the other coefficients up to its "
                    "sign, as sqrt(a^2) does; write it without that root"
                )
        if degree(factors[0], symbol) > 1:
            self.ground = self.ground.extended(symbol, factors[0])
            return ring.whole(ring.symbols[symbol])
        del self.constants[symbol]
        offset, slope = ring.coefficients(factors[0], symbol)
        return self.ground.rationalised(ring.ratio(-offset, slope))
