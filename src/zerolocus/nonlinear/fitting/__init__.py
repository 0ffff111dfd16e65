"""Least squares: local descent, certified minima, and the proof that none lies lower."""
