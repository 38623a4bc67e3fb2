"""What the sidebar needs to know of a body. Apart from `humanoid`, so that enabling the add-on loads no NumPy."""

SIDES = ("L", "R")
ADULT_HEIGHT = 1.75
