"""Exact real roots: of circuits at any degree, and of other systems through their structure.

Rojas assumes that no minor vanishes and that no critical value of his sum of logarithms is zero.
Here coincident poles are merged, so the sum may have a finite limit or be constant. A rational
critical value is compared with zero over a coprime basis. For an algebraic one, lattice reduction
finds short multiplicative relations, exact arithmetic verifies them, and the relation among the
exponents must lie in their span.
"""
