"""Exact results whose methods go on computing."""
