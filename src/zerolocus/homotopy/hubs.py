"""Complex members of a family that lie near groups of the members to be solved.

A path from such a hub is short. A hub is only a place to start from, so it need not be generic: if
it lacks a root, its group starts from the generic member instead.
"""

import random

import numpy as np

from zerolocus.homotopy.tracking import Indices, Points

# A hub costs as much as one member, and saves each of its group a tenth at least.
_LEAST_GROUP = 24
# Halving a group brings its members little nearer, unless one parameter has this share of their
# variance.
_LEADING_SHARE = 0.2
# A hub's imaginary offsets, in units of its group's spread. They keep the paths away from the real
# degenerate members, and unequal ones keep the hub away from the complex ones.
_LEAST_OFFSET, _MOST_OFFSET = 0.3, 2.0


def neighbourhoods(values: Points, numbers: Indices) -> list[Indices]:
    """Those rows of `values` in groups that lie close together; none if they are too few."""
    if len(numbers) < _LEAST_GROUP:
        return []
    own = values[numbers]
    scales = np.maximum(np.abs(own).mean(axis=0), np.finfo(float).tiny)
    relative = np.hstack([own.real / scales, own.imag / scales])
    groups, pending = [], [np.arange(len(own))]
    while pending:
        group = pending.pop()
        variances = relative[group].var(axis=0)
        if len(group) >= 2 * _LEAST_GROUP and variances.max() > _LEADING_SHARE * variances.sum():
            order = np.argsort(relative[group, variances.argmax()], kind="stable")
            pending += np.array_split(group[order], 2)
        else:
            groups.append(numbers[group])
    return groups


def hub_near(values: Points, rng: random.Random) -> Points:
    """The centre of these rows, moved off the real axis in each parameter that varies."""
    centre = values[0] + (values - values[0]).mean(axis=0)
    offsets = [rng.choice((-1j, 1j)) * rng.uniform(_LEAST_OFFSET, _MOST_OFFSET) for _ in centre]
    return np.asarray(centre + np.abs(values - centre).mean(axis=0) * offsets)
