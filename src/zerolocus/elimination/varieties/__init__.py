"""Solution sets of positive dimension."""
