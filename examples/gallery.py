"""The pictures of the manual's gallery. `python gallery.py docs/pictures` writes them."""

import sys
from itertools import product
from pathlib import Path

import numpy as np

import zerolocus as zl

sweep = zl.Family("x^3 - 3*x = a", parameters="a").solve(np.linspace(-4, 4, 200))
grid = list(product(np.linspace(-3, 1, 50), np.linspace(-2.1, 2.1, 50)))
cusp = zl.Family("x^3 + a*x + b", parameters="a b").solve(grid)
curves = zl.solve("x^4 + y^4 = 4*x^2 + 1; y = x^3 - 3*x")

if len(sys.argv) == 2 and Path(sys.argv[1]).name == "pictures":
    for name, result in (("bifurcation", sweep), ("counts", cusp), ("curves", curves)):
        result.plot().savefig(Path(sys.argv[1], f"{name}.png"), dpi=80)

# A cubic has three real roots where its discriminant is positive.
assert (cusp.real_counts == 3).tolist() == [4 * a**3 + 27 * b**2 < 0 for a, b in grid]
