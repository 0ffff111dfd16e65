"""Sparse overdetermined systems of very high degree."""
