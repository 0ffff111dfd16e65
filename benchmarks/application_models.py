"""Smaller applications, many of them with more equations than unknowns, and their generic counts.

`python benchmarks/application_models.py NAME [SEED]` prints one, with seeded rational data.
"""

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations, combinations_with_replacement, permutations, product
from math import comb, factorial

from application_systems import Text, Vector, cross, cycle, dot, minus, total, written

Matrix = Sequence[Vector]


def rows(entries: Vector, width: int) -> list[Vector]:
    return [entries[k : k + width] for k in range(0, len(entries), width)]


def columns(matrix: Matrix) -> list[Vector]:
    return list(zip(*matrix, strict=True))


def mirrored(entries: Iterable[str], n: int) -> Matrix:
    """The symmetric matrix with this upper triangle."""
    upper = dict(zip(combinations_with_replacement(range(n), 2), entries, strict=True))
    return [[upper[min(i, j), max(i, j)] for j in range(n)] for i in range(n)]


def times(text: Text, left: Matrix, right: Matrix) -> Matrix:
    return [[text.named(dot(row, column)) for column in columns(right)] for row in left]


def determinant(matrix: Matrix) -> str:
    def sign(order: Sequence[int]) -> str:
        return "(-1)" if sum(a > b for a, b in combinations(order, 2)) % 2 else "1"

    return total(
        "*".join([sign(order), *(row[k] for row, k in zip(matrix, order, strict=True))])
        for order in permutations(range(len(matrix)))
    )


def state_inverse(text: Text, left: Matrix, right: Matrix) -> None:
    """Every entry of the product is that of the identity."""
    for (i, row), (j, column) in product(enumerate(left), enumerate(columns(right))):
        text.state(f"{dot(row, column)} - {int(i == j)}")


def rotation(text: Text) -> Matrix:
    """Nine unknowns, with the fifteen equations that are usually written for a rotation."""
    matrix = rows(text.new("r", 9), 3)
    for i, j in combinations_with_replacement(range(3), 2):
        text.state(f"{dot(matrix[i], matrix[j])} - {int(i == j)}")
    for k in range(3):
        text.state(*minus(cross(matrix[k - 2], matrix[k - 1]), matrix[k]))
    return matrix


def turned(text: Text, axis: Vector, vector: Vector) -> list[str]:
    """The vector under the rotation with these Cayley parameters."""
    once = [text.named(entry) for entry in cross(axis, vector)]
    terms = zip(vector, once, cross(axis, once), strict=True)
    return [text.named(f"{v} + 2*({a} + {b})/(1 + {dot(axis, axis)})") for v, a, b in terms]


def square(vector: Vector) -> str:
    return total(f"{entry}^2" for entry in vector)


# Kinematics


def platform_matrix(text: Text) -> None:
    """Poses of a Stewart-Gough platform, with the rotation as a matrix."""
    matrix, shift = rotation(text), text.new("d", 3)
    for _ in range(6):
        joint = text.data(3)
        moved = [f"{dot(row, joint)} + {d}" for row, d in zip(matrix, shift, strict=True)]
        text.state(f"{square(minus(moved, text.data(3)))} - {text.data(1)[0]}")


def sphere_points(text: Text) -> None:
    """Points of a body that lie on one sphere in seven poses."""
    point, centre, distances = text.new("x", 3), text.new("c", 3), []
    for _ in range(7):
        moved = minus(turned(text, text.data(3), point), text.data(3))
        distances.append(square(minus(moved, centre)))
    text.state(*(f"{d} - {distances[0]}" for d in distances[1:]))


def planar_loops(loops: int, text: Text) -> None:
    """Assemblies of a planar structure whose loops hold all links. A turn r has conjugate 1/r."""
    turns = [*text.new("r", 2 * loops), "1"]
    for _ in range(loops):
        for side in (turns, [f"(1/{r})" for r in turns]):
            text.state(dot(text.data(len(turns)), side))


def prism(text: Text) -> None:
    """Placements in the plane of two triangles that three bars join."""
    joints = [["0", "0"], [text.data(1)[0], "0"], *rows(text.new("x", 8), 2)]
    for i, j in [(0, 2), (1, 2), (3, 4), (4, 5), (3, 5), (0, 3), (1, 4), (2, 5)]:
        text.state(f"{square(minus(joints[i], joints[j]))} - {text.data(1)[0]}")


