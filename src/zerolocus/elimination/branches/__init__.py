"""Solution sets as formulas: irreducible branches over the field of the parameters."""
