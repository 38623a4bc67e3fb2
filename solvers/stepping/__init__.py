"""Finding the steps in a capture, and measuring them."""