def stacked_platforms(levels: int, text: Text) -> None:
    """Assemblies of planar platforms, each held by three legs on the one below."""
    feet = rows(text.data(6), 2)
    for level in range(levels):
        c, s, x, y = text.new(f"p{level}_", 4)
        text.state(f"{c}^2 + {s}^2 - 1")
        places = (
            (f"{x} + {c}*{a} - {s}*{b}", f"{y} + {s}*{a} + {c}*{b}")
            for a, b in rows(text.data(6), 2)
        )
        heads: list[Vector] = [list(map(text.named, place)) for place in places]
        for head, foot, length in zip(heads, feet, text.data(3), strict=True):
            text.state(f"{square(minus(head, foot))} - {length}")
        feet = heads


def arm_half_angles(text: Text) -> None:
    """Angles at which six joints bring three points of a hand to where a known pose puts them."""
    axes, pivots = rows(text.data(18), 3), rows(text.data(18), 3)
    poses = text.new("a", 6), text.data(6)

    def moved(point: Vector, tangents: Vector) -> Vector:
        for axis, pivot, tangent in zip(axes, pivots, tangents, strict=True):
            arm = turned(text, [f"{tangent}*{entry}" for entry in axis], minus(point, pivot))
            point = [f"({a} + {p})" for a, p in zip(arm, pivot, strict=True)]
        return point

    for point in (["0", "0", "0"], ["1", "0", "0"], ["0", "1", "0"]):
        text.state(*minus(*(moved(point, tangents) for tangents in poses)))


# Vision


def shared_focal(text: Text) -> None:
    """Relative pose from six points, with one unknown focal length."""
    weights, (w,) = [*text.new("x", 2), "1"], text.new("w", 1)
    matrix = rows([text.named(dot(weights, text.data(3))) for _ in range(9)], 3)
    own, other = ([[a, b, f"{c}*{w}"] for a, b, c in m] for m in (matrix, columns(matrix)))
    gram = times(text, own, other)
    trace = text.named(total(gram[k][k] for k in range(3)))
    for cubic, row in zip(times(text, gram, matrix), matrix, strict=True):
        text.state(*(f"2*{a} - {trace}*{b}" for a, b in zip(cubic, row, strict=True)))
    text.state(determinant(matrix))


def generalized_pose(text: Text) -> None:
    """Relative pose of two generalized cameras from six pairs of rays."""
    axis, shift = text.new("c", 3), text.new("d", 3)
    for _ in range(6):
        base, direction = (turned(text, axis, text.data(3)) for _ in range(2))
        text.state(dot(minus(minus(base, shift), text.data(3)), cross(direction, text.data(3))))


def five_point_rotation(text: Text) -> None:
    """Relative pose from five points, as a rotation matrix and a direction."""
    matrix, shift = rotation(text), [*text.new("d", 2), "1"]
    for _ in range(5):
        ray = [*text.data(2), "1"]
        text.state(dot(shift, cross([dot(row, ray) for row in matrix], [*text.data(2), "1"])))


def optimal_pose(text: Text) -> None:
    """The stationary points of a quadratic cost on the rotations, as in least-squares pose."""
    matrix = rotation(text)
    entries = [entry for row in matrix for entry in row]
    gradient = [text.named(dot(row, entries)) for row in mirrored(text.data(45), 9)]
    moment = times(text, rows(gradient, 3), columns(matrix))
    text.state(*(f"{moment[i][j]} - {moment[j][i]}" for i, j in combinations(range(3), 2)))


def radial_distortion(text: Text) -> None:
    """A fundamental matrix and one coefficient of distortion from eight points."""
    matrix, (k,) = rows([*text.new("f", 8), "1"], 3), text.new("k", 1)
    for _ in range(8):
        left, right = ([*x, f"(1 + {k}*{square(x)})"] for x in rows(text.data(4), 2))
        text.state(dot(left, [dot(row, right) for row in matrix]))
    text.state(determinant(matrix))


# Statistics


