"""The components over C: each is one of a family of conjugates, told apart by a sample point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import TYPE_CHECKING

from flint import acb, acb_poly, arb, fmpq_poly

from zerolocus.descriptions.component import Component
from zerolocus.descriptions.conjugate_family import (
    FIRST_BITS,
    ConjugateFamily,
    distance,
    generator_name,
    labels_of,
    last_equation,
    nearest,
    unlabelled,
    widened,
)
from zerolocus.elimination.varieties.conjugates import (
    conjugate_count,
    rational_point,
)
from zerolocus.elimination.varieties.variety import Variety
from zerolocus.formats.reading import read
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number, parts, rational
from zerolocus.model.precision import cached_property, thread_safe, working_precision
from zerolocus.model.rings import COMPLEX_BALLS, Ring
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for, in_order
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.descriptions.chow_form import ChowForm


def absolute_components(piece: Variety, space: System, run: Run) -> list[Component]:
    """The components over C of a variety of positive dimension that is irreducible over Q."""
    whole = Component(piece.dimension, piece.degree, space, run, piece)
    if (exact := rational_point(piece, run)) is not None:
        with working_precision(bits_for(DOUBLE_DIGITS)):
            point = Solution.from_balls([acb(x) for x in exact], real=True, multiplicity=None)
        return [replace(whole, _point=point)]
    if (conjugates := conjugate_count(piece, run)) == 1:
        return [replace(whole, _point=whole.sample_points()[0])]
    degree, family = piece.degree // conjugates, ConjugateFamily.of(piece, conjugates, space, run)
    points, found = list(family.first(DOUBLE_DIGITS)), list[Component]()
    while points:
        own = nearest(points, points[0].point[-1], degree)
        points = [point for point in points if point not in own]
        sample = in_order(map(unlabelled, own))[0]
        found.append(ConjugateComponent(piece.dimension, degree, space, run, piece, _point=sample))
    return found


@dataclass(frozen=True, eq=False, repr=False)
class ConjugateComponent(Component):
    """A component over C that need not be defined over Q.

    `_found` is a variety over Q that holds it: an irreducible one, or all the isolated points.
    """

    @property
    def chow_form(self) -> ChowForm:
        """That of a component which is defined over Q. Any other is refused."""
        if self._over_field is not None:
            raise RefusalError("a Chow form needs a component that is defined over Q")
        return self._rational.chow_form

    @property
    @thread_safe
    def generator(self) -> dict[str, complex]:
        """The name and the value of the algebraic number in `equations()`, if there is one."""
        if self._over_field is None:
            return {}
        return {generator_name(self._space): complex(self._root(FIRST_BITS))}

    @cached_property
    def _texts(self) -> tuple[str, ...]:
        if self._equations is not None:
            return self._equations
        if self._found is None:
            raise RefusalError("this result was saved without equations")
        if self._piece.degree == self.degree:
            return self._rational.equations()
        return self._family.texts

    @cached_property
    def _piece(self) -> Variety:
        """The union of its conjugates."""
        assert self._found and self._point
        pieces = self._found.pieces(self._run)
        if len(pieces) == 1:
            return pieces[0]
        own = self._point
        digits = max(DOUBLE_DIGITS, *(len(x) for pair in own.point for x in pair)) // 8 * 8 + 8

        def gap(piece: Variety) -> arb:
            family = ConjugateFamily.of(piece, piece.degree, self._space, self._run)
            return min(distance(own.point, other.point) for other in family.first(digits))

        return min(pieces, key=gap)

    @cached_property
    def _rational(self) -> Component:
        found = self._found and self._piece
        return Component(
            self.dimension, self.degree, self._space, self._run, found, self._equations
        )

    @cached_property
    def _family(self) -> ConjugateFamily:
        if self._found is None:
            assert self._over_field
            return ConjugateFamily(self._over_field, self._over_field._system)
        return ConjugateFamily.of(
            self._piece, self._piece.degree // self.degree, self._space, self._run
        )

    @cached_property
    def _over_field(self) -> Component | None:
        """All the conjugates, with the generator as a last unknown; None if there is only one."""
        space = widened(self._space)
        conjugates = (
            last_equation(read(self._texts[-1], space.variables)).degree() if self._texts else 0
        )
        if conjugates <= 1:
            return None
        return Component(
            self.dimension, self.degree * conjugates, space, self._run, None, self._texts
        )

    def _root(self, bits: int) -> acb:
        """The generator: the root at which the equations are smallest at the sample point."""
        assert self._over_field and self._point
        system, point = self._over_field._system, self._point.point
        with working_precision(bits + 4 * sum(len(x) + len(y) for x, y in point)):
            coordinates = [acb(*pair) for pair in point]

            def residual(root: acb) -> arb:
                values = system.equations.evaluate(COMPLEX_BALLS, [*coordinates, root])
                return sum(map(abs, values[:-1]), arb(0)).mid()

            return min(labels_of(system), key=residual)

    def _is_near(self, box: Sequence[acb]) -> bool:
        if self._over_field is None:
            return self._rational._is_near(box)
        return self._over_field._is_near([*box, self._root(FIRST_BITS)])

    def _contains_exactly(self, point: Sequence[Number]) -> bool:
        if self._over_field is None:
            return self._rational._contains_exactly(point)
        system = self._over_field._system
        minimal, pairs = last_equation(system), [[fmpq_poly([x]) for x in parts(z)] for z in point]
        generator = [fmpq_poly([0, 1]), fmpq_poly([])]
        for real, imaginary in system.equations.evaluate(_Pairs(), [*pairs, generator]):
            u, v = real % minimal, imaginary % minimal
            # The norm of u + I v vanishes at all the roots or at none.
            if not ((u * u + v * v) % minimal).is_zero():
                return False
            for bits in () if u.is_zero() else (FIRST_BITS << k for k in count()):
                with working_precision(bits):
                    a, b = (acb_poly(x)(self._root(bits)) for x in (u, v))
                    if not (a + b * 1j).contains(0):
                        return False
                    if not (a - b * 1j).contains(0):
                        break
        return True

    def _samples(self, digits: int) -> Iterator[Sequence[Solution]]:
        assert self._point
        if self._found and self._piece.degree > self.degree:
            own = self._point.point
            points = self._family.first(DOUBLE_DIGITS)
            label = min(points, key=lambda other: distance(own, other.point)).point[-1]
        elif self._found is None and self._over_field:
            needed = self._family.digits
            [label] = Solution.from_balls(
                [self._root(bits_for(needed))], real=None, digits=needed
            ).point
        else:
            yield from self._rational._samples(digits)
        for batch in self._family.samples(digits):
            yield in_order(map(unlabelled, nearest(batch, label, self.degree)))


class _Pairs(Ring[Sequence[fmpq_poly]]):
    """Polynomials over Q(I), as their real and imaginary parts."""

    def __init__(self) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))

    def combine(
        self,
        offset: Number,
        coefficients: Sequence[Number],
        elements: Sequence[Sequence[fmpq_poly]],
    ) -> Sequence[fmpq_poly]:
        pairs = list(zip(map(rational, coefficients), elements, strict=True))
        return [sum((x[k] * c for c, x in pairs), fmpq_poly([parts(offset)[k]])) for k in (0, 1)]

    def multiply(
        self, left: Sequence[fmpq_poly], right: Sequence[fmpq_poly]
    ) -> Sequence[fmpq_poly]:
        return [left[0] * right[0] - left[1] * right[1], left[0] * right[1] + left[1] * right[0]]
