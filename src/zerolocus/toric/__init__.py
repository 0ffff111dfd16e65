"""Lattices, monomial maps, polytopes, mixed cells and the decomposition tree.

Binomial systems, plane systems and systems whose pure powers reach the Bezout number have closed
forms for the mixed volume. Mixed cells give the rest, by Jensen's tropical regeneration under a
random integer lifting. Floating point with a rigorous error bound shortlists each step, integers
decide among close candidates, and an exact tie draws a new lifting. If a determinant nears 2^52,
the enumeration restarts with integers of any length, on one thread and far more slowly.
"""
