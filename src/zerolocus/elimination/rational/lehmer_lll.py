"""Lattice reduction in a few dimensions, with very long entries.

FLINT's LLL works on whole entries at every swap. As in Lehmer's algorithm for the gcd, the
leading bits decide many swaps at once, and one product of matrices then applies them.
"""

from flint import fmpz, fmpz_mat

Row = list[fmpz]

# So many leading bits go to FLINT at a time. Longer entries are reduced in rounds of rounds.
_WINDOW = 800
_ROUNDS = 24


def row_bits(row: Row) -> int:
    """The bit length of the longest entry."""
    return max(x.bit_length() for x in row)


def reduced_basis(rows: list[Row]) -> list[Row]:
    """A nearly LLL-reduced basis of the lattice of independent rows, shortest first."""
    size, sizes = len(rows), list(map(row_bits, rows))
    units = [[fmpz(int(j == k)) for j in range(size)] for k in range(size)]
    while True:
        step = max(_WINDOW, min(sizes) // _ROUNDS)
        shift = min(sizes) - step
        if shift <= 0:
            return sorted(fmpz_mat(rows).lll().tolist(), key=row_bits)
        # The unit columns record the change of basis, and keep it too short to magnify the cut.
        leading = [[x >> shift for x in row] + unit for row, unit in zip(rows, units, strict=True)]
        found = reduced_basis(leading) if step > _WINDOW else fmpz_mat(leading).lll().tolist()
        rows = (fmpz_mat([row[-size:] for row in found]) * fmpz_mat(rows)).tolist()
        before, sizes = sizes, list(map(row_bits, rows))
        if sum(sizes) >= sum(before):
            return sorted(rows, key=row_bits)
