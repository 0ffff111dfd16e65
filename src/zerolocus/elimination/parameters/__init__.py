"""Finite solution sets over Q(parameters)."""
