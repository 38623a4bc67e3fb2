"""An action's stances, as keyed channels and named markers that the user can correct.

Times are seconds from the action's first frame.
"""

from typing import Any

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body.skeleton import LEG_PARTS
from ..solvers.refusal import Refusal
from ..solvers.stepping.bones import bone_tracks
from ..solvers.stepping.corrections import fit_ends, spans_of, switches, within_clip
from ..solvers.stepping.detection import detect
from ..solvers.stepping.tracks import FootTracks, Marks
from . import marks_record as stored
from .actions import Channel, channelbag, write_channels
from .bone_map import ensure_map
from .keys import set_interpolation
from .marker_cloud import is_marker_cloud, marker_tracks
from .marks_record import CHANNELS
from .sampling import action_frames, action_range, active_action, sample_bones, scene_rate

GROUP = "Foot contacts"


def read_tracks(item: bpy.types.Object) -> FootTracks:
    """The feet of a rig or a marker cloud over its active action."""
    frames, rate = action_frames(item)
    if is_marker_cloud(item):
        return marker_tracks(item, frames, rate)
    legs = {role: bone for role, bone in ensure_map(item).items() if role.split(".")[0] in LEG_PARTS}
    matrices = sample_bones(item, list(legs.values()), frames)
    return bone_tracks(dict(zip(legs, matrices.swapaxes(0, 1), strict=True)), rate)


def find_marks(item: bpy.types.Object, method: str = "AUTO", threshold: float = 0.0) -> Marks:
    """Detect the active action's stances, whatever marks it has. Nothing is written to the action."""
    return detect(read_tracks(item), method, threshold)


def check_editable(item: bpy.types.Object) -> None:
    for block in (item, active_action(item)):
        if block.library:
            raise Refusal(f"{block.name} is linked from another file: make it local before marking its steps.")
    stored.read_record(active_action(item))


def _write_markers(action: bpy.types.Action, marks: Marks, first: float, fps: float) -> None:
    for marker in [marker for marker in action.pose_markers if stored.marker_event(marker.name)][::-1]:
        action.pose_markers.remove(marker)
    stances = [
        (start, side, *ends)
        for side in range(2)
        for start, ends in zip(marks.stances[side][:, 0], marks.events(side), strict=True)
    ]
    count = 0
    for _, side, contact, off in sorted(stances):
        count += bool(np.isfinite(contact))
        for event, time in (("contact", contact), ("off", off)):
            if np.isfinite(time):
                name = f"{'LR'[side]} {event} {count if np.isfinite(contact) else 0}"
                action.pose_markers.new(name).frame = round(first + time * fps)


def write_marks(
    item: bpy.types.Object, marks: Marks, corrected: bool = False, figures: dict[str, Any] | None = None
) -> None:
    """Replace the active action's marks. `corrected` shields them from detection; `figures` is for the panel."""
    check_editable(item)
    action, fps = active_action(item), scene_rate(bpy.context.scene)
    first, last = action_range(item)
    bag = channelbag(action, item.animation_data.action_slot)
    for (part, side), name in CHANNELS.items():
        spans = {"contact": marks.stances, "heel": marks.heel, "toe": marks.toe}[part][side]
        keys = switches(first + within_clip(spans, (last - first) / fps) * fps, first)
        if name not in item:
            item[name] = bool(keys[0, 1])
        if old := bag.fcurves.find(f'["{name}"]'):
            bag.fcurves.remove(old)
        write_channels(bag, keys[:, 0], [Channel(f'["{name}"]', keys[:, 1:], GROUP)])
        set_interpolation(bag.fcurves.find(f'["{name}"]'), "CONSTANT")
    # Assigning the slot again is what makes Blender look for the new curves.
    item.animation_data.action_slot = item.animation_data.action_slot
    item.update_tag()
    _write_markers(action, marks, first, fps)
    record = {
        "keys": {name: keys.tolist() for name, keys in stored.channel_keys(item).items()},
        "markers": [stored.marker_keys(action, side) for side in range(2)],
        "ground_velocity": marks.ground_velocity.tolist(),
        "unseen": [times.tolist() for times in marks.unseen],
        "corrected": corrected,
        "figures": figures,
    }
    stored.store_record(action, record)


def _with_marker_edits(keys: Array, action: bpy.types.Action, record: dict[str, Any], side: int) -> Array:
    """One foot's contact `keys`, less those whose marker has gone and with one for each marker that is new.

    Markers lie on whole frames, so the keys that are left keep their finer times.
    """
    now, then = stored.marker_keys(action, side), record["markers"][side]
    opening, rest = keys[:1], keys[1:]
    for frame, state in (marker for marker in then if marker not in now):
        rest = rest[(np.abs(rest[:, 0] - frame) > 0.501) | (rest[:, 1] != state)]
    written = np.reshape(record["keys"].get(CHANNELS["contact", side], []), (-1, 2))
    # A key that the user has set as well says the same more exactly.
    own = [key for key in rest if not (np.abs(written - key) < 1e-3).all(axis=1).any()]
    added = [m for m in now if m not in then and not any(abs(key[0] - m[0]) <= 2 and key[1] == m[1] for key in own)]
    return np.concatenate([opening, rest, np.reshape(added, (-1, 2))])


def read_marks(item: bpy.types.Object) -> Marks | None:
    """The active action's marks with the user's corrections to keys and markers, or None if it has none."""
    keys = stored.channel_keys(item)
    if not any(CHANNELS["contact", side] in keys for side in range(2)):
        return None
    action, fps = active_action(item), scene_rate(bpy.context.scene)
    record, (first, last) = stored.read_record(action), action_range(item)

    def spans(part: str, side: int) -> Array:
        points = keys.get(CHANNELS[part, side], np.array([[first, 0.0]]))
        if part == "contact" and stored.markers_edited(action, record, side):
            points = _with_marker_edits(points, action, record, side)
        return within_clip((spans_of(points) - first) / fps, (last - first) / fps + 1e-4)

    stances = spans("contact", 0), spans("contact", 1)
    left, right = (fit_ends(stances[side], spans("heel", side), spans("toe", side)) for side in range(2))
    unseen = [np.array(times) for times in record.get("unseen", ([], []))]
    ground_velocity = np.array(record.get("ground_velocity", (0.0, 0.0, 0.0)))
    return Marks(stances, (left[0], right[0]), (left[1], right[1]), ground_velocity, (unseen[0], unseen[1]))
