from functools import cache

import pytest

from footfall.formats.library import read_library
from footfall.formats.scenarios import read_scenario
from footfall.solvers.balance.solve import optimise
from footfall.solvers.body.humanoid import ADULT
from footfall.solvers.solution import Task


def _task(name, **values):
    return Task(read_scenario(name).changed(values), ADULT, 30, seconds=600, library=read_library())


@pytest.fixture(scope="session")
def task():
    return _task


@pytest.fixture(scope="session")
def solved():
    """A preset's trajectory, figures and warm start on the adult, solved once for all tests."""
    return cache(lambda name, **values: optimise(_task(name, **values)))
