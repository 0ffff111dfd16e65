"""Lattices, monomial maps, polytopes, mixed cells and the decomposition tree."""
