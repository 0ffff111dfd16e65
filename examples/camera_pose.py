"""Where is a camera that sees three known landmarks? A fourth landmark picks among the answers."""

from itertools import combinations

import numpy as np

import zerolocus as zl

LANDMARKS = np.array([[0, 0, 0], [2, 0, 0], [1, 2, 0], [1, 0.5, 1]])

# The truth, which only makes the photograph: a unit ray to each landmark, in the camera's frame.
centre = np.array([0.9, 0.8, -4])
rotation = np.array([[0.96, 0, 0.28], [0, 1, 0], [-0.28, 0, 0.96]])
rays = (LANDMARKS - centre) @ rotation.T
rays /= np.linalg.norm(rays, axis=1, keepdims=True)

# The unknowns are the depths along three rays, at which the landmarks are the right way apart.
d = zl.variables("d0 d1 d2")
laws_of_cosines = [
    d[i] ** 2 + d[j] ** 2 - 2 * (rays[i] @ rays[j]) * d[i] * d[j]
    == np.sum((LANDMARKS[i] - LANDMARKS[j]) ** 2)
    for i, j in combinations(range(3), 2)
]
result = zl.solve(laws_of_cosines, positive=True)
print(result)


def frame(a, b, c):
    return np.column_stack([b - a, c - a, np.cross(b - a, c - a)])


def pose(depths):
    """The rotation and the centre that carry the triangle of landmarks to the one seen."""
    seen = depths[:, None] * rays[:3]
    turn = frame(*seen) @ np.linalg.inv(frame(*LANDMARKS[:3]))
    return turn, LANDMARKS[0] - turn.T @ seen[0]


def miss(turn, position):
    """How far the fourth landmark is from its ray."""
    return np.linalg.norm(np.cross(turn @ (LANDMARKS[3] - position), rays[3]))


found_rotation, found_centre = min(map(pose, result.real_points), key=lambda p: miss(*p))
print("the camera is at", found_centre.round(6))

assert np.allclose(found_centre, centre)
assert np.allclose(found_rotation, rotation)
