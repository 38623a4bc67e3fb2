"""Fixing the feet to the floor on a character's own legs."""
