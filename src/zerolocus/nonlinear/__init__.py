"""Equations as they were written, with any functions: one root, and least squares."""
