"""Cofactors of bounded degree, by linear algebra on the multiples of the generators."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import flint
from flint import fmpq, fmpq_mat

from zerolocus.model.budget import EffortError
from zerolocus.model.numbers import Number, rational, residue
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.run import Run


class _Column(NamedTuple):
    generator: int
    monomial: int
    entries: dict[int, Number]


class _Packing:
    """Monomials as integers, with the degree on top and a spare bit above each exponent."""

    def __init__(self, size: int, degree: int) -> None:
        self._size, self._width = size, degree.bit_length() + 1
        self._guards = sum(1 << (self._width * (k + 1) - 1) for k in range(size + 1))

    def packed(self, exponent: Exponent) -> int:
        return sum(e << (self._width * k) for k, e in enumerate((*exponent, sum(exponent))))

    def unpacked(self, monomial: int) -> Exponent:
        return tuple(
            monomial >> (self._width * k) & ((1 << self._width) - 1) for k in range(self._size)
        )

    def degree(self, monomial: int) -> int:
        return monomial >> (self._width * self._size)

    def divides(self, small: int, large: int) -> bool:
        return ((large | self._guards) - small) & self._guards == self._guards


def bounded_cofactors(
    generators: Sequence[Polynomial],
    target: Polynomial,
    degree: int,
    prime: int,
    is_rational: bool,
    most_entries: float,
    run: Run,
) -> list[Polynomial] | None:
    """Cofactors whose products have at most this degree; None if there are none modulo the prime.

    Over Q, the columns and rows that the prime picks are solved exactly; the caller verifies.
    """
    packing = _Packing(target.variable_count, degree)
    wanted = {packing.packed(e): c for e, c in target.terms.items()}
    rows, columns = _linked(generators, wanted, degree, packing, most_entries, run)
    vectors = [*(column.entries for column in columns), wanted]
    echelon, pivots = _echelon(vectors, rows, prime, transposed=False)
    if len(columns) in pivots:
        return None
    values = {k: fmpq(int(echelon[row, len(columns)])) for row, k in enumerate(pivots)}
    values = {k: value for k, value in values.items() if value}
    if is_rational:
        run.check()
        exact = _solved([vectors[k] for k in values], wanted, rows, prime)
        values = dict(zip(values, exact, strict=True))
    terms: list[dict[Exponent, Number]] = [{} for _ in generators]
    for k, value in values.items():
        terms[columns[k].generator][packing.unpacked(columns[k].monomial)] = value
    return [Polynomial(target.variable_count, cofactor) for cofactor in terms]


def _linked(
    generators: Sequence[Polynomial],
    wanted: dict[int, Number],
    degree: int,
    packing: _Packing,
    most_entries: float,
    run: Run,
) -> tuple[list[int], list[_Column]]:
    """The block of the matrix that holds the target, which makes use of any grading.

    A multiplier that an earlier generator's leading term divides is redundant (Macaulay).
    """
    usable = sorted((g.degree, k) for k, g in enumerate(generators) if 0 <= g.degree <= degree)
    packed = [{packing.packed(e): c for e, c in generators[k].terms.items()} for _, k in usable]
    leads = [max(terms) for terms in packed]
    rows, seen, tried, columns = list(wanted), set(wanted), set(), []
    for row in rows:
        run.check()
        for place, ((own, k), terms) in enumerate(zip(usable, packed, strict=True)):
            for monomial in [row - term for term in terms if packing.divides(term, row)]:
                if (k, monomial) in tried or packing.degree(monomial) + own > degree:
                    continue
                tried.add((k, monomial))
                if not any(packing.divides(top, monomial) for top in leads[:place]):
                    entries = {monomial + term: c for term, c in terms.items()}
                    columns.append(_Column(k, monomial, entries))
                    rows += [new for new in entries if new not in seen]
                    seen.update(entries)
        if len(rows) * len(columns) > most_entries:
            raise EffortError(f"the matrix of degree {degree} is too large")
    return rows, sorted(columns, key=lambda column: (max(column.entries), column.generator))


def _echelon(
    vectors: Sequence[dict[int, Number]], rows: Sequence[int], prime: int, *, transposed: bool
) -> tuple[Any, list[int]]:
    """The reduced form of the matrix with these columns, or of its transpose, and its pivots."""
    shape = (len(vectors), len(rows)) if transposed else (len(rows), len(vectors))
    matrix: Any
    if prime < 2**63:
        matrix = flint.nmod_mat(*shape, prime)
    else:
        matrix = flint.fmpz_mod_mat(*shape, flint.fmpz_mod_ctx(prime))
    place = {monomial: k for k, monomial in enumerate(rows)}
    for k, vector in enumerate(vectors):
        for monomial, c in vector.items():
            matrix[(k, place[monomial]) if transposed else (place[monomial], k)] = residue(c, prime)
    matrix, rank = matrix.rref()
    pivots: list[int] = []
    for column in range(shape[1]):
        if len(pivots) < rank and matrix[len(pivots), column] != 0:
            pivots.append(column)
    return matrix, pivots


def _solved(
    vectors: Sequence[dict[int, Number]], wanted: dict[int, Number], rows: Sequence[int], prime: int
) -> list[fmpq]:
    place = {rows[k]: j for j, k in enumerate(_echelon(vectors, rows, prime, transposed=True)[1])}
    matrix, right = fmpq_mat(len(place), len(place)), fmpq_mat(len(place), 1)
    for side, columns in ((matrix, vectors), (right, [wanted])):
        for k, vector in enumerate(columns):
            for monomial in vector.keys() & place.keys():
                side[place[monomial], k] = rational(vector[monomial])
    return list(matrix.solve(right).entries())
