"""Gaits from whole-body dynamics, by differential dynamic programming."""
