"""Start systems, path tracking, endgames and certification.

Equations and variables are scaled by powers of two. Surplus equations are mixed into the others,
with weights that cancel no term, and are checked afterwards. A program is tracked unexpanded.

The kernel holds one path in each SIMD lane. A step predicts from the path's Taylor series,
continued by poles that all coordinates share, and stands if two Newton corrections contract. A
well-conditioned path starts in single precision, but doubles decide every end, and hard paths go on
in double-double and quad-double. A few paths in 100,000 jump to a neighbour. They then share a
root, and are tracked again with shorter steps.

Each end is refined in double-double and certified by Krawczyk's test against the exact input: in
the lanes, with proved error bounds, and in Arb if that fails. Where the equations divide, the test
also shows that no denominator vanishes on the root's polydisc. Cauchy's endgame finds the singular
ends, the dual space tells multiple roots from points on components, and deflation refines the
former.
"""
