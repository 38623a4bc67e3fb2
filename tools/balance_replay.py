"""Replay a balance solution in MuJoCo, which shares no dynamics with the solver, on SciPy's own B-splines."""

from dataclasses import dataclass

import mujoco
import numpy as np
from scipy.interpolate import BSpline
from scipy.spatial import ConvexHull

from footfall.solvers.arrays import Array
from footfall.solvers.balance.chain import PROP, Chain
from footfall.solvers.balance.pattern import AIR
from footfall.solvers.balance.search import SAMPLES
from footfall.solvers.balance.trajectory import Trajectory
from footfall.solvers.body import rotations as rot
from footfall.solvers.body.humanoid import GRAVITY, JOINTS, PARENTS, SIDES, pair

TOUCH = 0.003
"""A corner of an adult's sole supports it if it is no more metres than this above the ground."""


@dataclass(frozen=True)
class Replay:
    """A row for each time, in the ground's frame."""

    times: Array
    zmp: Array
    force: Array
    outside: Array
    """How far the ZMP is outside the hull of the soles' corners that touch."""
    friction: Array
    """The least coefficient that holds."""
    past_limits: Array
    """How far the worst joint is outside its range."""
    lowest: Array
    """The height of the lowest corner of either sole."""
    torques: dict[str, Array]
    """By freedom, if the ground's force acts on one foot: true in single support."""


def _words(values: Array) -> str:
    return " ".join(f"{value:.17g}" for value in values)


def _inertial(mass: float, centre: Array, inertia: Array) -> str:
    return f'<inertial pos="{_words(centre)}" mass="{mass + 1e-9}" diaginertia="{_words(np.diag(inertia) + 1e-9)}"/>'


def _joints(chain: Chain, name: str) -> str:
    return "".join(
        f'<joint name="{f.name}/{name}" type="{"slide" if f.slides else "hinge"}" axis="{_words(np.eye(3)[f.axis])}"/>'
        for f in chain.freedoms
        if name in f.joints
    )


def _segment(chain: Chain, joint: int) -> str:
    name, masses, load = JOINTS[joint], chain.masses, chain.load
    inner = "".join(_segment(chain, child) for child, parent in enumerate(PARENTS) if parent == joint)
    if load and load.bearers == (name,) and not _joints(chain, PROP):
        inner += f"<body>{_inertial(load.mass, load.centre, load.inertia)}</body>"
    own = _inertial(masses.masses[joint], masses.centres[joint], masses.inertias[joint])
    place = _words(chain.body.offsets[joint] * bool(joint))
    return f'<body name="{name}" pos="{place}">{_joints(chain, name)}{own}{inner}</body>'


def model_of(chain: Chain) -> mujoco.MjModel:
    bodies, load = _segment(chain, 0), chain.load
    if load and (joints := _joints(chain, PROP)):
        slides, opening, turn = joints.partition('<joint name="prop turn')
        box = f"{opening + turn}{_inertial(load.mass, np.zeros(3), load.inertia)}"
        bodies += (
            f'<body name="{PROP}" pos="{_words(load.centre)}">{slides}{_inertial(0, np.zeros(3), np.zeros((3, 3)))}'
        )
        bodies += f'<body euler="0 {load.pitch} 0">{box}</body></body>'
    gravity = -GRAVITY * np.array([np.sin(chain.slope), 0, np.cos(chain.slope)])
    header = f'<compiler angle="radian"/><option gravity="{_words(gravity)}"/>'
    return mujoco.MjModel.from_xml_string(f"<mujoco>{header}<worldbody>{bodies}</worldbody></mujoco>")


def spline_of(trajectory: Trajectory) -> BSpline:
    """Over one period, or from rest to rest."""
    plan, controls = trajectory.plan, trajectory.unknowns.controls
    lengths = np.repeat(trajectory.unknowns.durations / plan.knots.counts, plan.knots.counts)
    knots = np.cumsum([0, *np.pad(lengths, 3, "wrap" if plan.periodic else "edge")])
    if plan.periodic:
        controls = np.vstack([controls[-1:] - plan.travel, controls, controls[:2] + plan.travel])
    else:
        controls = np.pad(controls, ((2, 2), (0, 0)), "edge")
    return BSpline(knots - knots[3], controls, 3)


