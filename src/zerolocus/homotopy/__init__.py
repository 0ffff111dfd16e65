"""Start systems, path tracking, endgames and certification."""
