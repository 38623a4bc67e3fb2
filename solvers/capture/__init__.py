"""Working with captured motion: reading it off a rig, locking its feet, and cutting it into a library."""
