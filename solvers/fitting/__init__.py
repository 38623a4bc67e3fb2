"""Fitting the standard humanoid to a rig: its measurements, and its motion as bone channels."""
