from functools import cache

import numpy as np
import pytest

from footfall.formats.library import read_library
from footfall.formats.scenarios import read_scenario
from footfall.solvers.blending.blend import Mixer
from footfall.solvers.body.humanoid import ADULT
from footfall.solvers.dynamics.model import build_model
from footfall.solvers.dynamics.phase_ends import chain
from footfall.solvers.dynamics.poses import cycle_poses, steady_walk
from footfall.solvers.dynamics.shooting import Engine
from footfall.solvers.solution import Task, solve
from footfall.tools import oracle_questions


@pytest.fixture(scope="session")
def mixer():
    return Mixer(read_library())


@pytest.fixture(scope="session")
def engine():
    """With a lopsided load, so that no product of inertia is zero."""
    return Engine(build_model(ADULT, 70).with_mass(2, 5.0, np.array([-0.2, 0.05, 0.1]), np.diag([0.1, 0.08, 0.05])))


@pytest.fixture(scope="session")
def ends(engine, mixer):
    return chain(engine, cycle_poses(steady_walk(mixer, ADULT, 1.2)))


@pytest.fixture(scope="session")
def task(mixer):
    def make(preset, body=ADULT, warm=None, **values):
        return Task(read_scenario(preset).changed(values), body, 30, warm or {}, library=mixer.library)

    return make


@pytest.fixture(scope="session")
def solved(task):
    """A preset's solution for the adult. Each is solved once."""
    return cache(lambda preset, **values: solve(task(preset, **values)))


@pytest.fixture(scope="session")
def ask():
    if not oracle_questions.PYTHON.exists():
        pytest.skip(oracle_questions.MISSING)
    return oracle_questions.ask
