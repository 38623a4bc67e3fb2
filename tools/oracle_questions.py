"""Put one of our problems to Pinocchio or Crocoddyl, in their own environment."""

import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from footfall.formats.urdf import urdf_text
from footfall.solvers.arrays import Array
from footfall.solvers.dynamics.contacts import ROWS
from footfall.solvers.dynamics.model import NAMES
from footfall.solvers.dynamics.shooting import Shooting
from footfall.solvers.dynamics.signals import SIGNAL

PYTHON = Path(__file__).resolve().parents[1] / ".venv-oracles" / "bin" / "python"
MISSING = "needs Pinocchio and Crocoddyl: run tools/oracles.py"


def ask(question: str, problem: Shooting, states: Array, controls: Array, **settings: float) -> dict[str, Any]:
    """`question` is `dynamics` or `solve`."""
    model, nodes = problem.engine.model, problem.nodes
    asked: dict[str, Any] = {
        "urdf": urdf_text(model),
        "names": NAMES,
        "gravity": nodes[0].gravity,
        "along": [x for sole in model.body.soles for x in (sole.heel, sole.tip)],
        "intervals": [node.duration for node in nodes],
        "held": [np.isin(np.arange(ROWS), node.rows) for node in nodes],
        "prints": [node.prints for node in nodes],
        "gains": [(node.stiffness, node.damping) for node in nodes],
    }
    for cost in problem.costs:
        zeros = np.zeros((len(states), SIGNAL[cost.signal].stop - SIGNAL[cost.signal].start))
        asked |= {f"{cost.name} weights": zeros + cost.weights, f"{cost.name} aims": zeros + cost.low}
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"OMP_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "question.npz"), Path(folder, "answer.npz")
        np.savez(files[0], states=states, controls=controls, **(asked | settings))
        command = [PYTHON, Path(__file__).with_name("oracle_side.py"), question, *files]
        subprocess.run([str(word) for word in command], check=True, timeout=600, env=environment)
        with np.load(files[1]) as answer:
            return dict(answer)
