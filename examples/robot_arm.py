"""Inverse kinematics: which joint angles put the hand of a three-joint arm at a target?"""

import numpy as np

import zerolocus as zl

# Denavit-Hartenberg data of each link: length, offset, and twist in degrees.
LINKS = [(0.15, 0.4, 90), (0.6, 0.1, 16.3), (0.5, 0.05, 0)]


def hand(angles, pi):
    """Forward kinematics. It works on numbers and on unknowns alike."""
    point = np.zeros(3)
    for (length, offset, degrees), angle in reversed(list(zip(LINKS, angles, strict=True))):
        c, s = np.cos(angle), np.sin(angle)
        ct, st = np.cos(pi * degrees / 180), np.sin(pi * degrees / 180)
        turn = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
        twist = np.array([[1, 0, 0], [0, ct, -st], [0, st, ct]])
        point = turn @ (twist @ point + [length, 0, offset])
    return point


planted = np.radians([30, 50, -100])
target = hand(planted, np.pi)

# With `zl.pi` the twists are exact: a right angle has the cosine 0, and not 6e-17.
q = zl.variables("q1 q2 q3")
equations = hand(q, zl.pi) - target
result = zl.solve(equations)
print(result)
print(np.degrees(result.real_points).round(2))

# Three revolute joints reach a point in four ways. One must be the posture that made the target.
assert len(result) == 4
assert any(np.allclose(posture, planted) for posture in result.real_points)
assert all(np.allclose(hand(posture, np.pi), target) for posture in result.real_points)

# Joint limits are inequalities: the base turns by a right angle at most, and the elbow stays up.
allowed = zl.solve([equations, abs(q[0]) <= zl.pi / 2, q[2] < 0])
assert np.allclose(allowed.real_points, [planted])
