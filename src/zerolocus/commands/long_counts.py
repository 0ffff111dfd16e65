"""Counts that are too long to be JSON numbers."""

# Python's json module neither writes nor reads a number of more than 4,300 digits.
_LONGEST_BITS = 14_000


def json_number(count: int | None) -> int | None:
    """The count, or None if it is too long."""
    return None if count is None or count.bit_length() > _LONGEST_BITS else count
