"""The paths of a landing that run into a zero of a denominator or of a condition.

Special data send many paths there, as in likelihood equations. For the cleared equations such an
end lies on a component of high multiplicity, which no endgame identifies quickly. But it makes a
reciprocal diverge, and that is judged like any other growth.
"""

import math
import random
from dataclasses import replace

import numpy as np
from flint import fmpq

from zerolocus.homotopy.attempt import LONG_COEFFICIENT_BITS
from zerolocus.homotopy.monodromy.landing import Landing, LandingAttempt
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.homotopy.monodromy.symmetry import SymmetryGroup
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.tracking import Flags, Paths, track
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.written import Written, WrittenBuilder

_WEIGHT_BITS = 20
# Growth counts at this size, in bits, or else at twice the length of the coefficients.
_LEAST_FAR_BITS, _MOST_BITS = 100, 900
# Short of that size, quad-double must give out, with this many times the digits of double-double.
_DEEPER, _SPENT = 1.5, 1e40
_MOST_STEPS = 400


def run_into_poles(system: SquareSystem, landing: Landing, starts: Paths, height: int) -> Flags:
    """From which of these starts a reciprocal grows for as long as quad-double can follow it.

    `system` has the member's cleared equations, and `height` is that of its longest number.
    """
    n = len(system)
    written = _with_sum_of_reciprocals(landing.written, n, landing.run.random("poles"))
    family = SquareFamily(written, n + 1, (), SymmetryGroup(n + 1))
    homotopy = replace(landing.homotopy, tape=family.tape)
    paths = Paths.starting_at(np.pad(starts.high, ((0, 0), (0, 1))))
    paths.low[:, :n] = starts.low
    paths.high[:, n] = family.evaluate(paths.high, homotopy.slope[0])[:, n]
    attempt = LandingAttempt(system, paths, homotopy, landing.run)
    attempt.follow()
    attempt.continue_with(2, attempt.open, patient=False)
    attempt.continue_with(2, attempt.diverged, patient=True)
    is_growing, bits = attempt.diverged, max(2 * height, _LEAST_FAR_BITS)
    # Between calls a point keeps 32 digits, too few near a pole. So quad-double gets one call.
    deep, far = attempt.at_checkpoint(is_growing), 2.0**bits if bits < _MOST_BITS else math.inf
    settings = Settings(limbs=4, divergence_size=4 * far, max_steps=_MOST_STEPS)
    track(homotopy, deep, settings, landing.run)
    sizes, earlier = np.abs(deep.high[:, n]), np.abs(attempt.paths.high[is_growing, n])
    is_spent = (deep.condition >= _SPENT) & (sizes >= earlier**_DEEPER)
    is_spent &= height <= LONG_COEFFICIENT_BITS
    is_growing[is_growing] = ~deep.having(Status.REACHED) & (is_spent | (sizes >= far))
    return is_growing


def _with_sum_of_reciprocals(written: Written, n: int, rng: random.Random) -> Written:
    """The family with one more unknown, which is a random combination of all the reciprocals."""
    builder = WrittenBuilder()
    unknowns, total = builder.new_inputs(n), builder.new_inputs(1)
    parameters = builder.new_inputs(written.symbol_count - n)
    values = written.evaluate(builder, unknowns + parameters, builder.functions)
    reciprocals = [*values.calls, *map(builder.functions["reciprocal"], values.nonzero)]
    unit = 2**_WEIGHT_BITS
    weights = [fmpq(rng.randrange(unit, 2 * unit), unit) for _ in reciprocals]
    definition = builder.combine(ZERO, [-ONE, *weights], total + reciprocals)
    return builder.written(unknowns + total + parameters, [*values.equations, definition], (), ())
