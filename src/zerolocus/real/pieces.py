"""What is left of a system when some variables are zero, and some are known not to be."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, Number
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.precision import cached_property
from zerolocus.model.system import System
from zerolocus.real.gale import echelon


@dataclass(frozen=True)
class Restriction:
    """Equations and conditions in some of the variables, the others being zero or unrelated."""

    variables: tuple[int, ...]
    """Their positions in the whole system. Everything else counts positions in this tuple."""
    equations: tuple[Polynomial, ...]
    conditions: tuple[Polynomial, ...] = ()
    nonzero: frozenset[int] = frozenset()

    @classmethod
    def of(
        cls, dimension: int, equations: Sequence[Polynomial], conditions: Sequence[Polynomial]
    ) -> Restriction:
        """The whole of a system in `dimension` variables, without its equations 0 = 0."""
        piece = cls(tuple(range(dimension)), tuple(filter(None, equations)), tuple(conditions))
        return piece._with_simple_conditions()

    def _with_simple_conditions(self) -> Restriction:
        """Monomial conditions become nonzero variables."""
        factors = {k for g in self.conditions for k in _occurring(g.lowest_exponents)}
        conditions = tuple(g.without_monomial_factor() for g in self.conditions if len(g) != 1)
        return replace(self, conditions=conditions, nonzero=self.nonzero | factors)

    def system(self) -> System:
        """The same, as the general solvers take it."""
        size = len(self.variables)
        conditions = [
            *self.conditions,
            *(Polynomial.variable(size, k) for k in sorted(self.nonzero)),
        ]
        return System.from_polynomials(
            [f"x{k}" for k in self.variables], self.equations, conditions
        )

    @property
    def open(self) -> list[int]:
        """The variables that may be zero."""
        return [k for k in range(len(self.variables)) if k not in self.nonzero]

    def keeping(self, kept: Sequence[int]) -> Restriction:
        """The piece with every other variable set to zero."""
        dropped = sorted(set(range(len(self.variables))).difference(kept))

        def restrict(f: Polynomial) -> Polynomial:
            terms = ((e, c) for e, c in f.terms.items() if not any(e[k] for k in dropped))
            return Polynomial(len(kept), {tuple([e[k] for k in kept]): c for e, c in terms})

        return Restriction(
            tuple(self.variables[k] for k in kept),
            tuple(filter(None, map(restrict, self.equations))),
            tuple(map(restrict, self.conditions)),
            frozenset(new for new, k in enumerate(kept) if k in self.nonzero),
        )._with_simple_conditions()

    def without(self, zero: Collection[int]) -> Restriction:
        """The piece with these variables set to zero."""
        return self.keeping([k for k in range(len(self.variables)) if k not in zero])

    def components(self) -> list[Restriction]:
        """Pieces in disjoint variables, whose roots combine freely."""
        members = list(map(_variables_of, self._polynomials))
        groups = _joined(len(self.variables), members)
        distinct = sorted({min(group): sorted(group) for group in groups}.values())
        if len(distinct) < 2 or not all(members):
            return [self]
        homes = [min(groups[min(used)]) for used in members]
        split = len(self.equations)
        return [
            replace(
                self,
                equations=_at_home(self.equations, homes[:split], group[0]),
                conditions=_at_home(self.conditions, homes[split:], group[0]),
            ).keeping(group)
            for group in distinct
        ]

    @property
    def _polynomials(self) -> tuple[Polynomial, ...]:
        return self.equations + self.conditions

    @property
    def key(self) -> object:
        """A value that is equal for pieces that differ only in the names of their variables."""
        terms = tuple(frozenset(f.terms.items()) for f in self._polynomials)
        return len(self.variables), len(self.equations), terms, self.nonzero

    @cached_property
    def echelon(self) -> list[Polynomial]:
        """Independent linear combinations of the equations."""
        return echelon(self.equations)

    @property
    def is_monomial(self) -> bool:
        """Whether every equation is a single term."""
        return all(len(f) == 1 for f in self.equations)

    @property
    def has_no_isolated_root(self) -> bool:
        """For a settled piece: there are too few equations (Krull), or a variable can move."""
        return bool(self.variables) and (
            self.is_monomial or len(self.echelon) < len(self.variables)
        )

    def _simplified(self) -> Restriction | None:
        """The same roots with every forced choice made; None if there is plainly no root."""
        if not all(self.conditions):
            return None
        vanishing = [f.support[0] for f in self.echelon if len(f) == 1]
        nonzero = _closure(self.nonzero, _binomial_pairs([*self.equations, *self.echelon]))
        choices = [_occurring(e) - nonzero for e in vanishing]
        if not all(choices):
            return None
        size = len(self.variables)
        rest = (Polynomial(size, _omit(f, vanishing)) for f in self.equations)
        equations = (*(Polynomial(size, {e: ONE}) for e in vanishing), *filter(None, rest))
        piece = replace(self, equations=equations, nonzero=nonzero)
        zero = {k for choice in choices if len(choice) == 1 for k in choice}
        return piece.without(zero) if zero else piece

    def settled(self) -> Restriction | None:
        """The same roots, without the variables that must vanish; None if there is plainly none."""
        piece: Restriction | None = self
        size = -1
        while piece is not None and len(piece.variables) != size:
            size = len(piece.variables)
            piece = piece._simplified()
        return piece

    def faces(self) -> Iterator[Restriction]:
        """Disjoint pieces that hold every root with a zero coordinate."""
        pairs = _binomial_pairs(self.equations)
        nonzero = _closure(self.nonzero, pairs)
        for k in self.open:
            if k not in nonzero:
                yield replace(self, nonzero=nonzero).without([k])
                nonzero = _closure(nonzero | {k}, pairs)


def expanded(system: System, terms: int) -> Restriction | None:
    """The system as a piece; None if expanding would add more than this many terms."""
    if not (system.equations.expands_briefly(terms) and system.nonzero.expands_briefly(terms)):
        return None
    try:
        return Restriction.of(len(system.variables), _equations(system), system.nonzero_polynomials)
    except RefusalError:
        return None


def expanded_if_short(system: System) -> Restriction | None:
    """The system as a piece, if it is short enough to be a circuit, with n + 2 terms each."""
    return expanded(system, 4 * (len(system.variables) + 2) ** 2)


def _equations(system: System) -> list[Polynomial]:
    """The expanded equations. A Laurent circuit's are cleared by one common denominator."""
    equations = list(system.polynomials)
    if not any(system.cleared_powers):
        return equations
    laurent = system.laurent_polynomials
    used = list(map(_variables_of, laurent))
    groups = _joined(len(system.variables), used)
    blocks: dict[int, list[int]] = {}
    for k, variables in enumerate(used):
        if variables:
            blocks.setdefault(min(groups[min(variables)]), []).append(k)
    for block in blocks.values():
        support = {e for k in block for e in laurent[k].terms}
        if len(support) <= len(block) + 2:
            denominator = [max(0, -min(column)) for column in zip(*support, strict=True)]
            for k in block:
                equations[k] = laurent[k].shifted(denominator)
    return equations


