"""The modular solver: dimensions, degrees and multiplicities that are known by other means."""

import math
from itertools import product
from random import Random

import families
import pytest

import zerolocus as zl
from zerolocus.elimination.algebra.fields import Field
from zerolocus.elimination.kronecker import solver
from zerolocus.elimination.kronecker.equidimensional import equidimensional
from zerolocus.elimination.modular_points import PointCounts, point_counts
from zerolocus.model.budget import EffortError
from zerolocus.model.run import Run

RUN = Run()


def degrees(source, run=RUN, **options):
    parts = equidimensional(zl.read(source), run, **options)
    return {component.dimension: component.degree for component in parts.components}


@pytest.mark.parametrize(
    ("name", "size", "count"),
    [
        ("katsura", 6, 64),
        ("cyclic", 5, 70),
        ("cyclic", 6, 156),
        ("eco", 7, 32),
        ("noon", 4, 73),
        ("reimer", 4, 36),
        ("henon", 7, 128),
    ],
)
def test_the_families_have_their_known_counts(name, size, count):
    assert point_counts(zl.read(families.text(name, size)), RUN) == PointCounts(
        0, count, {1: count}
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (families.text("cyclic", 4), {1: 4}),
        ("y - x^2; z - x^3; x*z - y^2", {1: 3}),
        ("x*z; y*z", {2: 1, 1: 1}),
        ("x^2; x*y", {1: 1}),
        ("x*(x - 1); x*(y - 2)", {1: 1, 0: 1}),
        ("x^2*(x - 1); x^2*(y - 2); x^3*y*(y - 2)", {1: 1, 0: 1}),
        ("x*z; x*w; y*z; y*w", {2: 2}),
        ("(x^2 + y^2 + z^2 - 1)^2; z^3", {1: 2}),
        ("variables: x, y, z\nx - y", {2: 1}),
        ("variables: x, y\n0", {2: 1}),
        ("x*y - 1; x", {}),
        ("x + y; x + y - 1; x^2 - y", {}),
        ("x*y; 3", {}),
        ("nonzero: x\nx*(y - 1); x*(x - 2)", {0: 1}),
        (
            "(y - x^2)*(x^2 + y^2 + z^2 - 1)*(x - 1/2); (z - x^3)*(x^2 + y^2 + z^2 - 1)*(y - 1/2);"
            "(y - x^2)*(z - x^3)*(x^2 + y^2 + z^2 - 1)*(z - 1/2)",
            {2: 2, 1: 6, 0: 1},
        ),
    ],
)
def test_components_of_each_dimension(text, expected):
    assert degrees(text) == expected


@pytest.mark.parametrize(
    ("text", "multiplicities"),
    [
        ("x^2; y^2", {4: 1}),
        ("x^2; x*y; y^2", {3: 1}),
        ("x^4; y^4; z^4; x*y*z", {37: 1}),
        ("(x^2 - 2)^3; (y - x)^2", {6: 2}),
        ("(x^2 - 2)^3; (y - x)^2; (x^2 - 2)*(y - x)", {4: 2}),
        ("y - x^2; y*(x - 1)", {1: 1, 2: 1}),
        ("y^2 - x^3; y^2 + x^3", {6: 1}),
        ("x*z; x*w; y*z; y*w; x - z; y - w", {3: 1}),
        ("x*(x - 1)^2; x*(y - 2)^3", {6: 1}),
        ("x^2 + I; y^2 - I*x", {1: 4}),
        ("(x - I)^2; (x^2 + 1)*(y - 1); y^2 - 1", {1: 1, 2: 1}),
        ("characteristic: 2\nx^2 + 1; y^2 + x", {4: 1}),
        ("characteristic: 2\nx*y; x^2 + y^2 + z; z", {4: 1}),
        ("characteristic: 3\nx^3 - y^3; y^3 - 1; x^3 + y^3 + 1", {9: 1}),
        ("characteristic: 5\n(x^2 - 2)^5*(x - 1)", {1: 1, 5: 2}),
    ],
)
def test_multiplicity_is_the_dimension_of_the_local_ring(text, multiplicities):
    assert point_counts(zl.read(text), RUN).multiplicities == multiplicities


@pytest.mark.parametrize("seed", range(12))
def test_a_planted_grid_in_mixed_coordinates(seed):
    rng = Random(seed)
    p = rng.choice([0, 0, 5, 65521, 2**61 - 1, 2**89 - 1])
    forms = ["(x + 2*y - z)", "(y + 3*z)", "z"]
    powers = [[rng.randint(1, 2) for _ in range(rng.randint(1, 2))] for _ in forms]
    f, g, h = (
        "*".join(f"({form} - {root})^{e}" for root, e in enumerate(exponents))
        for form, exponents in zip(forms, powers, strict=True)
    )
    equations = [f"{f} + {h}", g, f"{h} - {g}", *[f"x*{f} + {g}"] * (seed % 2)]
    sizes = [math.prod(choice) for choice in product(*powers)]
    found = point_counts(zl.read("\n".join([f"characteristic: {p}", *equations])), Run(seed))
    assert found == PointCounts(0, len(sizes), {size: sizes.count(size) for size in sizes})


@pytest.mark.parametrize("text", [families.text("noon", 3), "y^2 - x^3; x*y*(x - 1); z^2 - x"])
def test_series_and_interpolation_find_the_same_fibres(text, monkeypatch):
    def fibres():
        parts = equidimensional(system, RUN, frame=frame).components
        return [{m: (f.q, f.coordinates) for m, f in part.cycle.items()} for part in parts]

    system = zl.read(text)
    frame = equidimensional(system, RUN, field=Field(2**31 - 1)).frame
    by_series = fibres()
    monkeypatch.setattr(solver, "transform_primes", lambda field: ())
    assert fibres() == by_series != []


def test_mixing_equations_stands_in_for_deflation(monkeypatch):
    text = "(x^2 + y^2 + z^2 - 3)^2; (x - y)^2*(x + 2); z^3 - x*y"
    deflated = point_counts(zl.read(text), RUN)
    monkeypatch.setattr(solver, "regular_parts", lambda builder, used, points, *_: ([], points))
    assert point_counts(zl.read(text), RUN) == deflated
    assert sum(m * count for m, count in deflated.multiplicities.items()) == 4 * 3 * 3


def test_coordinates_that_fail_to_separate_are_drawn_again():
    # 256 rational points in a field of 16,411 elements collide more often than not.
    grid = ["*".join(f"({x} - {k * k})" for k in range(16)) for x in "xy"]
    for seed in range(2):
        assert degrees("\n".join(["characteristic: 16411", *grid]), Run(seed)) == {0: 256}


def test_the_cap_on_effort_stops_the_work_early():
    assert point_counts(zl.read(families.text("katsura", 4)), RUN, effort=1e8).isolated == 16
    with pytest.raises(EffortError):
        point_counts(zl.read(families.text("katsura", 14)), RUN, effort=1e7)
