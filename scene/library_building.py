"""Libraries from capture files, or from the actions in the open file."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import bpy

from ..formats.library import MOST_CYCLES, SUFFIX, dumps
from ..formats.tables import check_new, write_text
from ..solvers.blending.cycles import Cycle
from ..solvers.body.motion import Motion
from ..solvers.capture.building import build_library, without_outliers
from ..solvers.capture.cutting import cut_cycles
from ..solvers.refusal import Refusal
from .actions import curves_of
from .captures import import_capture
from .libraries import open_library
from .reading import read_motion
from .scratch import keeping_selection, overridden, temporary_data
from .steps import Progress


@dataclass(frozen=True)
class Clip:
    name: str
    read: Callable[[], Motion]


def _read_file(path: Path) -> Motion:
    scene = bpy.context.scene
    with keeping_selection(), temporary_data(), overridden(scene, frame_end=scene.frame_end):
        return read_motion(import_capture(bpy.context, path))


def file_clips(paths: Iterable[Path]) -> list[Clip]:
    return [Clip(path.name, partial(_read_file, path)) for path in paths]


@contextmanager
def _playing(armature: bpy.types.Object, slot: bpy.types.ActionSlot) -> Iterator[bpy.types.Object]:
    """The armature if it plays that slot now, or else a stand-in that does."""
    if armature.animation_data and armature.animation_data.action_slot == slot:
        yield armature
        return
    stand_in = armature.copy()
    try:
        bpy.context.scene.collection.objects.link(stand_in)
        data = stand_in.animation_data or stand_in.animation_data_create()
        data.use_tweak_mode = False
        for track in data.nla_tracks:
            track.mute = True
        data.action = slot.id_data
        data.action_slot = slot
        yield stand_in
    finally:
        bpy.data.objects.remove(stand_in)


def _read_slot(armature: bpy.types.Object, slot: bpy.types.ActionSlot) -> Motion:
    with _playing(armature, slot) as player:
        return read_motion(player)


def action_clips(armatures: list[bpy.types.Object]) -> list[Clip]:
    """Every action that moves the bones of one of `armatures`, read on the one that plays it or the first that fits."""
    bones = {armature: {bone.path_from_id() for bone in armature.pose.bones} for armature in armatures}
    clips = []
    for action in bpy.data.actions:
        for slot in action.slots:
            moved = {c.data_path.rpartition(".")[0] for c in curves_of(action, slot) if c.data_path.startswith("pose.")}
            fitting = [armature for armature in armatures if len(moved & bones[armature]) > max(0.8 * len(moved), 4)]
            users = [user for user in slot.users() if isinstance(user, bpy.types.Object) and user.type == "ARMATURE"]
            for armature in ([user for user in users if user in fitting] if users else fitting)[:1]:
                clips.append(Clip(action.name, partial(_read_slot, armature, slot)))
    return clips


def _left_out(faults: Counter[str]) -> str:
    return "; ".join(f"{count} stride{'s' * (count > 1)} where {fault}" for fault, count in faults.most_common())


def _entry(cycle: Cycle) -> dict[str, Any]:
    forward, turn, sideways = (round(float(value), 4) for value in cycle.velocity)
    return {"source": cycle.source, "forward": forward, "sideways": sideways, "turn": turn} | {
        "period": round(float(cycle.period), 4),
        "runs": cycle.runs,
    }


def write_library(clips: list[Clip], path: Path, fill: bool, overwrite: bool, progress: Progress) -> dict[str, Any]:
    """Build a library and return its report, which says what was left out and why."""
    if not path.parent.is_dir():
        raise Refusal(f"There is no folder {path.parent} for the library: choose another place.")
    if path.suffix.lower() in (".blend", ".bvh", ".fbx", ".glb", ".gltf", ".c3d"):
        raise Refusal(f"{path.name} is no name for a library: end it in {SUFFIX}.")
    check_new(path, overwrite)
    cycles, left_out = [], []
    for done, clip in enumerate(clips, 1):
        try:
            found, faults = cut_cycles(clip.read(), clip.name)
            reason = _left_out(faults) or ("" if found else "it holds no whole stride")
        except Refusal as refusal:
            found, reason = [], str(refusal)
        cycles += found
        left_out += [{"source": clip.name, "reason": reason, "whole": not found}] * bool(reason)
        progress(done, len(clips), Path(clip.name), "" if found else reason)
    if not cycles:
        first = f"{left_out[0]['source']}: {str(left_out[0]['reason']).rstrip('.')}"
        raise Refusal(f"No steady stride was found ({first}): give a capture of walking or running on level ground.")
    cycles, odd = without_outliers(cycles)
    for source, count in Counter(cycle.source for cycle in odd).items():
        reason = _left_out(Counter({"the motion is unlike the others at that velocity": count}))
        left_out.append({"source": source, "reason": reason, "whole": False})
    library = build_library(path.stem, cycles, open_library("").mixer, fill)
    if len(library.cycles) > MOST_CYCLES:
        raise Refusal(f"These captures give {len(library.cycles)} cycles, past the limit of {MOST_CYCLES}: use fewer.")
    write_text(path, dumps(library))
    filled = len(library.cycles) - 2 * len(cycles)
    sources = len({cycle.source for cycle in cycles})
    found_in = (
        f"{len(cycles)} cycle{'s' * (len(cycles) > 1)} from {sources} of {len(clips)} clip{'s' * (len(clips) > 1)}"
    )
    message = f"Wrote {path.name}: {found_in}, mirrored"
    return {
        "message": f"{message}{f', with {filled} built-in cycles in their style' * bool(filled)}.",
        "cycles": [_entry(cycle) for cycle in library.cycles],
        "pace": library.pace,
        "left_out": left_out,
        "warnings": [f"left out of {item['source']}: {item['reason']}" for item in left_out],
    }
