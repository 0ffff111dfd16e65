"""Monodromy: the roots of a generic member of a family, found by loops in its parameters."""
