"""Solving by monodromy: the family around a system, and the answer with its evidence."""
