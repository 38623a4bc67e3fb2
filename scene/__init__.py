"""The only code that reads or writes Blender's data. Units and axes are converted here."""
