"""What an action remembers of its marks, apart from their keys and markers. Cheap enough for a panel to read."""

import json
from typing import Any

import bpy
import numpy as np

from ..formats.step_reports import FIGURE_COLUMNS
from ..solvers.arrays import Array
from ..solvers.refusal import Refusal
from .actions import curves_of
from .keys import key_points

RECORD = "footfall_marks"
VERSION = 1
CHANNELS = {(part, side): f"footfall_{part}.{'LR'[side]}" for side in range(2) for part in ("contact", "heel", "toe")}
"""The object's keyed properties."""


def _are_numbers(values: Any, count: int | None = None) -> bool:
    fits = isinstance(values, list) and count in (None, len(values))
    return fits and all(isinstance(value, int | float) and abs(value) < 1e9 for value in values)


def _is_whole(record: dict[str, Any]) -> bool:
    figures = record["figures"]
    return (
        all(_are_numbers(key, 2) for keys in (*record["keys"].values(), *record["markers"]) for key in keys)
        and all(isinstance(keys, list) for keys in (*record["keys"].values(), *record["markers"]))
        and len(record["markers"]) == len(record["unseen"]) == 2
        and all(map(_are_numbers, record["unseen"]))
        and _are_numbers(record["ground_velocity"], 3)
        and (
            figures is None or _are_numbers([figures[name] or 0 for name in FIGURE_COLUMNS if name != "starting_foot"])
        )
        and (figures is None or isinstance(figures["starting_foot"], str | None))
    )


def read_record(action: bpy.types.Action) -> dict[str, Any]:
    """Empty if it is missing or damaged. The keys then count as the user's own, so nothing is lost."""
    try:
        record: dict[str, Any] = json.loads(action.get(RECORD, "{}"))
        if record["version"] > VERSION:
            raise Refusal(f"The marks of {action.name} are from a newer Footfall: update the add-on.")
        return record if _is_whole(record) else {}
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return {}


def store_record(action: bpy.types.Action, record: dict[str, Any]) -> None:
    action[RECORD] = json.dumps(record | {"version": VERSION})


def channel_keys(item: bpy.types.Object) -> dict[str, Array]:
    """The (n, 2) keys of each mark channel that the active action has."""
    data = item.animation_data
    if not (data and data.action and data.action_slot):
        return {}
    names = {f'["{name}"]': name for name in CHANNELS.values()}
    curves = (curve for curve in curves_of(data.action, data.action_slot) if curve.data_path in names)
    return {names[curve.data_path]: key_points(curve) for curve in curves if len(curve.keyframe_points)}


def marker_event(name: str) -> tuple[int, int] | None:
    """The side and the state that follows, for a marker named like `L contact 3` or `R off`."""
    side, event, *_ = [*name.lower().split(), "", ""]
    return ("lr".index(side), int(event == "contact")) if side in ("l", "r") and event in ("contact", "off") else None


def marker_keys(action: bpy.types.Action, side: int) -> list[list[int]]:
    """The frame and state of each of one foot's markers, in order."""
    events = ((marker.frame, marker_event(marker.name)) for marker in action.pose_markers)
    return sorted([frame, event[1]] for frame, event in events if event and event[0] == side)


def keys_edited(keys: dict[str, Array], record: dict[str, Any], name: str) -> bool:
    now, then = keys.get(name, np.empty((0, 2))), np.reshape(record.get("keys", {}).get(name, []), (-1, 2))
    return now.shape != then.shape or not np.allclose(now, then, rtol=0, atol=1e-3)


def markers_edited(action: bpy.types.Action, record: dict[str, Any], side: int) -> bool:
    """Deleting all of a foot's markers is tidying up, and no correction."""
    now = marker_keys(action, side)
    return bool(now) and "markers" in record and now != record["markers"][side]


def edited(item: bpy.types.Object) -> bool:
    """Whether the active action's marks have been changed since they were written."""
    keys = channel_keys(item)
    if not keys:
        return False
    action = item.animation_data.action
    record = read_record(action)
    changed = any(keys_edited(keys, record, name) for name in CHANNELS.values())
    return changed or any(markers_edited(action, record, side) for side in range(2))


def corrected(item: bpy.types.Object) -> bool:
    """Whether the active action's marks hold any of the user's work."""
    return edited(item) or bool(channel_keys(item) and read_record(item.animation_data.action).get("corrected"))
