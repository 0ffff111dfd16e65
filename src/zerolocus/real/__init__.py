"""Exact real roots: of circuits at any degree, and of other systems through their structure."""
