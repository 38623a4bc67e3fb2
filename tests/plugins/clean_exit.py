"""Ends pytest and its workers with their own status before Blender's shutdown, which can hang."""

import atexit
import sys

_status = []


def pytest_sessionfinish(exitstatus):
    _status.append(int(exitstatus))


# Registered before any test's handlers, so it runs after them.
@atexit.register
def _leave():
    if _status and "bpy" in sys.modules:
        from footfall.cli.leaving import leave

        leave(_status[-1])
