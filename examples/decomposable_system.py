"""A system of 600 solutions that falls apart into two quadratics, a cubic and radicals.

The method is from Brysiewicz, Rodriguez, Sottile and Yahl, "Solving decomposable sparse systems".
"""

import numpy as np

import zerolocus as zl

# With u = x^5 y^5 and v = y^5 z^2, the first equation holds u alone and the second u and v.
SYSTEM = """
u := x^5*y^5
v := y^5*z^2
u^2 - 3u + 1 = 0
v^3 + u*v - 2 = 0
y^10 + v*y^5 + u = 0
"""

structure = zl.analyze(SYSTEM)
tree = structure.decomposition
print(f"Bezout number {structure.bezout}, mixed volume {structure.mixed_volume}")
print(f"{tree['kind']} of index {tree['index']}, then {tree['children'][0]['kind']}")

result = zl.solve(SYSTEM, torus=True, method="decomposable")
print(result)


def radicals(value, n):
    return complex(value) ** (1 / n) * np.exp(2j * np.pi * np.arange(n) / n)


# The same solutions by substituting back, one unknown at a time.
expected = [
    (x, y, z)
    for u in np.roots([1, -3, 1])
    for v in np.roots([1, 0, u, -2])
    for w in np.roots([1, v, u])
    for x in radicals(u / w, 5)
    for y in radicals(w, 5)
    for z in radicals(v / w, 2)
]
assert len(result) == len(expected) == structure.mixed_volume == 600
assert all(np.abs(result.points - point).max(axis=1).min() < 1e-9 for point in expected)
