"""Motion cycles, the control space of their velocities, and their blending along a route."""
