"""Equations that come as Python objects: our expressions, SymPy, python-flint and NumPy."""
