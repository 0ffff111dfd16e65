"""From a system as written, with constants, functions and inequalities, to polynomials."""
