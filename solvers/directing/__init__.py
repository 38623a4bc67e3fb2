"""Ways of saying where to go, and the one way from each of them to a planted motion."""
