"""Walking on a mesh: its heights along a route, the treads that feet fit on, and how a body takes a slope."""
