"""The orbits of period 5 of the chaotic map x -> x^2 - 2, exactly, from a program never expanded.

The method is from Giusti, Heintz, Morais, Morgenstern and Pardo, "Straight-line programs in
geometric elimination theory".
"""

import numpy as np

import zerolocus as zl

PERIOD = 5

(x,) = zl.variables("x")
orbit = [x]
for _ in range(PERIOD):
    orbit.append(orbit[-1] ** 2 - 2)
# The period is prime, so only the fixed points have to be left out.
system = zl.read(orbit[PERIOD] - x, nonzero=orbit[1] - x)

exact = zl.parametrize(system)
print(exact)
print("irreducible factors of degrees", [factor.degree() for factor in exact.factors])

# The sum along an orbit is the same from each of its points, so it has one value for each orbit.
sums = zl.eliminate(system, form=sum(orbit[:PERIOD]))
print("the sums along the orbits are the roots of", sums.polynomial)

# With x = 2 cos t the map doubles t. So t is a multiple of 2 pi / 31 or of 2 pi / 33.
angles = [2 * np.pi * k / n for n in (31, 33) for k in range(1, n // 2 + 1) if 3 * k != n]
assert np.allclose(exact.solutions().real_points[:, 0], np.sort(2 * np.cos(angles)))
assert sums.degree == len(angles) // PERIOD
coefficients = [int(c) for c in reversed(sums.polynomial.coeffs())]
for t in angles:
    assert abs(np.polyval(coefficients, 2 * np.cos(t * 2 ** np.arange(PERIOD)).sum())) < 1e-8
