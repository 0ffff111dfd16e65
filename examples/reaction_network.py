"""Steady states of a mass-action network, and the feed rates at which it is a switch."""

import numpy as np

import zerolocus as zl

x, y, feed = zl.variables("x y feed")
# The rate of each reaction, and what it does to the amounts of X and Y.
REACTIONS = [
    (feed * y, (2, -1)),  # Y -> 2X
    (x**2, (-1, 1)),  # 2X -> X + Y
    (x * y, (-1, 0)),  # X + Y -> Y
    (1.5 * x, (-1, 0)),  # X -> nothing
]
rates, changes = map(np.array, zip(*REACTIONS, strict=True))
network = zl.read(changes.T @ rates, parameters=[feed])

states = zl.solve(zl.read(network, values={feed: 8}), positive=True)
print(states)
print(states.as_dicts())

# A family solves once, and then follows those solutions to each feed rate.
feeds = np.arange(1, 13)
sweep = zl.Family(network, positive=True).solve(feeds)
print("positive states for feeds of 1 to 12:", sweep.counts)

# By hand, y = x^2 / feed and x^2 - feed x + 1.5 feed = 0: two states are born at a feed of 6.
assert np.allclose(states.real_points, [[2, 0.5], [6, 4.5]])
assert sweep.counts.tolist() == [0] * 5 + [1] + [2] * 6
assert sweep[5].solutions[0].multiplicity == 2
