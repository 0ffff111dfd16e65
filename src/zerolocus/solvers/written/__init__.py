"""Solving systems with irrational constants, functions and inequalities, through `rewriting`.

Balls decide a sign that is not zero. Where a ball holds zero, the system is solved again in exact
arithmetic, with the boundary as one more equation.

Constants first get rational stand-ins (`stand_ins`). Unless Bezout's bound is met, the solutions
are then counted modulo a prime, with residues that share the constants' relations. Where no such
residues are known, as for nested radicals, random linear sections are searched instead. If more
solutions are seen, or a root cannot be certified, the constants' number field is adjoined as one
more unknown, and the answer is exact. An infinite set with transcendental constants is examined
twice, with stand-ins on either side of them, and the two answers must agree.
"""
