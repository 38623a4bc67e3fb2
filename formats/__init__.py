"""Footfall's own files, and C3D."""
