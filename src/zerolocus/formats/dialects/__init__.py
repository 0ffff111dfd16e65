"""Text pasted from computer algebra systems and LaTeX, translated for the one parser."""
