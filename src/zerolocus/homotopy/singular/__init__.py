"""Paths that end at multiple roots or on components."""
