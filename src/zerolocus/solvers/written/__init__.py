"""Solving systems with irrational constants, functions and inequalities, through `rewriting`."""
