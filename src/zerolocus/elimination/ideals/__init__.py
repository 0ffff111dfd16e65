"""Groebner bases and ideal membership."""
