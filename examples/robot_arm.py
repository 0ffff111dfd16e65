"""Inverse kinematics: which joint angles put the hand of a three-joint arm at a target?"""

import numpy as np

import zerolocus as zl

# Denavit-Hartenberg data of each link: length, offset, and the cosine and sine of its twist.
LINKS = [(0.15, 0.4, 0, 1), (0.6, 0.1, 0.96, 0.28), (0.5, 0.05, 1, 0)]


def hand(cosines, sines):
    """Forward kinematics. It works on numbers and on unknowns alike."""
    point = np.zeros(3)
    for (length, offset, ct, st), c, s in reversed(list(zip(LINKS, cosines, sines, strict=True))):
        turn = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
        twist = np.array([[1, 0, 0], [0, ct, -st], [0, st, ct]])
        point = turn @ (twist @ point + [length, 0, offset])
    return point


planted = np.radians([30, 50, -100])
target = hand(np.cos(planted), np.sin(planted))

# An angle becomes a cosine and a sine on the unit circle, which makes the problem polynomial.
c, s = np.array(zl.variables("c1 c2 c3")), np.array(zl.variables("s1 s2 s3"))
result = zl.solve([hand(c, s) - target, c**2 + s**2 - 1])
postures = np.arctan2(result.real_points[:, 3:], result.real_points[:, :3])
print(result)
print(np.degrees(postures).round(2))

# Three revolute joints reach a point in four ways. One must be the posture that made the target.
assert len(postures) == 4
assert any(np.allclose(posture, planted) for posture in postures)
assert all(np.allclose(hand(np.cos(posture), np.sin(posture)), target) for posture in postures)
