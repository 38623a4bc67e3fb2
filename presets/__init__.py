"""Data that ships with Footfall."""
