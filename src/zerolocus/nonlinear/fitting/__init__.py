"""Least squares: local descent, certified minima, and the proof that none lies lower.

Each minimum is enclosed by the interval Newton method. Its multipliers must be positive, and an
augmented Lagrangian must be strictly convex on a box around it, its basin (`stratum`). Branch and
bound then covers the rest of space (`exclusion`). That search is skipped if everything is linear,
or if a polynomial's critical points meet their Bezout number, which shows that it grows in every
direction.

The residuals are also turned by exact Gram-Schmidt, so that their shared monomials cancel. What is
left over is a floor under the sum of squares, which `solvers.measured.floor` uses.
"""
