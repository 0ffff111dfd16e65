"""Trilateration: where is a beacon, given noisy distances to four receivers along a road?

With a file name as its argument, the script also draws the misfit over the map.
"""

import sys

import numpy as np
from scipy.optimize import least_squares

import zerolocus as zl

RECEIVERS = np.array([[0, 0], [4, 0.9], [8, -0.2], [12, 0.6]])
BEACON = np.array([7, 5])
DISTANCES = np.array([8.65, 5.03, 5.36, 6.62])

x, y = zl.variables("x y")
equations = [
    np.sqrt((x - a) ** 2 + (y - b) ** 2) - d for (a, b), d in zip(RECEIVERS, DISTANCES, strict=True)
]
result = zl.fit(equations)
print(result)


def misfit(points):
    return np.linalg.norm(np.asarray(points)[..., None, :] - RECEIVERS, axis=-1) - DISTANCES


# The receivers are nearly in line, so the beacon's mirror image is a local minimum too.
# A local optimiser that starts on the wrong side of the road ends there, and reports success.
START = np.array([6, -1])
local = least_squares(misfit, START)
best, mirror = result.real_points

assert result.guarantee == "proved" and result.complete
assert np.linalg.norm(best - BEACON) < 0.1
assert local.success and np.allclose(local.x, mirror, atol=1e-4)


def draw(path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 5.2), layout="constrained")
    axes = figure.subplots()
    east, north = np.meshgrid(np.linspace(-1, 15, 300), np.linspace(-7, 7.5, 300))
    residual = np.linalg.norm(misfit(np.dstack([east, north])), axis=-1)
    levels = [0, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12]
    shades = axes.contourf(east, north, residual, levels, cmap="Blues_r", extend="max")
    figure.colorbar(shades, label="residual")
    axes.plot(*RECEIVERS.T, "k^", label="receivers")
    axes.plot(*best, "*", color="gold", mec="k", ms=15, label="global minimum, proved")
    axes.plot(*mirror, "o", color="tomato", mec="k", ms=8, label="local minimum")
    axes.annotate(
        "", mirror, START, arrowprops={"arrowstyle": "->", "color": "white", "shrinkB": 6}
    )
    axes.plot(*START, "s", color="white", mec="k", label="start of SciPy's least_squares")
    axes.set(xlabel="x", ylabel="y", aspect="equal")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=90, bbox_inches="tight")


if sys.argv[1:] and sys.argv[1].endswith((".png", ".svg", ".pdf")):
    draw(sys.argv[1])
