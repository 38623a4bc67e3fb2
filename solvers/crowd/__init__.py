"""Several characters that keep out of one another's way."""
