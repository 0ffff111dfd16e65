"""Linear relations over the prime field among functions that are known by their values."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from flint import fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from zerolocus.elimination.algebra.fields import Field, Poly, Scalar, UnluckyError
from zerolocus.elimination.algebra.quotient import padded
from zerolocus.model.run import Run

# The most columns for which dense elimination takes only seconds.
MAX_UNKNOWNS = 2_600

Row = Sequence[Scalar]
Relation = dict[int, int]
"""The nonzero coefficients by column. The last is 1, and no other relation has that column."""

# A unique relation that so many rounds of new rows leave undetermined does not exist.
_IDLE_ROUNDS = 20


def rows_of(field: Field, values: Sequence[Poly], length: int) -> list[Row]:
    """The conditions over F_p under which a combination of short polynomials is zero."""
    columns = [padded(field, value, length) for value in values]
    if field.modulus:
        columns = [[digit for c in column for digit in field.digits(c)] for column in columns]
    return list(zip(*columns, strict=True))


def kernel(rows: Sequence[Row], width: int, prime: int) -> list[Relation]:
    """A basis of the relations among the columns that all these rows satisfy."""
    return _Echelon(rows, width, prime).relations()


def relations(
    batches: Iterator[list[Row]], width: int, prime: int, run: Run, unique: bool = False
) -> list[Relation]:
    """A basis of the relations that an endless supply of random rows satisfies.

    Any false relation must fail a random batch. With `unique`, exactly one relation is known to be
    true, and UnluckyError is raised if the rows say otherwise.
    """
    echelon, idle = _Echelon([], width, prime), 0
    while idle < (_IDLE_ROUNDS if unique else 1):
        rows = next(batches)
        while len(rows) < width - echelon.rank + unique * width // 16:
            run.progress("sampling a component", len(rows), width - echelon.rank)
            rows += next(batches)
        before, echelon = echelon.rank, _Echelon([*echelon.rows(), *rows], width, prime)
        idle += echelon.rank == before
        if echelon.rank >= width - unique:
            break
    if unique and echelon.rank != width - 1:
        raise UnluckyError
    return echelon.relations()


class _Echelon:
    """A matrix over F_p in reduced row echelon form."""

    def __init__(self, rows: Sequence[Row], width: int, prime: int) -> None:
        entries = list(chain.from_iterable(rows))
        self._width, self._prime = width, prime
        self._matrix: Any
        if prime < 2**63:
            self._matrix, rank = nmod_mat(len(rows), width, entries, prime).rref()
        else:
            integers = [int(entry) for entry in entries]
            self._matrix, rank = fmpz_mod_mat(
                len(rows), width, integers, fmpz_mod_ctx(prime)
            ).rref()
        self.rank = int(rank)

    def rows(self) -> list[Row]:
        return list(self._matrix.tolist()[: self.rank])

    def relations(self) -> list[Relation]:
        pivots: list[int] = []
        found = []
        for column in range(self._width):
            if len(pivots) < self.rank and self._matrix[len(pivots), column] != 0:
                pivots.append(column)
                continue
            entries = ((k, int(self._matrix[row, column])) for row, k in enumerate(pivots))
            found.append({k: self._prime - c for k, c in entries if c} | {column: 1})
        return found
