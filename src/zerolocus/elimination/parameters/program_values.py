"""Running a program in the parameters at rational values, or modulo a prime.

Over Q its steps can hold far longer numbers than its outputs do. Such a run starts again modulo
powers of a random prime, and the outputs are reconstructed and then confirmed modulo another.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from flint import fmpq, fmpz

from zerolocus.elimination.rational.reconstruction import rational_polynomials
from zerolocus.model.numbers import random_primes, residue
from zerolocus.model.run import check_deadline

Sum = list[tuple[int, int, int]]
"""Terms, each as the place of its coefficient and the places of two values."""

# Rational arithmetic is given up at a pivot of so many bits, in a program of so many steps.
_LONG_PIVOT, _LONG_PROGRAM = 1000, 300
# The first modulus is this power of a prime of 62 bits, and each next one is its square.
_FIRST_POWER = 16


class _LongNumbersError(Exception):
    """Rational arithmetic would be slow from here on."""


@dataclass(frozen=True)
class CompiledProgram:
    """Values are numbered from 1, parameters first. The value in place 0 is the number 1."""

    coefficients: list[fmpq]
    steps: list[Sum | int]
    """A sum, or the place of the value whose reciprocal it is."""
    outputs: list[list[Sum]]

    def over_rationals(self, row: Sequence[fmpq]) -> list[list[fmpq]] | None:
        """The outputs; None if a step divides by zero."""

        def reciprocal(value: fmpq) -> fmpq:
            if len(self.steps) > _LONG_PROGRAM and value.height_bits() > _LONG_PIVOT:
                raise _LongNumbersError
            return 1 / value

        try:
            return self._run(row, fmpq, reciprocal, fmpq)
        except _LongNumbersError:
            return self._reconstructed(row)

    def modulo(self, row: Sequence[fmpq], modulus: int) -> list[list[fmpz]] | None:
        """The residues of the outputs; None if a step divides by what is no unit."""
        m = fmpz(modulus)
        return self._run(
            row,
            lambda number: fmpz(residue(number, modulus)),
            lambda value: fmpz(pow(int(value), -1, modulus)),
            lambda value: value % m,
        )

    def _reconstructed(self, row: Sequence[fmpq]) -> list[list[fmpq]] | None:
        primes = random_primes(Random(repr([*row, *self.coefficients])))
        modulus, witness = next(primes) ** _FIRST_POWER, next(primes)
        expected = self.modulo(row, witness)
        while expected is not None and (residues := self.modulo(row, modulus)) is not None:
            if guess := rational_polynomials(residues, fmpz(modulus)):
                outputs = [
                    [p[k] for k in range(len(own))] for p, own in zip(guess, residues, strict=True)
                ]
                if [[residue(c, witness) for c in own] for own in outputs] == expected:
                    return outputs
            modulus *= modulus
        return None

    def _run(
        self,
        row: Sequence[fmpq],
        image: Callable[[fmpq], Any],
        reciprocal: Callable[[Any], Any],
        reduced: Callable[[Any], Any],
    ) -> list[list[Any]] | None:
        def total(terms: Sum) -> Any:
            return reduced(sum([weights[c] * values[j] * values[k] for c, j, k in terms], fmpz(0)))

        try:
            weights = [c.p if c.q == 1 else image(c) for c in self.coefficients]
            values = [image(x) for x in (fmpq(1), *row)]
            for step in self.steps:
                if isinstance(step, int):
                    check_deadline()
                values.append(reciprocal(values[step]) if isinstance(step, int) else total(step))
        except (ZeroDivisionError, ValueError):
            return None
        return [list(map(total, polynomial)) for polynomial in self.outputs]