def _variables_of(f: Polynomial) -> set[int]:
    """The variables that occur in a polynomial."""
    return {k for e in f.terms for k in _occurring(e)}


def _joined(size: int, sets: Iterable[set[int]]) -> list[set[int]]:
    """For each variable, all those that overlapping sets connect it to."""
    groups = [{k} for k in range(size)]
    for used in sets:
        joined = set().union(*(groups[k] for k in used))
        for k in joined:
            groups[k] = joined
    return groups


def _binomial_pairs(equations: Sequence[Polynomial]) -> list[list[set[int]]]:
    """For each binomial, the variables of its two terms."""
    return [[_occurring(e) for e in f.terms] for f in equations if len(f) == 2]


def _closure(given: frozenset[int], pairs: Sequence[Sequence[set[int]]]) -> frozenset[int]:
    """More nonzero variables: if one monomial of a binomial is not zero, neither is the other."""
    nonzero, known = set(given), -1
    while len(nonzero) > known:
        known = len(nonzero)
        for left, right in pairs:
            if left <= nonzero or right <= nonzero:
                nonzero |= left | right
    return frozenset(nonzero)


def _occurring(exponent: Exponent) -> set[int]:
    return {k for k, power in enumerate(exponent) if power}


def _omit(f: Polynomial, exponents: Collection[Exponent]) -> dict[Exponent, Number]:
    return {e: c for e, c in f.terms.items() if e not in exponents}


def _at_home(
    polynomials: Sequence[Polynomial], homes: Sequence[int], home: int
) -> tuple[Polynomial, ...]:
    """The polynomials that belong to the group of variables whose least is `home`."""
    return tuple(f for f, k in zip(polynomials, homes, strict=True) if k == home)
