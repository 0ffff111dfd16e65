"""A member of a family whose roots are all simple, but too ill-conditioned for doubles."""

from collections.abc import Sequence

import numpy as np

from zerolocus.homotopy.monodromy.landing import Landing
from zerolocus.homotopy.monodromy.member_roots import MemberRoots
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.monodromy.symmetry import SymmetryGroup
from zerolocus.homotopy.tape import double_double
from zerolocus.homotopy.tracking import Points
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import Number
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.specialisation import member
from zerolocus.model.system import System
from zerolocus.solvers.modular_count import ModularCount
from zerolocus.solvers.monodromy.answers import Answers
from zerolocus.solvers.monodromy.families import tracked_form
from zerolocus.solvers.routes import Options


def carried_with_care(
    system: System,
    values: Sequence[Number],
    start: tuple[Sequence[Number], Points],
    options: Options,
    run: Run,
) -> tuple[Solution, ...] | None:
    """The member's solutions, if each generic root leads to one of its own; else None.

    `start` has the generic member's values and roots. The paths get up to quad-double precision,
    and their ends certificates in Arb.
    """
    n, (base, points) = len(system.variables), start
    family = SquareFamily(tracked_form(system), n, tuple(values), SymmetryGroup(n))
    parameters = np.array([double_double(value)[0] for value in base], dtype=complex)
    generic = MemberRoots(parameters, n, family.group)
    generic.add(np.array(points), np.zeros_like(points))
    own = member(system, values)
    landing = Landing(family, generic, own.is_real, run)
    landing.finish()
    answers = Answers(own, landing, options, ModularCount(own, False, run))
    if len(generic) < len(points) or not answers.reaches_every_root():
        return None
    return answers.listed(Guarantee.NUMERICAL, None).solutions
