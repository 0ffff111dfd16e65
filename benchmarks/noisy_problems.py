"""Seeded least-squares problems with noisy data, as text for zerolocus and as NumPy functions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class NoisyProblem(NamedTuple):
    kind: str
    variables: list[str]
    equations: list[str]
    residuals: Callable[[np.ndarray], np.ndarray]
    extent: float
    """A user who knows nothing more would guess within this distance of the origin."""


def _distance(names, point):
    return "sqrt(" + " + ".join(f"({x} - ({a}))^2" for x, a in zip(names, point, strict=True)) + ")"


def trilateration(rng: np.random.Generator) -> NoisyProblem:
    """A position in the plane or in space, from distances to anchors that lie in a flat strip."""
    names = ["x", "y", "z"][: rng.choice([2, 2, 3])]
    count = len(names) + rng.integers(1, 4)
    anchors = rng.uniform(-10, 10, (count, len(names)))
    anchors[:, -1] *= rng.choice([0.1, 0.3, 1])
    anchors, position = anchors.round(2), rng.uniform(-10, 10, len(names))
    noise = rng.choice([0.01, 0.1, 0.5]) * rng.normal(size=count)
    ranges = np.abs(np.linalg.norm(anchors - position, axis=1) + noise).round(3)
    equations = [f"{_distance(names, a)} = {d}" for a, d in zip(anchors, ranges, strict=True)]
    return NoisyProblem(
        "trilateration",
        names,
        equations,
        lambda x: np.linalg.norm(anchors - x, axis=1) - ranges,
        10,
    )


def circle(rng: np.random.Generator) -> NoisyProblem:
    """The circle nearest to points on an arc, by their true distances from it."""
    count, radius = rng.integers(5, 11), rng.uniform(2, 6)
    angles = rng.uniform(0, 2 * np.pi) + rng.choice([1.5, 3, 6]) * rng.random(count)
    points = rng.uniform(-5, 5, 2) + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    points = (points + rng.choice([0.01, 0.05, 0.2]) * rng.normal(size=points.shape)).round(3)
    equations = [f"{_distance('ab', point)} = r" for point in points]
    return NoisyProblem(
        "circle fitting",
        ["a", "b", "r"],
        equations,
        lambda x: np.linalg.norm(points - x[:2], axis=1) - x[2],
        10,
    )


def triangulation(rng: np.random.Generator) -> NoisyProblem:
    """A point in space from its images in a few cameras, by the error in the images."""
    count, point = rng.integers(2, 5), rng.uniform(-1, 1, 3)
    cameras = np.array([_camera(rng) for _ in range(count)])

    def images(x):
        projected = cameras @ np.append(x, 1)
        return projected[:, :2] / projected[:, 2:]

    def form(row):
        return "({}*x + {}*y + {}*z + {})".format(*(f"({entry})" for entry in row))

    noise = rng.choice([0.002, 0.01, 0.05]) * rng.normal(size=(count, 2))
    seen = (images(point) + noise).round(4)
    equations = [
        f"{form(camera[k])}/{form(camera[2])} = {image[k]}"
        for camera, image in zip(cameras, seen, strict=True)
        for k in range(2)
    ]
    return NoisyProblem(
        "triangulation", ["x", "y", "z"], equations, lambda x: (images(x) - seen).ravel(), 5
    )


def _camera(rng):
    """It looks at the origin from a random direction, 4 to 8 units away."""
    rotation = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    return np.column_stack([rotation, [0, 0, rng.uniform(4, 8)]]).round(3)


KINDS = (trilateration, circle, triangulation)


def noisy_problem(seed: int) -> NoisyProblem:
    """The kinds take turns."""
    return KINDS[seed % len(KINDS)](np.random.default_rng(seed))


def scipy_residuals(problem: NoisyProblem, starts: int, seed: int) -> np.ndarray:
    """The norm of the residuals where `least_squares` ends, for each of so many random starts."""
    from scipy.optimize import least_squares

    rng = np.random.default_rng([seed, 1])
    guesses = rng.uniform(-problem.extent, problem.extent, (starts, len(problem.variables)))
    return np.array([np.linalg.norm(least_squares(problem.residuals, x).fun) for x in guesses])
