"""Intersecting a line with a hypersurface: the roots of one polynomial, in any characteristic."""

from zerolocus.elimination.algebra.divisor import Divisor
from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.quotient import Quotient, monic
from zerolocus.elimination.kronecker.curve import lift_curve
from zerolocus.model.budget import Budget

# In units of `Budget` for each root: the greatest common divisors that follow a cut.
_UNIVARIATE = 10_000


def cut_line(equations: Equations, fibre: Fibre, equation: Equations, budget: Budget) -> Divisor:
    """The zeros of `equation` on the line that a fibre of one point sweeps out.

    The `equations` define the line's variety, and `equation` must not vanish at the point.
    """
    field, degree = fibre.field, equation.degrees[0]
    budget.spend(degree * (_UNIVARIATE + 10 * equation.program.length))
    line = lift_curve(equations, fibre, fibre.frame.directions[fibre.dimension - 1], budget)
    point = [w[0] if w else field.poly([]) for w in line.numerators]
    # No step has a higher degree than the equation, so nothing is ever reduced.
    polynomials = Quotient(field, field.poly([1]).left_shift(degree + 1))
    [value] = equation.values(polynomials, point)
    divisor: Divisor = {}
    for factor, multiplicity in value.factor_squarefree()[1]:
        q = monic(factor) * (divisor[multiplicity].q if multiplicity in divisor else 1)
        coordinates = tuple(x % q for x in point)
        divisor[multiplicity] = Fibre(fibre.frame, fibre.dimension - 1, q, coordinates)
    return dict(sorted(divisor.items()))
