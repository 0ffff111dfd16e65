"""Limits on input, past which zerolocus refuses at once. docs/limits.md lists them."""

MAX_INPUT_BYTES = 256 * 2**20
MAX_NESTING = 10_000
MAX_VARIABLES = 2_000
MAX_NUMBER_BITS = 2**22
MAX_DIGITS = 1_000_000

# An expansion is held as a dictionary of exponent tuples, so these bound its memory.
MAX_EXPANDED_TERMS = 2_000_000
MAX_EXPANDED_EXPONENTS = 50_000_000
MAX_EXPANDED_BITS = 2**31
MAX_TERM_PRODUCTS = 2**30
