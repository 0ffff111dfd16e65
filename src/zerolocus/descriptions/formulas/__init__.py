"""The answer of `formulas`: its branches as text, LaTeX, SymPy expressions and numbers."""
