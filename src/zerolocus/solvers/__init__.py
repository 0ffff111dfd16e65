"""Solvers that join the engines and assign the guarantee. They take a `System` and a `Run`.

`solve` starts in `routes`, and a search by homotopy gets its guarantee in `evidence`. Three of its
decisions span several modules.

Finiteness is proved when a positive root bound is met. With fewer equations than unknowns, one
certified point on a random slice proves that there are infinitely many. Otherwise `finite` comes
from the count modulo a prime, from a path that ended on a component, or from a randomly rotated
total-degree start system, which sends a path to every component.

A value is zero at a root by the proofs of `homotopy.zeros`. Where those are out of reach, a point
that seems to solve the surplus equations is accepted only if no root of the square system is
missing, and such points are exactly as many as the count modulo a prime.

A path to a far root grows just as a diverging one does, for a while. With a root bound or a modular
count that does not matter. Without them the answer is `numerical` only if all of this holds:

- The start system has the system's own Newton polytopes, where its mixed volume can be had.
- Each path's growth persists in double-double until t is below 2^-100 and 2^-(2b + 40), for
  coefficients of b bits, or until the precision gives out.
- If the precision gave out and b is over 12, the path has passed the size 2^(2b). Long coefficients
  are usually rounded, and rounding turns solutions at infinity into huge finite ones.
- A second run, from another start system on another scale, reaches the same solutions.
"""
