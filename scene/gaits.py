"""A character's action as the paper's inputs."""

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.capture.reading import motion_from_bones
from ..solvers.dynamics.poses import Poses, cycle_poses, step_poses
from ..solvers.scenario import Scenario
from .actions import curves_of
from .reading import read_motion
from .rigs import Rig, read_rig
from .sampling import MARKS_PATH, active_action, sample_bones, scene_rate


def _four_frames(armature: bpy.types.Object) -> Array | None:
    """The frames that are keyed, if there are just four."""
    frames: set[float] = set()
    for curve in curves_of(active_action(armature), armature.animation_data.action_slot):
        if not curve.data_path.startswith(MARKS_PATH):
            frames.update(round(point.co.x, 2) for point in curve.keyframe_points[:5])
    return np.array(sorted(frames)) if len(frames) == 4 else None


def _poses(armature: bpy.types.Object) -> Poses:
    frames = _four_frames(armature)
    if frames is None:
        return cycle_poses(read_motion(armature))
    rig = read_rig(armature)
    drivers, none = rig.fit.drivers, np.zeros((0, 2))
    matrices = sample_bones(armature, [rig.names[bone] for bone in drivers.values()], frames)
    bones = dict(zip(drivers, matrices.swapaxes(0, 1), strict=True))
    motion = motion_from_bones(rig.fit, rig.reference, bones, 1.0, (none, none))
    return step_poses(motion, frames / scene_rate(bpy.context.scene))


def _reads_action(scenario: Scenario) -> bool:
    return scenario.method == "dynamics" and scenario["source"] == "action"


def rig_for(armature: bpy.types.Object, scenario: Scenario) -> Rig:
    """Poses that were read from a capture must go back onto it by the same standing pose."""
    return read_rig(armature, from_motion=_reads_action(scenario) and _four_frames(armature) is None)


def phase_inputs(armature: bpy.types.Object, scenario: Scenario) -> dict[str, Array]:
    """What a scenario reads from the active action, to go with its task; nothing, for most."""
    if not _reads_action(scenario):
        return {}
    poses = _poses(armature)
    return {"durations": poses.durations, "postures": poses.postures}
