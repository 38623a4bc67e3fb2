"""The only code that reads or writes Blender's data. Units and axes are converted here."""

# Where Blender is a Python module, bmesh and mathutils exist only once this has been loaded.
import bpy  # noqa: F401
