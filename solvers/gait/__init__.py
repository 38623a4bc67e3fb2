"""The gait model that generates the built-in library from published population averages."""
