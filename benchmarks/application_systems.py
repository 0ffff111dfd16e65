"""Systems from geometry, kinematics, vision, networks and statistics, with their generic counts.

`python benchmarks/application_systems.py NAME [SEED]` prints one, with seeded rational data.
"""

import random
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations, product
from math import comb, factorial

Vector = Sequence[str]


class Text:
    """A system under construction, whose data are named steps."""

    def __init__(self, seed: int, floats: bool = False) -> None:
        self._rng, self._floats = random.Random(seed), floats
        self.lines: list[str] = []
        self.unknowns: list[str] = []

    def new(self, stem: str, count: int) -> list[str]:
        self.unknowns += [f"{stem}{k}" for k in range(count)]
        return self.unknowns[-count:]

    def named(self, formula: str) -> str:
        self.lines.append(f"t{len(self.lines)} := {formula}")
        return f"t{len(self.lines) - 1}"

    def data(self, count: int) -> list[str]:
        tops = (self._rng.choice((-1, 1)) * self._rng.randint(200, 2000) for _ in range(count))
        if self._floats:
            return [self.named(f"{(top + self._rng.random()) / 1013:.16g}") for top in tops]
        return [self.named(f"{top}/1013") for top in tops]

    def state(self, *equations: str) -> None:
        self.lines += equations


def total(terms: Iterable[str]) -> str:
    return f"({' + '.join(terms) or 0})"


def dot(u: Vector, v: Vector) -> str:
    return total(f"{a}*{b}" for a, b in zip(u, v, strict=True))


def minus(u: Vector, v: Vector) -> list[str]:
    return [f"({a} - {b})" for a, b in zip(u, v, strict=True)]


def cross(u: Vector, v: Vector) -> list[str]:
    return [f"({u[k - 2]}*{v[k - 1]} - {u[k - 1]}*{v[k - 2]})" for k in range(3)]


def symmetric(entries: Vector) -> list[list[str]]:
    a, b, c, d, e, f = entries
    return [[a, b, c], [b, d, e], [c, e, f]]


def touch(text: Text, conic: Sequence[Vector], k: int) -> None:
    """The conic meets a given one at a point where their polar lines agree."""
    point, given = [*text.new(f"q{k}_", 2), "1"], symmetric(text.data(6))
    own, other = ([text.named(dot(row, point)) for row in matrix] for matrix in (conic, given))
    text.state(dot(own, point), dot(other, point), cross(own, other)[2])


def steiner(text: Text) -> None:
    """Conics that touch five given conics."""
    conic = symmetric([*text.new("a", 5), "1"])
    for k in range(5):
        touch(text, conic, k)


def circles(text: Text) -> None:
    """Circles that touch three given conics."""
    u, v, w = text.new("a", 3)
    for k in range(3):
        touch(text, symmetric(["1", "0", u, "1", v, w]), k)


def space_conics(text: Text) -> None:
    """Conics in space that meet eight lines. The plane is z = h . (x, y, 1)."""
    plane, conic = text.new("h", 3), symmetric([*text.new("a", 5), "1"])
    for s in text.new("s", 8):
        pairs = zip(text.data(3), text.data(3), strict=True)
        x, y, z = (text.named(f"{base} + {s}*{step}") for base, step in pairs)
        point = [x, y, "1"]
        text.state(f"{dot(plane, point)} - {z}", dot([dot(row, point) for row in conic], point))


def quintic_lines(text: Text) -> None:
    """Lines on a quintic threefold: the quintic vanishes identically along (s, a + b s)."""
    line = [("0", "1"), *zip(text.new("a", 3), text.new("b", 3), strict=True)]

    def horner(degree: int, first: int) -> list[str]:
        """The coefficients in s of a random polynomial in the coordinates from `first` on."""
        rows = [text.data(1), *([] for _ in range(degree))]
        for k in range(first, 4) if degree else ():
            for power, c in enumerate(horner(degree - 1, k)):
                rows[power].append(f"{line[k][0]}*{c}")
                rows[power + 1].append(f"{line[k][1]}*{c}")
        return [text.named(total(row)) if degree else row[0] for row in rows]

    text.state(*horner(5, 0))


def alt(text: Text) -> None:
    """Four-bar linkages whose coupler point visits nine places, in isotropic coordinates.

    The coupler turns by r, whose conjugate is 1/r, and each crank keeps its length.
    """
    cranks = [(text.new(f"arm{k}_", 2), text.new(f"pivot{k}_", 2)) for k in range(2)]
    for r in text.new("r", 8):
        place = text.data(2)
        for (x, y), (a, b) in cranks:
            moved = f"({place[0]} + {r}*{x} - {a})*({place[1]} + {y}/{r} - {b})"
            text.state(f"{moved} - ({x} - {a})*({y} - {b})")


def platform(text: Text) -> None:
    """Poses of a Stewart-Gough platform: a rotation by Cayley's map, and a shift."""
    axis, shift = text.new("c", 3), text.new("d", 3)
    scale = text.named(f"2/(1 + {dot(axis, axis)})")
    for _ in range(6):
        foot, joint, (length,) = text.data(3), text.data(3), text.data(1)
        once = [text.named(entry) for entry in cross(axis, joint)]
        turns = zip(joint, once, cross(axis, once), shift, strict=True)
        leg = minus([f"{j} + {scale}*({a} + {b}) + {d}" for j, a, b, d in turns], foot)
        text.state(f"{total(f'{entry}^2' for entry in leg)} - {length}")


