"""Finite fields, and finite sets of points over them."""
