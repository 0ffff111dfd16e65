"""The decomposition tree as a reader wants it: in the system's own equations and variables."""

from collections.abc import Sequence
from dataclasses import dataclass

from zerolocus.model.run import Run
from zerolocus.toric import lattice
from zerolocus.toric.decomposition import Degenerate, Lacunary, Leaf, Node, decompose_supports
from zerolocus.toric.mixed_cells import mixed_volume
from zerolocus.toric.polytopes import Support


@dataclass(frozen=True)
class Outline:
    """One node of the tree: a subsystem, in the monomials whose exponents are `coordinates`."""

    kind: str
    equations: tuple[int, ...]
    coordinates: lattice.Vectors
    mixed_volume: int
    children: tuple["Outline", ...] = ()
    invariants: tuple[int, ...] = ()
    """Of a lacunary node: the orders of the cyclic factors of its group of symmetries."""


def outline(supports: Sequence[Support], run: Run) -> Outline:
    """The tree of square supports, with the mixed volume of every node."""
    tree = decompose_supports(supports, run)
    if isinstance(tree, Degenerate):
        return Outline("degenerate", tree.equations, (), 0)
    return _outline(tree, tuple(range(len(supports))), lattice.identity(len(supports)), run)


def _outline(
    node: Node, equations: tuple[int, ...], coordinates: lattice.Matrix, run: Run
) -> Outline:
    if isinstance(node, Leaf):
        return Outline("indecomposable", equations, coordinates, mixed_volume(node.supports, run))
    inner = lattice.multiply(node.matrix, coordinates)
    if isinstance(node, Lacunary):
        child = _outline(node.child, equations, inner, run)
        form = lattice.smith_form(node.matrix)[0]
        invariants = tuple(row[k] for k, row in enumerate(form) if row[k] > 1)
        volume = node.index * child.mixed_volume
        return Outline("lacunary", equations, coordinates, volume, (child,), invariants)
    k = len(node.base_equations)
    base = _outline(node.base, tuple(equations[i] for i in node.base_equations), inner[:k], run)
    fibre = _outline(node.fibre, tuple(equations[i] for i in node.fibre_equations), inner[k:], run)
    volume = base.mixed_volume * fibre.mixed_volume
    return Outline("triangular", equations, coordinates, volume, (base, fibre))
