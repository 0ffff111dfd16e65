"""Modulo which primes does an elliptic curve become singular?

The method is from Elliott and Schost, "Primes of bad reduction for systems of polynomial
equations".
"""

from itertools import product

import zerolocus as zl


def singularity(x, y):
    """The curve y^2 + x y + y = x^3 + 4 x - 6, and its two partial derivatives."""
    return [y**2 + x * y + y - x**3 - 4 * x + 6, y - 3 * x**2 - 4, 2 * y + x + 1]


# Over Q there is no singular point, so a prime is bad exactly if one appears.
system = singularity(*zl.variables("x y"))
print(zl.decompose(system))
result = zl.bad_primes(system)
print(result)
for p in result.bad:
    print(f"modulo {p} it is singular at", zl.solve(zl.read(system, characteristic=p)).as_dicts())

# The curve's discriminant is -2^6 7^3. A search of each small field agrees.
assert result.bad == (2, 7)
for p in (2, 3, 5, 7, 11, 13):
    points = product(range(p), repeat=2)
    is_singular = any(all(f % p == 0 for f in singularity(*point)) for point in points)
    assert is_singular == (p in result.bad)
