"""Chow forms of the components: their values, and their expansion."""
