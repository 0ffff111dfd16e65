"""The roots of many univariate polynomials of one degree at once."""

import numpy as np

from zerolocus.homotopy.tracking import Points

# Eigenvalues cost the cube of the degree; above this, paths are cheaper.
LARGEST_DEGREE = 64
# With fewer roots in all, the iteration's own overhead outweighs the eigenvalues.
_MANY_ROOTS = 300
_ITERATIONS = 24
# Convergence is cubic, so a step this short is the last.
_LAST_STEP = 1e-7
_PAIRS_AT_ONCE = 2**16


def univariate_roots(powers: list[int], coefficients: Points) -> Points:
    """A row of roots for each row of coefficients, or NaN where the leading one is zero."""
    degree = max(powers)
    monic = np.zeros((len(coefficients), degree + 1), dtype=complex)
    monic[:, powers] = coefficients
    monic /= monic[:, -1:].copy()
    roots = np.full((len(monic), degree), np.nan, dtype=complex)
    if roots.size >= _MANY_ROOTS:
        size = max(_PAIRS_AT_ONCE // degree**2, 1)
        for first in range(0, len(monic), size):
            roots[first : first + size] = _aberth(monic[first : first + size].T).T
    left = np.isfinite(monic).all(axis=1) & ~np.isfinite(roots).all(axis=1)
    companions = np.tile(np.eye(degree, k=-1, dtype=complex), (int(left.sum()), 1, 1))
    companions[:, :, -1] = -monic[left, :-1]
    roots[left] = np.linalg.eigvals(companions)
    return roots


def _aberth(monic: Points) -> Points:
    """Aberth's iteration, with a column for each polynomial; NaN where it does not converge."""
    degree = len(monic) - 1
    turns = np.exp(2j * np.pi * (np.arange(degree) + 0.3) / degree)
    x = turns[:, np.newaxis] * (-monic[0]) ** (1 / degree)
    roots: Points = np.full_like(x, np.nan)
    live = np.arange(x.shape[1])
    for _ in range(_ITERATIONS):
        value, slope, repulsion = x + monic[-2], np.ones_like(x), np.zeros_like(x)
        for coefficient in monic[-3::-1]:
            slope, value = slope * x + value, value * x + coefficient
        for offset in range(1, degree):
            inverse = 1 / (x[offset:] - x[:-offset])
            repulsion[offset:] += inverse
            repulsion[:-offset] -= inverse
        step = value / (slope - value * repulsion)
        x = x - step
        done = (np.abs(step) < _LAST_STEP * np.abs(x)).all(axis=0)
        if done.any():
            roots[:, live[done]] = x[:, done]
            live, x, monic = live[~done], x[:, ~done], monic[:, ~done]
            if not len(live):
                break
    return roots
