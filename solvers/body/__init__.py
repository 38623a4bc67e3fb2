"""The standard humanoid, its motion, and how it maps onto a rig."""
