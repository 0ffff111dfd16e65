"""Straight-line programs: polynomials as the steps that compute them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeVar

from zerolocus.model.errors import RefusalError
from zerolocus.model.limits import MAX_EXPANDED_TERMS
from zerolocus.model.numbers import Gaussian, Number
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import cached_property
from zerolocus.model.rings import DegreeRing, PolynomialRing, Ring, Size, SizeRing

T = TypeVar("T")
_CHEAP_TERMS = 20_000
_HOPELESS_TERMS = 16 * MAX_EXPANDED_TERMS


class Linear(NamedTuple):
    """offset + sum of coefficient * operand; a constant when there is no operand."""

    offset: Number
    coefficients: tuple[Number, ...]
    operands: tuple[int, ...]


class Product(NamedTuple):
    """The product of two nodes."""

    left: int
    right: int

    @property
    def operands(self) -> tuple[int, ...]:
        return (self.left, self.right)


@dataclass(frozen=True, slots=True)
class Power:
    """base^exponent, for an exponent of at least 2."""

    base: int
    exponent: int

    @property
    def operands(self) -> tuple[int, ...]:
        return (self.base,)


Step = Linear | Product | Power


@dataclass(frozen=True)
class Program:
    """A division-free program. Nodes are numbered inputs first, then one for each step.

    `builder.Builder` makes programs, with equal subexpressions shared.
    """

    input_count: int
    steps: tuple[Step, ...]
    outputs: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.outputs)

    def evaluate(self, ring: Ring[T], inputs: Sequence[T]) -> list[T]:
        """The outputs at a point of any ring."""
        if len(inputs) != self.input_count:
            raise ValueError(f"the program has {self.input_count} inputs, not {len(inputs)}")
        values = dict(enumerate(inputs))
        for node, (step, spent) in enumerate(self._schedule, self.input_count):
            if isinstance(step, Linear):
                operands = [values[k] for k in step.operands]
                values[node] = ring.combine(step.offset, step.coefficients, operands)
            elif isinstance(step, Product):
                values[node] = ring.multiply(values[step.left], values[step.right])
            else:
                values[node] = ring.power(values[step.base], step.exponent)
            for operand in spent:
                del values[operand]
        return [values[node] for node in self.outputs]

    @cached_property
    def _schedule(self) -> list[tuple[Step, list[int]]]:
        """Each step with the nodes that it reads last, so that large values are freed early."""
        needed = set(self.outputs)
        schedule = []
        for step in reversed(self.steps):
            schedule.append((step, [k for k in set(step.operands) if k not in needed]))
            needed.update(step.operands)
        return schedule[::-1]

    def expand(self) -> list[Polynomial]:
        """The outputs as sums of terms; RefusalError when they are past the limits."""
        count = self.input_count
        inputs = [Polynomial.variable(count, k) for k in range(count)]
        return self.evaluate(PolynomialRing(count, cache(self._refuse_if_hopeless)), inputs)

    def expands_briefly(self, spare_terms: int = _CHEAP_TERMS) -> bool:
        """Whether no output can have this many more terms than the program spells out."""
        cap = spare_terms + sum(len(step.operands) + 1 for step in self.steps)
        return cap not in self.term_bounds(cap)

    def cheap_expansion(self) -> list[Polynomial] | None:
        """The expansion, if it is known beforehand to be quick."""
        try:
            return self.expand() if self.expands_briefly() else None
        except RefusalError:
            return None

    def _refuse_if_hopeless(self) -> None:
        """Terms may cancel, so the bound is heeded only once the expansion has grown long."""
        if _HOPELESS_TERMS in self.term_bounds(_HOPELESS_TERMS):
            raise RefusalError(
                f"this needs the equations expanded, into what may be over {_HOPELESS_TERMS} "
                f"terms; the limit is {MAX_EXPANDED_TERMS}"
            )

    def term_bounds(self, cap: int) -> list[int]:
        """Upper bounds on the outputs' numbers of terms; `cap` stands for that many or more."""
        inputs = [Size(1, 1, 1 << k) for k in range(self.input_count)]
        return [size.terms for size in self.evaluate(SizeRing(cap), inputs)]

    def degrees(self, weights: Sequence[int] | None = None) -> list[int]:
        """Upper bounds on the outputs' (weighted) degrees, exact unless leading terms cancel."""
        return self.evaluate(DegreeRing(), [1] * self.input_count if weights is None else weights)

    @cached_property
    def coefficients(self) -> list[Number]:
        """Every constant that the program uses."""
        linear = (step for step in self.steps if isinstance(step, Linear))
        return [c for step in linear for c in (step.offset, *step.coefficients) if c]

    @cached_property
    def is_real(self) -> bool:
        """Whether no constant involves I."""
        return not any(isinstance(c, Gaussian) for c in self.coefficients)

    @cached_property
    def length(self) -> int:
        """The number of ring operations in one evaluation, roughly."""
        return sum(
            step.exponent.bit_length() + step.exponent.bit_count() - 2
            if isinstance(step, Power)
            else len(step.operands)
            if isinstance(step, Linear)
            else 1
            for step in self.steps
        )
