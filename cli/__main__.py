"""`python -m footfall.cli`."""

from .leaving import command

command()
