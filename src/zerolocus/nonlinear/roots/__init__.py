"""One root from a guess: the search in doubles, and the proof that the root exists."""
