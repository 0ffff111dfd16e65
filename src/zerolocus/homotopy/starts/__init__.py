"""Start systems, and the choice among them."""
