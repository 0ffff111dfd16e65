"""A family's generic member, and many members solved from it."""
