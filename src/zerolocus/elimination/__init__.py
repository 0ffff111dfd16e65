"""Geometric resolutions and what is computed from them."""