def _wrench(data: mujoco.MjData, name: str) -> Array:
    """What a tree's root must be given: a moment about the origin, and a force."""
    moment, force = np.split(data.body(name).cfrc_int, 2)
    return np.array([moment + np.cross(data.body(name).subtree_com, force), force])


def _corners(chain: Chain, data: mujoco.MjData, side: int, bend: float) -> Array:
    sole, foot, ball = chain.body.soles[side], data.body(f"foot.{SIDES[side]}"), chain.body.offsets[pair("toe")[side]]
    points = np.array([(x, y * sole.half_width, -sole.depth) for x in (sole.heel, ball[0], sole.tip) for y in (1, -1)])
    points[2:] = ball + (points[2:] - ball) @ rot.about(rot.Y, -bend).T
    return foot.xpos + points @ foot.xmat.reshape(3, 3).T


def _outside(points: Array, zmp: Array, planar: bool) -> float:
    if planar:
        return float(max(points[:, 0].min() - zmp[0], zmp[0] - points[:, 0].max()))
    return float(np.max(ConvexHull(points[:, :2]).equations @ [*zmp[:2], 1]))


def replay(trajectory: Trajectory, denser: int = 10) -> Replay:
    """At `denser` times the solver's samples."""
    plan, chain, spline = trajectory.plan, trajectory.plan.chain, spline_of(trajectory)
    model, knots = model_of(chain), spline.t[3:-3]
    data, names = mujoco.MjData(model), [model.joint(j).name.split("/")[0] for j in range(model.njnt)]
    columns, (low, high) = [chain.index[name] for name in names], np.array([(f.low, f.high) for f in chain.freedoms]).T
    times = np.interp(np.arange((len(knots) - 1) * denser * SAMPLES) / (denser * SAMPLES), np.arange(len(knots)), knots)
    # The spline holds a repeated stride once, so what follows its start comes later in the walk.
    start = trajectory.unknowns.durations[: plan.splice[0]].sum() if plan.repeats else np.inf
    later = times + (times >= start) * (trajectory.seconds - trajectory.duration)
    bends, borne, rows = trajectory.read(later)["toes"], trajectory.staged("borne", later), []
    for time, stage, bend, share in zip(times, trajectory.stages(later), bends, borne, strict=True):
        data.qpos[:], data.qvel[:], data.qacc[:] = (spline(time, order)[columns] for order in range(3))
        mujoco.mj_inverse(model, data)
        mujoco.mj_rnePostConstraint(model, data)
        wrench, given = _wrench(data, "pelvis"), np.zeros(model.nv)
        wrench += share * _wrench(data, PROP) if plan.work.freedoms else 0
        for applied in chain.applied:
            body = data.body(applied.joint)
            point = body.xpos + body.xmat.reshape(3, 3) @ applied.point
            wrench -= [np.cross(point, applied.force), applied.force]
            mujoco.mj_applyFT(model, data, applied.force, np.zeros(3), point, body.id, given)
        moment, force = wrench
        zmp = np.cross(rot.Z, moment) / force[2]
        down = [side for side in (0, 1) if plan.stages[stage].contacts[side] != AIR]
        mujoco.mj_applyFT(model, data, force, moment, np.zeros(3), data.body(f"foot.{SIDES[down[0]]}").id, given)
        corners = np.array([_corners(chain, data, side, bend[side]) for side in (0, 1)])
        touching = corners[down][corners[down][..., 2] < TOUCH * chain.body.size]
        past = np.maximum(low - spline(time), spline(time) - high).max()
        outside, friction = _outside(touching, zmp, plan.model == "planar"), np.hypot(*force[:2]) / force[2]
        rows.append((time, zmp, force, outside, friction, past, corners[..., 2].min(), data.qfrc_inverse - given))
    *figures, torques = map(np.array, zip(*rows, strict=True))
    times, zmps, forces, outsides, frictions, pasts, lows = figures
    return Replay(times, zmps, forces, outsides, frictions, pasts, lows, dict(zip(names, torques.T, strict=True)))
