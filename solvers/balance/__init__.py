"""Balanced gaits by the zero moment point: slopes, pushing, climbing and carrying."""
