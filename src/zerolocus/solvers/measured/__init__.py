"""Solvers for measured data and large systems: `fit`, `find-root` and remarks on rounding."""
