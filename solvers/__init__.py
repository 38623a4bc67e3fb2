"""All of Footfall's mathematics, in metres, seconds and radians, with Z up. Nothing here imports Blender."""
