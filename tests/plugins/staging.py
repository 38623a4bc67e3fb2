"""Ways to stage a walk and to look at the result through Blender's own evaluation."""

import bpy
import numpy as np

from footfall.scene.actions import curves_of
from footfall.scene.curves import add_curve

_ALONG = np.linspace(0, 1, 80)
PATHS = {
    "short": np.array([[0, 0], [0, -2.5]]),
    "line": np.array([[0, 0], [0, -8.0]]),
    "s-curve": np.column_stack([1.2 * np.sin(2 * np.pi * _ALONG), -9 * _ALONG]),
    "circle": np.column_stack([1 - np.cos(2 * np.pi * _ALONG), -np.sin(2 * np.pi * _ALONG)]),
    "corner": np.array([[0, 0], [0, -3.0], [3, -3]]),
}
LEGS = [f"{part}.{side}" for side in "LR" for part in ("thigh", "shin", "foot", "toe")]
CEILINGS = {"slide": 0.5, "sink": 0.5, "hover": 0.5, "stretch": 0.5, "mesh_sink": 1.5, "knee_jolt": 200, "end_error": 2}
FLOORS = {"planted": 0.55, "feet_gap": 4}


def mannequin(fps=24, **arguments):
    bpy.context.scene.render.fps = fps
    bpy.ops.footfall.add_mannequin(**arguments)
    return bpy.context.object


def walk(armature, path="short", **arguments):
    """Bake a walk, and return its path."""
    points = PATHS[path] if isinstance(path, str) else np.array(path, float)
    curve = add_curve("Curve", np.column_stack([points, np.zeros(len(points))]), smooth=False)
    bpy.context.view_layer.objects.active = armature
    assert bpy.ops.footfall.walk_path(path=curve.name, **arguments) == {"FINISHED"}
    return points


def missed_bars(figures, but=()):
    """Those of the referee's `figures` that miss the feet bars."""
    return {
        name: value
        for name, value in figures.items()
        if name not in but and not FLOORS.get(name, -np.inf) <= value <= CEILINGS.get(name, np.inf)
    }


def joints(armature, names=LEGS, frames=None):
    """(frames, bones, 3): the bones' heads in the world."""
    if frames is None:
        first, last = armature.animation_data.action.frame_range
        frames = range(round(first), round(last) + 1)
    places = []
    for frame in frames:
        bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)
        posed = armature.evaluated_get(bpy.context.evaluated_depsgraph_get())
        places.append([posed.matrix_world @ posed.pose.bones[name].head for name in names])
    return np.array(places)


def keyed_bones(action):
    return {curve.data_path.split('"')[1] for curve in curves_of(action) if curve.data_path.startswith("pose.")}


def key_count(action):
    return sum(len(curve.keyframe_points) for curve in curves_of(action))


def keys_of(action):
    return {(c.data_path, c.array_index): [tuple(key.co) for key in c.keyframe_points] for c in curves_of(action)}


def census():
    """Enough of the file's state to tell whether an operator changed it."""
    scene = bpy.context.scene
    blocks = {kind: sorted(getattr(bpy.data, kind).keys()) for kind in ("objects", "actions", "texts", "scenes")}
    playing = {
        o.name: o.animation_data and o.animation_data.action and o.animation_data.action.name for o in scene.objects
    }
    return blocks, playing, scene.frame_start, scene.frame_end, scene.frame_current
