"""The Kronecker solver, which adds one equation at a time modulo a prime."""
