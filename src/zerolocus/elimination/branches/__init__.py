"""Solution sets as formulas: irreducible branches over the field of the parameters.

`splitting` gives triangular cases, and each is solved from the bottom up in a `tower` of fields. A
long case is dropped if it has no point at random parameters modulo a prime. A set lies in a larger
one if that one's formulas give it, or if it leaves no isolated point once its free unknowns are
fixed. For the boundary, each condition of a branch joins the equations in turn, and that system is
split again.
"""
