"""Where the body is and which way it faces, over time."""
