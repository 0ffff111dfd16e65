"""Groebner bases and ideal membership.

Cofactors of bounded degree come from linear algebra, as in De Loera, Lee, Malkin and Margulies,
"Hilbert's Nullstellensatz and an Algorithm for Proving Combinatorial Infeasibility". Only the block
of the matrix that holds the target is built. Its rows and columns are picked modulo a prime, and
those are solved exactly.
"""
