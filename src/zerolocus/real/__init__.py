"""Exact real root counts for circuits."""
