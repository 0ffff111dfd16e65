"""The pictures of the manual. `python gallery.py docs/pictures` writes them."""

import sys
from pathlib import Path

import numpy as np

import zerolocus as zl

switch = zl.Family("a + 2*x^2/(1 + x^2) - 1.1*x", parameters="a")
bifurcation = switch.solve(np.linspace(0, 0.25, 200)).plot(stability=True)

lorenz = zl.Family("10*(y - x); x*(rho - z) - y; x*y - 8/3*z", parameters="rho")
pitchfork = lorenz.solve(np.linspace(-5, 35, 200)).plot("x", stability=True)

ranges = "hypot(x, y) = 8.65; hypot(x - 4, y - 0.9) = 5.03; hypot(x - 8, y) = 5.16"
minima = zl.fit(ranges).plot()

a, b = np.meshgrid(np.linspace(-2, 2, 100), np.linspace(-3.2, 3.2, 100))
normals = zl.Family("x^2/4 + y^2 = 1; 4*(x - a)*y = (y - b)*x", parameters="a b")
sweep = normals.solve({"a": a, "b": b})
counts = sweep.plot()

trott = "144*(x^4 + y^4) - 225*(x^2 + y^2) + 350*x^2*y^2 + 81"
curves = zl.solve([trott, "y = 4*x^3 - 3*x"]).plot()

(c,) = zl.variables("c")
z = c
for _ in range(7):
    z = z**2 + c
plane = zl.solve(z).plot()

polygons = zl.analyze("x^3*y + x*y^3 + x + y + 1; x^2*y^2 + x^3 + y + 2").plot()
circuit = zl.count_real("x^5*y + 3*y^4 = 5; x^5*y - x*y = 1").plot()

hand = "0.9*cos(p) + 0.6*cos(p + q) = reach; 0.9*sin(p) + 0.6*sin(p + q) = 0.9"
arm = zl.Family(hand, "p q").solve(np.linspace(0.5, 1.5, 100)).plot()

if len(sys.argv) == 2 and Path(sys.argv[1]).name == "pictures":
    for name, figure in list(globals().items()):
        if hasattr(figure, "savefig"):
            figure.savefig(Path(sys.argv[1], f"{name}.png"), dpi=100)

# Four normals of an ellipse pass through each point inside its evolute, which is an astroid.
is_inside = np.cbrt(2 * a) ** 2 + np.cbrt(b) ** 2 < np.cbrt(9)
assert ((sweep.real_counts == 4) == is_inside.ravel()).all()
