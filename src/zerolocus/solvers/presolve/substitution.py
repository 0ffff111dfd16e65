"""Substituting the unknowns that equations define, so that they are never tracked.

An equation h y = g, in which g and h do not hold y, defines y. Each substitution is exact, and
keeps the isolated solutions and their multiplicities. It is made where it cannot cost more paths:

* linear equations, all at once, if they are many or dependent, or the system is not square;
* y, if no other equation holds it. Here h may be a polynomial, which becomes a `nonzero` condition;
* y, if h is a constant and the Bezout number falls. If g is a single term, which keeps the mixed
  volume, it is enough that the number does not rise.

One dense linear equation in a sparse system is left alone, since it would fill the others.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq_mat

from zerolocus.homotopy.preparation import BackSubstitution
from zerolocus.model.builder import Builder, Value, select_outputs, with_jacobian
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO, Number, rational
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System, as_system
from zerolocus.solvers.presolve.occurrences import members, occurrences


def substituted(system: System, run: Run) -> tuple[System, BackSubstitution] | None:
    """The system in fewer unknowns, and the way back; None if no unknown is worth substituting."""
    builder = Builder()
    inputs = builder.new_inputs(len(system.variables))
    quotients = builder.program(inputs, [*inputs, *[Value(ONE)] * len(inputs)])
    lift = BackSubstitution(system, tuple(range(len(inputs))), quotients, has_denominators=False)
    state = first = _Reduced(system.equations, system.nonzero, lift)
    # A refusal says that a number has grown past the limit; the steps before it stand.
    with suppress(RefusalError):
        while (smaller := state.without_linear_equations() or state.without_defined()) is not None:
            run.check()
            state = smaller
    return None if state is first else (as_system(state.equations, state.nonzero), state.lift)


class _Reduced(NamedTuple):
    """The equations and conditions in the unknowns that are left."""

    equations: Program
    nonzero: Program
    lift: BackSubstitution

    @property
    def size(self) -> int:
        return self.equations.input_count

    def without_linear_equations(self) -> _Reduced | None:
        """Solve all the linear equations by FLINT's exact elimination, where that pays."""
        linear = [k for k, degree in enumerate(self.equations.degrees()) if degree == 1]
        program = select_outputs(self.equations, linear) if linear else None
        if program is None or not program.is_real:
            return None
        is_square = len(self.equations) == self.size
        if is_square and len(linear) == 1 < self.size:
            return None
        n = self.size
        matrix = fmpq_mat(len(linear), n + 1)
        for i, p in enumerate(program.expand()):
            for exponent, c in p.terms.items():
                matrix[i, exponent.index(1) if any(exponent) else n] = rational(c)
        echelon, rank = matrix.rref()
        rows = {next(k for k, c in enumerate(row) if c): row for row in echelon.tolist()[:rank]}
        if is_square and 2 * rank <= n and rank == len(linear) and n not in rows:
            return None
        builder = Builder()
        inputs = builder.new_inputs(n)
        if n in rows:
            impossible = builder.program(inputs, [Value(ONE)])
            return self._replace(equations=impossible)
        images = {}
        for pivot, row in rows.items():
            used = [k for k in range(pivot + 1, n) if row[k]]
            images[pivot] = builder.combine(
                -row[n], [-row[k] for k in used], [inputs[k] for k in used]
            )
        return self._composed(builder, inputs, images, linear)

    def without_defined(self) -> _Reduced | None:
        """Substitute some unknowns that do not depend on each other; None if none is worth it."""
        uses = occurrences(self.equations)
        once = several = 0
        for use in uses:
            once, several = once | use.anywhere, several | once & use.anywhere
        alone = once & ~several
        free = [use.anywhere & ~use.in_products for use in uses]
        outputs = [mask & alone for mask in free]
        if any(outputs):
            return self._defined({i: next(members(mask)) for i, mask in enumerate(outputs) if mask})
        for choice in self._choices(free, [use.anywhere for use in uses]):
            smaller = self._defined(choice)
            if smaller and smaller.equations.expands_briefly() >= self.equations.expands_briefly():
                return smaller
        if len(self.equations) >= self.size:
            for i, use in enumerate(uses):
                for k in members(use.anywhere & alone & ~use.nonlinearly):
                    if (smaller := self._quotient(i, k)) is not None:
                        return smaller
        return None

    def _choices(self, free: Sequence[int], used: Sequence[int]) -> Iterator[dict[int, int]]:
        """Maps from equations to the unknowns that they define, which lower the Bezout number."""
        if not any(free):
            return
        degrees, terms = self.equations.degrees(), self.equations.term_bounds(3)
        before = self._bezout(degrees)

        def after(choice: Mapping[int, int]) -> int:
            weights = [1] * self.size
            for i, k in choice.items():
                weights[k] = degrees[i] if used[i] != 1 << k else 0
            new = self.equations.degrees(weights)
            return self._bezout([d for i, d in enumerate(new) if i not in choice], len(choice))

        binomials: dict[int, int] = {}
        defined = read = 0
        for i, mask in enumerate(free):
            if terms[i] <= 2 and mask & ~read and not used[i] & defined:
                binomials[i] = k = next(members(mask & ~read))
                defined, read = defined | 1 << k, read | used[i]
        if binomials and after(binomials) <= before:
            yield binomials
        for i, mask in enumerate(free):
            for k in members(mask) if degrees[i] > 1 or terms[i] <= 2 else ():
                if after({i: k}) < before + (terms[i] <= 2):
                    yield {i: k}

    def _bezout(self, degrees: Sequence[int], removed: int = 0) -> int:
        return math.prod(max(d, 1) for d in sorted(degrees, reverse=True)[: self.size - removed])

    def _defined(self, choice: Mapping[int, int]) -> _Reduced | None:
        """Substitute unknown choice[i], whose coefficient in equation i is a constant."""
        builder = Builder()
        inputs = builder.new_inputs(self.size)
        point = [Value(ZERO) if k in choice.values() else x for k, x in enumerate(inputs)]
        rests = select_outputs(self.equations, choice).evaluate(builder, point)
        slopes = self._slopes(builder, inputs, choice)
        if not all(slope.coefficient for slope in slopes):
            return None
        images = {
            k: _times(rest, -ONE / slope.coefficient)
            for k, rest, slope in zip(choice.values(), rests, slopes, strict=True)
        }
        return self._composed(builder, inputs, images, list(choice))

    def _slopes(
        self, builder: Builder, inputs: Sequence[Value], choice: Mapping[int, int]
    ) -> list[Value]:
        """The derivative of each equation i in unknown choice[i]."""
        program = with_jacobian(select_outputs(self.equations, choice))
        entries = [len(choice) + row * self.size + k for row, k in enumerate(choice.values())]
        return select_outputs(program, entries).evaluate(builder, inputs)

    def _quotient(self, equation: int, unknown: int) -> _Reduced | None:
        """Substitute y = g / h, unless y is in another quotient, or in a condition but y != 0."""
        lift, count = self.lift, len(self.lift.system.variables)
        place, bit = lift.kept[unknown], 1 << unknown
        conditions = zip(self.nonzero.outputs, occurrences(self.nonzero), strict=True)
        if any(use.anywhere & bit and node != unknown for node, use in conditions):
            return None
        if sum(bool(use.anywhere & bit) for use in occurrences(lift.quotients)) > 1:
            return None
        builder = Builder()
        inputs = builder.new_inputs(self.size)
        point = [Value(ZERO) if k == unknown else x for k, x in enumerate(inputs)]
        (rest,) = select_outputs(self.equations, [equation]).evaluate(builder, point)
        (slope,) = self._slopes(builder, point, {equation: unknown})
        smaller = self._composed(builder, inputs, {unknown: _times(rest, -ONE)}, [equation])
        left = [x for k, x in enumerate(inputs) if k != unknown]
        values = smaller.lift.quotients.evaluate(builder, left)
        values[count + place] = slope
        nonzero = builder.program(left, [*smaller.nonzero.evaluate(builder, left), slope])
        lift = smaller.lift._replace(quotients=builder.program(left, values), has_denominators=True)
        return _Reduced(smaller.equations, nonzero, lift)

    def _composed(
        self, builder: Builder, inputs: list[Value], images: Mapping[int, Value], spent: list[int]
    ) -> _Reduced:
        """With these images in place of unknowns, and without the equations that gave them."""
        point = [images.get(k, x) for k, x in enumerate(inputs)]
        places = [k for k in range(self.size) if k not in images]
        left = [inputs[k] for k in places]
        others = select_outputs(
            self.equations, sorted(set(range(len(self.equations))) - set(spent))
        )
        equations, nonzero, quotients = (
            program.evaluate(builder, point)
            for program in (others, self.nonzero, self.lift.quotients)
        )
        # A constant multiple of an unknown is the same condition, and shows a torus.
        conditions = [Value(ONE, g.node) if g.coefficient else g for g in nonzero]
        conditions = [g for g in dict.fromkeys(conditions) if g != Value(ONE)]
        kept = tuple(self.lift.kept[k] for k in places)
        return _Reduced(
            builder.program(left, [f for f in equations if f.coefficient]),
            builder.program(left, conditions),
            self.lift._replace(kept=kept, quotients=builder.program(left, quotients)),
        )


def _times(value: Value, factor: Number) -> Value:
    return Value(value.coefficient * factor, value.node)