def gaussian_cycle(n: int, text: Text) -> None:
    """The likelihood equations of the Gaussian graphical model of a cycle."""
    pairs = list(combinations_with_replacement(range(n), 2))
    is_free = [j - i in (0, 1, n - 1) for i, j in pairs]
    unknowns = list(zip(text.new("k", len(pairs)), is_free, strict=True))
    precision = mirrored([x if free else "0" for x, free in unknowns], n)
    covariance = mirrored([text.data(1)[0] if free else x for x, free in unknowns], n)
    state_inverse(text, precision, covariance)


def linear_covariance(n: int, dimension: int, text: Text) -> None:
    """The likelihood equations of a general linear space of covariance matrices."""
    size, weights = comb(n + 1, 2), text.new("w", dimension)
    basis = [text.data(size) for _ in weights]
    covariance = mirrored([text.named(dot(weights, entry)) for entry in columns(basis)], n)
    precision = mirrored(text.new("k", size), n)
    state_inverse(text, precision, covariance)
    sandwich = times(text, times(text, precision, mirrored(text.data(size), n)), precision)
    for entries in basis:
        triples = zip(sandwich, precision, mirrored(entries, n), strict=True)
        text.state(total(dot(minus(a, b), c) for a, b, c in triples))


def rank_two_table(height: int, width: int, text: Text) -> None:
    """The likelihood equations of a contingency table of rank two."""
    left = [["1", "0"], ["0", "1"], *rows(text.new("a", 2 * height - 4), 2)]
    right = rows(text.new("b", 2 * width), width)
    table = times(text, left, right)
    scores = [[text.named(f"{text.data(1)[0]}/{p} - 1") for p in row] for row in table]
    text.state(*(dot(row, factor) for row in scores[2:] for factor in right))
    text.state(*(dot(column, factor) for column in columns(scores) for factor in columns(left)))


# Networks


def repressilator(genes: int, hill: int, text: Text) -> None:
    """Steady states of a ring of genes, each of which represses the next."""
    messengers, proteins = text.new("m", genes), text.new("p", genes)
    for k in range(genes):
        rate, threshold, leak, decay = text.data(4)
        text.state(f"{rate}/({threshold} + {proteins[k - 1]}^{hill}) + {leak} - {messengers[k]}")
        text.state(f"{messengers[k]} - {decay}*{proteins[k]}")


def binding(sites: int, text: Text) -> None:
    """Steady states of a ligand and several receptors: all rate equations, and the totals."""
    (ligand,), free, bound = text.new("l", 1), text.new("r", sites), text.new("c", sites)
    fluxes = []
    for r, c in zip(free, bound, strict=True):
        on, off, amount = text.data(3)
        fluxes.append(text.named(f"{on}*{ligand}*{r} - {off}*{c}"))
        text.state(fluxes[-1], f"-{fluxes[-1]}", f"{r} + {c} - {amount}")
    text.state(total(fluxes), total([ligand, *bound, *text.data(1)]))


def power_flow(edges: Iterable[tuple[int, int]], text: Text) -> None:
    """Voltages of a grid with losses and given loads, by the balance of currents at each bus."""
    edges = list(edges)
    n = max(map(max, edges))
    real, imaginary = [*text.new("e", n), "1"], [*text.new("f", n), "0"]
    currents = [([], []) for _ in real]
    for i, j in edges:
        g, b = text.data(2)
        for here, there in ((i, j), (j, i)):
            e, f = minus([real[here], imaginary[here]], [real[there], imaginary[there]])
            currents[here][0].append(f"{g}*{e} - {b}*{f}")
            currents[here][1].append(f"{b}*{e} + {g}*{f}")
    for e, f, (first, second) in zip(real[:n], imaginary, currents, strict=False):
        (p, q), size = text.data(2), square([e, f])
        text.state(f"{total(first)} - ({p}*{e} + {q}*{f})/{size}")
        text.state(f"{total(second)} - ({p}*{f} - {q}*{e})/{size}")


# Enumerative geometry


