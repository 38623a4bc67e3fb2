"""Measuring the physics of a character's action, and keeping it with the action for the viewport."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.balance.checking import Burden, Physics, at_the_hands, check
from ..solvers.body import rotations as rot
from ..solvers.body.motion import Motion
from ..solvers.refusal import Refusal
from ..solvers.scenario import keys_of
from .actions import curves_of
from .conditions import out_of_edit_mode
from .physics_record import FORCES, PHYSICS, VERSION, mark_faults, read_record
from .reading import read_action
from .sampling import action_frames, active_action
from .units import metres_per_unit


@dataclass(frozen=True)
class CheckOptions:
    """`check_motion`'s arguments. What is None comes from the solve that made the action, or else is the usual."""

    mass: float | None = None
    friction: float | None = None
    force: float | None = None
    """Against the hands, in newtons; negative for a pull."""
    load: float | None = None


def _headed(outside: Array, motion: Motion, sign: int) -> Array:
    """Forces are kept as the hips see them, so that they follow a character that is moved or turned."""
    turns = rot.about(rot.Z, sign * rot.heading(motion.orientations[:, 0]))
    return rot.turn(turns[:, None], outside.reshape(-1, 2, 3)).reshape(-1, 6)


def keep_burden(action: bpy.types.Action, motion: Motion, burden: Burden) -> None:
    record = {"version": VERSION, "mass": burden.mass, "friction": burden.friction, "gravity": burden.gravity}
    action[FORCES] = record
    if burden.outside is not None and burden.outside.any():
        action[FORCES]["outside"] = _headed(burden.outside, motion, -1).ravel()


def _burden(armature: bpy.types.Object, motion: Motion, options: CheckOptions) -> Burden:
    burden, record = Burden(), read_record(armature, FORCES)
    if record:
        burden = Burden(record["mass"], record["friction"], record["gravity"])
    if options.force is not None or options.load is not None:
        burden = replace(burden, outside=at_the_hands(motion, options.force or 0, options.load or 0, burden.gravity))
    elif record and "outside" in record:
        kept = np.reshape(record["outside"], (-1, 6))
        # Stretched over the action, which may have been retimed.
        rows = np.linspace(0, len(kept) - 1, len(motion.pelvis)).round().astype(int)
        burden = replace(burden, outside=_headed(kept[rows], motion, 1))
    return replace(burden, mass=options.mass or burden.mass, friction=options.friction or burden.friction)


def keep_physics(
    armature: bpy.types.Object, action: bpy.types.Action, physics: Physics, frames: Array, moves: Array, size: float
) -> None:
    """`moves` (frames, 4, 4) take the motion to where it is seen, which differs for one that stays in place."""
    unit, counts = metres_per_unit(bpy.context.scene), [len(corners) for corners in physics.polygons]

    def seen(points: Array, moved: Array = moves) -> Array:
        return ((rot.turn(moved[:, :3, :3], points) + moved[:, :3, 3]) / unit).astype(np.float32).ravel()

    record = {
        "version": VERSION,
        "frames": [float(frames[0]), float(frames[-1])],
        "size": size / unit,
        "weight": physics.weight,
        "com": seen(physics.com),
        "zmp": seen(physics.zmp),
        "force": rot.turn(moves[:, :3, :3], physics.force).astype(np.float32).ravel(),
        "corners": seen(np.concatenate(physics.polygons), np.repeat(moves, counts, axis=0)),
        "starts": np.cumsum([0, *counts]).tolist(),
        "margin": physics.margin.astype(np.float32),
        "friction": physics.friction.astype(np.float32),
        "falls": frames[physics.falls].round().astype(int).ravel().tolist(),
        "slips": frames[physics.slips].round().astype(int).ravel().tolist(),
    }
    if not any(curve.data_path.startswith(("location", "rotation")) for curve in curves_of(action)):
        record["world"] = np.array(armature.matrix_world).ravel()
    action[PHYSICS] = record


def _check_options(options: CheckOptions) -> None:
    for name, value in vars(options).items():
        key = keys_of("balance")[name]
        if value:
            (replace(key, low=-key.high) if name == "force" else key).checked(value)


def check_motion(armature: bpy.types.Object, options: CheckOptions) -> Physics:
    """Measure the active action, keep the result with it, and mark its faults on the timeline. No key is changed."""
    _check_options(options)
    action = active_action(armature)
    if not action.is_editable:
        raise Refusal(f"{action.name} is linked from another file: make it local before checking it.")
    with out_of_edit_mode():
        reading = read_action(armature, *action_frames(armature))
    motion = reading.motion
    physics = check(motion, _burden(armature, motion, options))
    moves = np.tile(np.eye(4), (len(motion.pelvis), 1, 1))
    moves[:, :3, 3] = np.outer(motion.times, reading.ground_velocity)
    keep_physics(armature, action, physics, reading.frames, moves, motion.body.size)
    mark_faults(armature, action[PHYSICS])
    return physics
