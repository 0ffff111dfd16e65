"""Newton's method and Krawczyk's test in Arb, at any precision.

The test is that of Breiding, Rose and Timme, "Certifying zeros of polynomial systems using interval
arithmetic": a box that the simplified Newton map sends into itself holds exactly one zero.
"""

from collections.abc import Iterable, Sequence
from operator import mul

from flint import acb, acb_mat, arb, ctx

from zerolocus.model.builder import with_jacobian
from zerolocus.model.numbers import to_ball
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Linear, Power, Product, Program
from zerolocus.model.rings import COMPLEX_BALLS

Box = list[acb]
"""A point with a ball for each coordinate."""

_UNIT_SQUARE = acb(arb(0, 1), arb(0, 1))


class _CompiledProgram:
    """A program with its coefficients rounded once: twice as quick as `Program.evaluate`."""

    def __init__(self, program: Program) -> None:
        self.outputs = program.outputs
        self.steps: list[Product | Power | tuple[acb, list[acb], tuple[int, ...]]] = [
            (to_ball(step.offset), list(map(to_ball, step.coefficients)), step.operands)
            if isinstance(step, Linear)
            else step
            for step in program.steps
        ]

    def __call__(self, point: Box) -> Box:
        values = list(point)
        for step in self.steps:
            if isinstance(step, Product):
                values.append(values[step.left] * values[step.right])
            elif isinstance(step, Power):
                values.append(COMPLEX_BALLS.power(values[step.base], step.exponent))
            else:
                offset, coefficients, operands = step
                values.append(
                    sum(map(mul, coefficients, map(values.__getitem__, operands)), offset)
                )
        return [values[node] for node in self.outputs]


class BallSystem:
    """A program with its Jacobian. The methods that take no `bits` use the current precision."""

    def __init__(self, program: Program, unknowns: int | None = None) -> None:
        self.program = program
        self.n = unknowns or program.input_count
        self._compiled: dict[int, _CompiledProgram] = {}

    @cached_property
    def _with_jacobian(self) -> Program:
        return with_jacobian(self.program, self.n)

    def linearise(self, point: Box) -> tuple[acb_mat, acb_mat]:
        """The values, as a column, and the Jacobian."""
        rows = len(self.program)
        if ctx.prec not in self._compiled:
            self._compiled[ctx.prec] = _CompiledProgram(self._with_jacobian)
        values = self._compiled[ctx.prec](point)
        return acb_mat(rows, 1, values[:rows]), acb_mat(rows, self.n, values[rows:])

    def newton_step(self, point: Box) -> Box | None:
        """The correction to subtract, in the least-squares sense if there are more equations."""
        values, jacobian = self.linearise(point)
        if len(self.program) > self.n:
            adjoint = jacobian.transpose().conjugate()
            values, jacobian = adjoint * values, adjoint * jacobian
        step = solve_approximately(jacobian, values)
        return None if step is None else step.entries()

    def newton(self, point: Box, bits: int, iterations: int = 12) -> Box | None:
        """A point good to about half the bits or more; None unless convergence is quadratic."""
        with working_precision(bits):
            previous = None
            for iteration in range(iterations + bits.bit_length()):
                step = self.newton_step(point)
                if step is None:
                    return None
                point = [(x - d).mid() for x, d in zip(point, step, strict=True)]
                if relative_size(step, point, bits // 4) < arb(2) ** -(bits // 2):
                    return point
                # Not relative to small coordinates: one that tends to zero never seems to settle.
                length = relative_size(step, point, 0)
                if previous is not None and not length < previous / 3:
                    return None
                # An ill-conditioned point needs a step or two before it contracts.
                previous = length if iteration else None
        return None

    def certify(self, point: Box, bits: int) -> tuple[Box, bool | None] | None:
        """A box that holds exactly one zero, a simple one, and whether that zero is real."""
        centre = self.newton(point, bits)
        if centre is None:
            return None
        with working_precision(bits):
            if self.program.is_real and relative_size(
                [acb(x.imag) for x in centre], centre, bits // 4
            ) < arb(2) ** -(bits // 2):
                # A box that is symmetric about the reals holds the conjugate of its one zero.
                box = self._krawczyk([acb(x.real) for x in centre], bits)
                if box is not None:
                    return box, True
            box = self._krawczyk(centre, bits)
        if box is None:
            return None
        return box, reality_of(box)

    def _krawczyk(self, centre: Box, bits: int) -> Box | None:
        """A box about the centre that is proved to hold exactly one zero, or None."""
        values, jacobian = self.linearise(centre)
        identity = acb_mat(
            self.n, self.n, [int(i == j) for i in range(self.n) for j in range(self.n)]
        )
        inverse = solve_approximately(jacobian, identity)
        if inverse is None:
            return None
        step = inverse * values
        weights = _weights(centre, bits // 4)
        reach = 16 * relative_size(step.entries(), centre, bits // 4) + arb(2) ** -bits
        offsets = [_UNIT_SQUARE * (reach * weight).upper() for weight in weights]
        around = [x + offset for x, offset in zip(centre, offsets, strict=True)]
        image = (identity - inverse * self.linearise(around)[1]) * acb_mat(
            self.n, 1, offsets
        ) - step
        # A square reaches sqrt(2) radii from its centre: the margin makes the map a contraction.
        pairs = zip(offsets, image.entries(), strict=True)
        if not all(offset.contains_interior(2 * entry) for offset, entry in pairs):
            return None
        # Widened, so that a sharper box of the same zero will lie inside.
        with working_precision(2 * bits):
            return [x + offset * 0.75 for x, offset in zip(centre, offsets, strict=True)]

    def sharpen(self, box: Box, bits: int) -> tuple[Box, bool | None] | None:
        """`certify` again with more bits, for the very zero that the box holds."""
        found = self.certify([x.mid() for x in box], bits)
        if found is None or not all(
            old.contains(new) for old, new in zip(box, found[0], strict=True)
        ):
            return None
        return found


def reality_of(box: Box) -> bool | None:
    """False if the box holds no real point; a box alone cannot show more."""
    return None if all(x.imag.contains(0) for x in box) else False


def solve_approximately(matrix: acb_mat, right: acb_mat) -> acb_mat | None:
    """The solution of a linear system, without error bounds; None if the matrix is singular."""
    solution = matrix.solve(right, nonstop=True, algorithm="approx").mid()
    return solution if all(entry.is_finite() for entry in solution.entries()) else None


def _weights(point: Box, floor_bits: int) -> list[arb]:
    """Each coordinate's size, but not so small that noise at a zero coordinate would count."""
    floor = arb(2) ** -floor_bits
    return [abs(x).upper().max(floor) for x in point]


def relative_size(vector: Box, point: Box, floor_bits: int) -> arb:
    """The vector's largest entry, relative to the point's coordinate or to 2^-floor_bits."""
    pairs = zip(vector, _weights(point, floor_bits), strict=True)
    return max((abs(entry) / weight).upper() for entry, weight in pairs)


def exact_point(high: Sequence[complex], low: Sequence[complex]) -> Box:
    """high + low, without rounding."""
    with working_precision(2200):
        return [acb(a) + acb(b) for a, b in zip(high, low, strict=True)]


def box_around(centre: Box, radii: Iterable[float | arb]) -> Box:
    """The box that reaches these radii in the real and the imaginary direction."""
    with working_precision(2200):
        return [x + _UNIT_SQUARE * radius for x, radius in zip(centre, radii, strict=True)]
