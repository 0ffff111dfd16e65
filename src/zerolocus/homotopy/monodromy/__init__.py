"""Monodromy: the roots of a family's generic member, from loops in its parameters.

Four random members are joined by five segments, and each root is carried once along each. Segments
and members are added until 400 paths bring nothing new. The share of paths that end at known roots
estimates the total early, so a hopeless search is soon given up.

The roots of F(x; p) = c, with the constant terms c among the parameters, form one irreducible
component, but may be many more. This widened family is used when there is no constant to move, or
when a start point meets a multiple root. `solvers.monodromy.families` chooses the families for a
system with surplus equations.
"""
