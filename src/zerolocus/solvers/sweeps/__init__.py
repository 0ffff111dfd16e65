"""The real solutions of a parameter sweep, joined into curves."""
