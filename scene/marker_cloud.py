"""Optical markers in the scene: one armature with a ball-shaped bone for each, and one action."""

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.refusal import Refusal
from ..solvers.stepping.markers import Markers, find_landmarks, foot_tracks
from ..solvers.stepping.signals import is_seen
from ..solvers.stepping.tracks import FootTracks
from .actions import Channel, start_action, write_channels
from .keys import set_interpolation
from .sampling import RATE, sample_bones, scene_rate
from .scratch import select_only
from .units import metres_per_unit

LANDMARKS = "footfall_markers"
"""On the object: `version`, and under `bones` the bone of each landmark."""
VERSION = 1
RADIUS = 0.012


def is_marker_cloud(item: bpy.types.Object) -> bool:
    return LANDMARKS in item


def _add_bones(cloud: bpy.types.Object, labels: tuple[str, ...], radius: float) -> list[str]:
    select_only([cloud], cloud)
    bpy.ops.object.mode_set(mode="EDIT")
    names = []
    for label in labels:
        bone = cloud.data.edit_bones.new(label or "Marker")
        bone.tail = (0, radius / 10, 0)
        bone.head_radius = bone.tail_radius = radius
        bone.envelope_distance, bone.use_deform = 0, False
        names.append(bone.name)
    bpy.ops.object.mode_set(mode="OBJECT")
    return names


def add_marker_cloud(context: bpy.types.Context, name: str, markers: Markers) -> bpy.types.Object:
    """A marker that is not seen has its scale keyed to zero."""
    scene, metres = context.scene, metres_per_unit(context.scene)
    cloud = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    context.collection.objects.link(cloud)
    cloud.data.display_type = "ENVELOPE"
    names = _add_bones(cloud, markers.labels, RADIUS / metres)
    landmarks = {role: names[index] for role, index in find_landmarks(markers).items()}
    cloud[LANDMARKS] = {"version": VERSION, "bones": landmarks}
    for role, bone in landmarks.items():
        if role.startswith(("heel", "toe")):
            cloud.data.bones[bone].color.palette = "THEME04" if role.endswith("L") else "THEME02"

    bag = start_action(cloud, name)
    cloud.animation_data.action[RATE] = markers.rate
    frames = scene.frame_start + np.arange(len(markers.positions)) * scene_rate(scene) / markers.rate
    for bone, track in zip(names, markers.positions.swapaxes(0, 1), strict=True):
        path, seen = cloud.pose.bones[bone].path_from_id(), is_seen(track)
        held = np.stack([np.interp(frames, frames[seen], part[seen]) for part in track.T], axis=1)
        write_channels(bag, frames, [Channel(f"{path}.location", held / metres, bone)])
        if not seen.all():
            changes = np.flatnonzero(np.diff(seen, prepend=not seen[0]))
            # Half a sample early, so that rounding cannot put a sample on the wrong side.
            at = np.interp(changes - 0.5, np.arange(len(frames)), frames)
            write_channels(bag, at, [Channel(f"{path}.scale", np.outer(seen[changes], np.ones(3)), bone)])
    for curve in bag.fcurves:
        set_interpolation(curve, "CONSTANT" if curve.data_path.endswith(".scale") else "LINEAR")
    return cloud


def marker_tracks(cloud: bpy.types.Object, frames: Array, rate: float) -> FootTracks:
    if cloud[LANDMARKS]["version"] > VERSION:
        raise Refusal(f"{cloud.name} was imported by a newer Footfall: update the add-on, or import it again.")
    landmarks = cloud[LANDMARKS]["bones"].to_dict()
    names = sorted(set(landmarks.values()))
    if missing := [name for name in names if name not in cloud.pose.bones]:
        raise Refusal(f"{cloud.name} has lost its marker {missing[0]!r}: give it that name back, or import it again.")
    matrices = sample_bones(cloud, names, frames)
    positions = np.where(matrices[..., :3, :3].any(axis=(2, 3))[..., None], matrices[..., :3, 3], np.nan)
    return foot_tracks(Markers(tuple(names), rate, positions), {role: names.index(n) for role, n in landmarks.items()})
