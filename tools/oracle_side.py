"""Pinocchio's and Crocoddyl's answers, from our URDF. It runs in .venv-oracles and imports nothing of Footfall.

python tools/oracle_side.py dynamics|solve QUESTION.npz ANSWER.npz
"""

import sys
import time
from typing import Any

import crocoddyl
import numpy as np
import pinocchio as pin

FRAMES = ("heel.L", "tip.L", "heel.R", "tip.R")
ALIGNED = pin.LOCAL_WORLD_ALIGNED
NO_MOTOR = 1e4
"""The weight on a force at the pelvis. Crocoddyl leaves only one joint without a motor, and ours floats on six."""


def _order(model: Any, names: Any) -> Any:
    """For each of our freedoms, its place among Pinocchio's."""
    return np.array([model.joints[model.getJointId(name)].idx_v for name in names])


def _place(asked: Any, node: int, frame: int) -> Any:
    x, y, heading = asked["prints"][node, frame // 2]
    turn = pin.rpy.rpyToMatrix(0, 0, heading)
    return pin.SE3(turn, np.array([x, y, 0]) + turn[:, 0] * asked["along"][frame])


def dynamics(asked: Any) -> dict[str, Any]:
    """Each node's acceleration and wrench, or at an impact its jump in velocity and its impulse."""
    model = pin.buildModelFromXML(str(asked["urdf"]))
    data, order, outcomes = model.createData(), _order(model, asked["names"]), []
    model.gravity.linear = np.array([0, 0, -asked["gravity"]])
    for node, held in enumerate(asked["held"]):
        q, v, torque = np.zeros((3, model.nv))
        (q[order], v[order]), torque[order[6:]] = asked["states"][node].reshape(2, -1), asked["controls"][node]
        pin.computeJointJacobians(model, data, q)
        pin.forwardKinematics(model, data, q, v, np.zeros(model.nv))
        pin.updateFramePlacements(model, data)
        jacobians, drifts, (stiffness, damping) = [], [], asked["gains"][node]
        for index, frame in enumerate(map(model.getFrameId, FRAMES)):
            place = _place(asked, node, index)
            back, off = np.kron(np.eye(2), place.rotation.T), place.actInv(data.oMf[frame])
            error = np.append(off.translation, [off.rotation[2, 1], -off.rotation[2, 0], -off.rotation[0, 1]])
            jacobians.append(back @ pin.getFrameJacobian(model, data, frame, ALIGNED))
            drift = back @ pin.getFrameClassicalAcceleration(model, data, frame, ALIGNED).vector
            drifts.append(drift + damping * jacobians[-1] @ v + stiffness * error)
        jacobian, wrench = np.vstack(jacobians)[held], np.zeros(len(held))
        if asked["intervals"][node]:
            change = pin.forwardDynamics(model, data, q, v, torque, jacobian, np.concatenate(drifts)[held], 0.0)
            wrench[held] = data.lambda_c
        else:
            change = pin.impulseDynamics(model, data, q, v, jacobian, 0.0, 0.0) - v
            wrench[held] = data.impulse_c
        outcomes.append(np.append(change[order], wrench))
    return {"outcomes": outcomes, "mass": pin.computeTotalMass(model), "freedoms": model.nv}


def _costs(asked: Any, node: int, state: Any, order: Any, scale: float) -> Any:
    """Our costs at one node. Crocoddyl halves a square, and multiplies a running cost by its interval."""
    size, count, model = state.nv, state.nv, state.pinocchio
    costs = crocoddyl.CostModelSum(state, count)

    def add(name: str, residual: Any, weights: Any) -> None:
        if weights.any():
            squares = crocoddyl.ActivationModelWeightedQuad(scale * weights)
            costs.addCost(name, crocoddyl.CostModelResidual(state, squares, residual), 1.0)

    def row(name: str) -> tuple[Any, Any]:
        return asked[f"{name} weights"][node], asked[f"{name} aims"][node]

    add("centre", crocoddyl.ResidualModelCoMPosition(state, row("centre of mass")[1], count), row("centre of mass")[0])
    efforts = np.append(np.full(6, NO_MOTOR), row("torque")[0])[np.argsort(order)]
    add("torque", crocoddyl.ResidualModelControl(state, count), efforts)
    weights, aim = np.zeros((2, 2 * size))
    weights[order], aim[order] = row("posture")
    add("posture", crocoddyl.ResidualModelState(state, aim, count), weights)
    for index, frame in enumerate(map(model.getFrameId, FRAMES)):
        point = slice(9 * (index // 2) + 6 * (index % 2), 9 * (index // 2) + 6 * (index % 2) + 3)
        weights, aim = (values[point] for values in row("feet"))
        add(f"foot {index}", crocoddyl.ResidualModelFrameTranslation(state, frame, aim, count), weights)
        speed = crocoddyl.ResidualModelFrameVelocity(state, frame, pin.Motion.Zero(), ALIGNED, count)
        add(f"speed {index}", speed, row("toe speed")[0][6 * index : 6 * index + 6])
        weights, aim = (values[point] for values in row("ground avoidance"))
        if weights[2]:
            above = crocoddyl.ActivationBounds(np.array([-1e3, -1e3, 0.0]), np.full(3, 1e3))
            residual = crocoddyl.ResidualModelFrameTranslation(state, frame, aim, count)
            barrier = crocoddyl.CostModelResidual(state, crocoddyl.ActivationModelQuadraticBarrier(above), residual)
            costs.addCost(f"ground {index}", barrier, scale * weights[2])
    return costs


def solve(asked: Any) -> dict[str, Any]:
    """The paper's problem by Crocoddyl's FDDP, from our first guess."""
    model = pin.buildModelFromXML(str(asked["urdf"]))
    state, order, actions = crocoddyl.StateMultibody(model), _order(model, asked["names"]), []
    motors = crocoddyl.ActuationModelFull(state)
    for node, interval in enumerate([*asked["intervals"], 0.0]):
        contacts = crocoddyl.ContactModelMultiple(state, motors.nu)
        for index, held in enumerate(asked["held"][node].reshape(4, 6) if interval else ()):
            frame, place, gains = model.getFrameId(FRAMES[index]), _place(asked, node, index), asked["gains"][node]
            if held.all():
                contacts.addContact(
                    FRAMES[index], crocoddyl.ContactModel6D(state, frame, place, ALIGNED, motors.nu, gains)
                )
            elif held.any():
                point = crocoddyl.ContactModel3D(state, frame, place.translation, ALIGNED, motors.nu, gains)
                contacts.addContact(FRAMES[index], point)
        costs = _costs(asked, node, state, order, 2 / (interval or 1))
        flow = crocoddyl.DifferentialActionModelContactFwdDynamics(state, motors, contacts, costs, 0.0, False)
        actions.append(crocoddyl.IntegratedActionModelEuler(flow, interval))
    back = np.argsort(order)
    states = list(asked["states"][:, np.append(back, model.nv + back)].copy(order="C"))
    controls = list(np.pad(asked["controls"], ((0, 0), (6, 0)))[:, back].copy(order="C"))
    solver = crocoddyl.SolverFDDP(crocoddyl.ShootingProblem(states[0], actions[:-1], actions[-1]))
    solver.th_stop = float(asked["tolerance"])
    start = time.process_time()
    converged = solver.solve(states, controls, int(asked["iterations"]), False)
    seconds, iterations = time.process_time() - start, solver.iter + converged
    return {
        "cost": solver.cost,
        "converged": converged,
        "iterations": iterations,
        "seconds": seconds,
        "gap": solver.ffeas,
        "states": np.array(solver.xs)[:, np.append(order, model.nv + order)],
        "controls": np.array(solver.us)[:, order[6:]],
    }


if __name__ == "__main__":
    np.savez(sys.argv[3], **{"dynamics": dynamics, "solve": solve}[sys.argv[1]](dict(np.load(sys.argv[2]))))