def sphere_tangents(text: Text) -> None:
    """Lines that touch four spheres."""
    point, direction = text.new("p", 3), [*text.new("v", 2), "1"]
    text.state(dot(point, direction))
    for _ in range(4):
        moment = cross(minus(text.data(3), point), direction)
        text.state(f"{square(moment)} - {text.data(1)[0]}*{square(direction)}")


def schubert(k: int, n: int, text: Text) -> None:
    """The k-planes in n-space that meet k (n - k) given planes of the complementary dimension."""
    chart = rows(text.new("x", k * (n - k)), n - k)
    for _ in range(k * (n - k)):
        images = times(text, chart, rows(text.data(k * (n - k)), k))
        text.state(determinant([minus(row, text.data(k)) for row in images]))


def symmetroid(n: int, text: Text) -> None:
    """The nodes of the determinant of a symmetric matrix of linear forms in space."""
    point = [*text.new("x", 3), "1"]
    matrix = mirrored([text.named(dot(point, text.data(4))) for _ in range(comb(n + 1, 2))], n)
    for i, j in combinations_with_replacement(range(n), 2):
        text.state(determinant([[*r[:j], *r[j + 1 :]] for r in (*matrix[:i], *matrix[i + 1 :])]))


def five_cubes(text: Text) -> None:
    """A cubic form in four unknowns as a sum of five cubes, which is unique up to their order."""
    weights, forms = text.new("w", 5), [["1", *row] for row in rows(text.new("l", 15), 3)]
    for places in combinations_with_replacement(range(4), 3):
        cubes = ["*".join(form[k] for k in places) for form in forms]
        text.state(f"{dot(weights, cubes)} - {text.data(1)[0]}")


def rational_curves(degree: int, text: Text) -> None:
    """Rational plane curves through 3 degree - 1 points, the first three at the times 0, 1, -1."""
    moments = ["0", "1", "(-1)", *text.new("s", 3 * degree - 4)]
    forms = text.new("x", degree + 1), text.new("y", degree + 1), ["1", *text.new("z", degree)]
    depths = []
    for time in moments:
        powers = ["1", *(f"{time}^{k}" for k in range(1, degree + 1))]
        x, y, depth = (text.named(dot(form, powers)) for form in forms)
        text.state(*minus([x, y], [f"{place}*{depth}" for place in text.data(2)]))
        depths.append(depth)
    text.state(f"nonzero: {', '.join(depths[1:])}")


MODELS: dict[str, tuple[Callable[[Text], None], int]] = {
    "platform-matrix": (platform_matrix, 40),
    "sphere-points": (sphere_points, 20),
    "planar-loops": (partial(planar_loops, 5), comb(10, 5)),
    "prism": (prism, 24),
    "stacked-platforms": (partial(stacked_platforms, 4), 6**4),
    "arm-half-angles": (arm_half_angles, 16),
    "shared-focal": (shared_focal, 15),
    "generalized-pose": (generalized_pose, 64),
    "five-point-rotation": (five_point_rotation, 20),
    "optimal-pose": (optimal_pose, 40),
    "radial-distortion": (radial_distortion, 16),
    "gaussian-cycle-5": (partial(gaussian_cycle, 5), 17),
    "gaussian-cycle-6": (partial(gaussian_cycle, 6), 49),
    "linear-covariance": (partial(linear_covariance, 4, 3), 19),
    "table-3x4": (partial(rank_two_table, 3, 4), 26),
    "table-4x4": (partial(rank_two_table, 4, 4), 191),
    "repressilator": (partial(repressilator, 5, 3), 3**5 + 1),
    "binding": (partial(binding, 12), 13),
    "power-mesh-6": (partial(power_flow, list(combinations(range(6), 2))), comb(10, 5)),
    "power-ring-7": (partial(power_flow, cycle(7)), 7 * 2**5),
    "sphere-tangents": (sphere_tangents, 12),
    "schubert-3-6": (partial(schubert, 3, 6), 42),
    "schubert-3-7": (partial(schubert, 3, 7), 462),
    "symmetroid": (partial(symmetroid, 5), 20),
    "five-cubes": (five_cubes, factorial(5)),
    "rational-quartics": (partial(rational_curves, 4), 620),
}

if __name__ == "__main__":
    print(written(MODELS[sys.argv[1]][0], *map(int, sys.argv[2:3])), end="")