def triangulation(views: int, text: Text) -> None:
    """The stationary points of the reprojection error of one point in several views."""
    point, gradient = [*text.new("x", 3), "1"], [[], [], []]
    for _ in range(views):
        axis = text.data(4)
        inverse = text.named(f"1/{dot(axis, point)}")
        for row in (text.data(4), text.data(4)):
            image = text.named(f"{dot(row, point)}*{inverse}")
            error = text.named(f"({image} - {text.data(1)[0]})*{inverse}")
            for k, terms in enumerate(gradient):
                terms.append(f"{error}*({row[k]} - {image}*{axis[k]})")
    text.state(*map(total, gradient))


def network(edges: Iterable[tuple[int, int]], is_driven: bool, text: Text) -> None:
    """Equilibria of coupled oscillators, or of a lossless power grid with or without injections."""
    edges = list(edges)
    n = max(map(max, edges))
    cos, sin = [*text.new("c", n), "1"], [*text.new("s", n), "0"]
    flows = [[] for _ in cos]
    for i, j in edges:
        flow = text.named(f"{text.data(1)[0]}*({sin[i]}*{cos[j]} - {cos[i]}*{sin[j]})")
        flows[i].append(flow)
        flows[j].append(f"(-{flow})")
    for k in range(n):
        text.state(total(flows[k] + text.data(is_driven)), f"{cos[k]}^2 + {sin[k]}^2 - 1")


def likelihood(forms: Sequence[dict[str, str]], text: Text) -> None:
    """The critical points of a product of powers of affine forms, given as coefficients by name."""
    shares = [
        text.named(f"{text.data(1)[0]}/{total(f'{c}*{x}' for x, c in form.items())}")
        for form in forms
    ]
    for x in text.unknowns:
        text.state(total(f"{f[x]}*{s}" for f, s in zip(forms, shares, strict=True) if x in f))


def scattering(particles: int, text: Text) -> None:
    """The scattering equations, with three particles at 0, 1 and infinity."""
    x = text.new("x", particles - 3)
    gaps = [{a: "1", b: "(-1)"} for a, b in combinations([*x, "1"], 2)]
    likelihood([*({a: "1"} for a in x), *gaps], text)


def linear_model(states: int, dimension: int, text: Text) -> None:
    """The likelihood equations of a general linear model."""
    names = [*text.new("x", dimension), "1"]
    forms = [dict(zip(names, text.data(len(names)), strict=True)) for _ in range(states)]
    likelihood(forms, text)


def mixture(text: Text) -> None:
    """Mixtures of three normal distributions with eight given moments."""
    weights, means, variances = text.new("w", 3), text.new("m", 3), text.new("v", 3)
    moments = [["1", mean] for mean in means]
    for k in range(2, 9):
        for row, mean, variance in zip(moments, means, variances, strict=True):
            row.append(text.named(f"{mean}*{row[-1]} + {k - 1}*{variance}*{row[-2]}"))
    for k, value in enumerate(["1", *text.data(8)]):
        text.state(f"{dot(weights, [row[k] for row in moments])} - {value}")


def rank_one(size: int, text: Text) -> None:
    """The stationary points of the distance from a cubical tensor to those of rank one."""
    vectors = [[*text.new(stem, size - 1), "1"] for stem in "xyz"]
    entries = dict(zip(product(range(size), repeat=3), text.data(size**3), strict=True))
    for axis, own in enumerate(vectors):
        sums = [[] for _ in own]
        for index, entry in entries.items():
            others = (vectors[k][index[k]] for k in range(3) if k != axis)
            sums[index[axis]].append("*".join([entry, *others]))
        *images, last = (text.named(total(terms)) for terms in sums)
        text.state(*(f"{image} - {last}*{x}" for image, x in zip(images, own, strict=False)))


def cycle(n: int) -> list[tuple[int, int]]:
    return [(k, (k + 1) % n) for k in range(n)]


APPLICATIONS: dict[str, tuple[Callable[[Text], None], int]] = {
    "circles": (circles, 184),
    "space-conics": (space_conics, 92),
    "quintic-lines": (quintic_lines, 2875),
    "steiner": (steiner, 3264),
    "platform": (platform, 40),
    "alt": (alt, 8652),
    "triangulation-4": (partial(triangulation, 4), 148),
    "triangulation-10": (partial(triangulation, 10), 3526),
    "ring-9": (partial(network, cycle(9), True), 9 * comb(8, 4)),
    "idle-grid-7": (partial(network, list(combinations(range(7), 2)), False), comb(12, 6)),
    "scattering-8": (partial(scattering, 8), factorial(5)),
    "scattering-10": (partial(scattering, 10), factorial(7)),
    "linear-model": (partial(linear_model, 14, 5), comb(13, 5)),
    "mixture": (mixture, 6 * 225),
    "rank-one": (partial(rank_one, 4), 240),
}


def written(write: Callable[[Text], None], seed: int = 0, floats: bool = False) -> str:
    """The system's text. With `floats` the data are decimals of 16 digits."""
    sheet = Text(seed, floats)
    write(sheet)
    return "\n".join([f"variables: {', '.join(sheet.unknowns)}", *sheet.lines]) + "\n"


if __name__ == "__main__":
    print(written(APPLICATIONS[sys.argv[1]][0], *map(int, sys.argv[2:3])), end="")
