"""Ending a process that has loaded Blender as a module.

The module's own shutdown can hang for good once classes are registered or the glTF add-on has run.
"""

import os
import shutil
import sys
from pathlib import Path
from typing import NoReturn

from . import main


def leave(status: int) -> NoReturn:
    """End the process at once with `status`. Not for use inside Blender itself."""
    sys.stdout.flush()
    sys.stderr.flush()
    if "bpy" in sys.modules:
        # Blender would have deleted the folder that it made for this process.
        folder = Path(sys.modules["bpy"].app.tempdir)
        if folder.name.startswith("blender_"):
            shutil.rmtree(folder, ignore_errors=True)
    os._exit(status)


def command() -> NoReturn:
    """The `footfall` command as a process of its own."""
    try:
        status = main()
    except KeyboardInterrupt:
        status = 130
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)
        status = 1
    leave(status)
