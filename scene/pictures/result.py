"""Any result's file as a video, a contact sheet, or a scene that is ready for a render farm."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import bpy
import numpy as np

from ...solvers.refusal import Refusal
from ..captures import import_capture
from ..files import open_rig, save_result
from ..sampling import action_range, scene_rate
from .film import VIDEOS, set_output, write_sheet, write_video
from .following import add_camera, read_course
from .sheet import VIEWS
from .stage import ENGINES, add_floor, add_light, add_limbs
from .studio import MAX_PIXELS

SUFFIXES = (*VIDEOS, ".png", ".blend")
MOST_FRAMES = 100_000


@dataclass(frozen=True)
class Shot:
    views: tuple[str, ...] = ()
    """By default the side and the front for a sheet, and else a three-quarter view."""
    size: tuple[int, int] | None = None
    """Pixels of a video, or of one tile of a sheet."""
    frames: tuple[int, int] | None = None
    count: int = 8
    """A sheet's columns."""
    engine: str = "workbench"
    armature: str = ""
    """Whom to follow. By default every animated character."""
    floor: float | None = None


def _check_target(source: Path, path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise Refusal(f"Cannot write {path}: its name must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}.")
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        raise Refusal(f"Cannot write {path}: name a file in a folder that exists.")
    if os.path.exists(path) and os.path.exists(source) and path.samefile(source):
        raise Refusal(f"Cannot write {path}: it is the input, so choose another name.")


def _layout(shot: Shot, suffix: str) -> tuple[tuple[str, ...], tuple[int, int]]:
    sheet = suffix == ".png"
    views = shot.views or (("side", "front") if sheet else ("quarter",))
    size = shot.size or ((240, 340) if sheet else (960, 540))
    if not set(views) <= set(VIEWS) or shot.engine not in ENGINES:
        raise Refusal(f"Choose views from {', '.join(VIEWS)}, and an engine from {', '.join(ENGINES)}.")
    if suffix in VIDEOS and len(views) > 1:
        raise Refusal("A video has one view: choose one, or write a .png sheet.")
    if suffix in VIDEOS and (size[0] % 2 or size[1] % 2):
        raise Refusal(f"A video's width and height must be even, not {size[0]} by {size[1]}: correct the size.")
    whole = (size[0] * shot.count, size[1] * len(views)) if sheet else size
    if min(size) < 16 or shot.count < 1 or max(whole) > MAX_PIXELS:
        raise Refusal(f"A picture must be 16 to {MAX_PIXELS} pixels each way: correct the size or the count.")
    if shot.floor is not None and not abs(shot.floor) < 1e6:
        raise Refusal("The floor's height must be a number: correct it, or leave it out.")
    return views, size


def _span(armature: bpy.types.Object) -> list[float]:
    """The ends of its action and of its NLA strips."""
    data = armature.animation_data
    if data is None:
        return []
    strips = [strip for track in data.nla_tracks if data.use_nla and not track.mute for strip in track.strips]
    ends = [end for strip in strips if not strip.mute for end in (strip.frame_start, strip.frame_end)]
    try:
        return [*ends, *action_range(armature)]
    except Refusal:
        return ends


def _subjects(source: Path, name: str) -> list[bpy.types.Object]:
    if source.suffix.lower() == ".bvh":
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        return [import_capture(bpy.context, source)]
    chief = open_rig(source, name)
    others = [item for item in bpy.context.view_layer.objects if item.type == "ARMATURE" and item != chief]
    moving = [item for item in (chief, *others) if _span(item) and item.data.bones and not item.hide_render]
    return [chief] if name or not moving else moving


def _frames(armatures: list[bpy.types.Object], shot: Shot, name: str) -> tuple[int, int]:
    ends = [end for armature in armatures for end in _span(armature)]
    if not (ends or shot.frames):
        raise Refusal(f"Nothing in {name} is animated: bake a motion first, or give the frames to render.")
    first, last = shot.frames or (max(math.floor(min(ends) + 1e-3), 0), math.ceil(max(ends) - 1e-3))
    if not (0 <= first <= last < 2**20 and last - first < MOST_FRAMES):
        raise Refusal(f"Frames {first} to {last} cannot be rendered: give up to {MOST_FRAMES:,}, rising from 0 on.")
    return first, last


def render_result(source: str | Path, path: str | Path, shot: Shot) -> tuple[list[int], float]:
    """Replace the open file by `source`, stage it and write `path`. Returns the frames shown, and their rate."""
    source, path = Path(source), Path(path).absolute()
    _check_target(source, path)
    suffix = path.suffix.lower()
    views, size = _layout(shot, suffix)
    armatures = _subjects(source, shot.armature)
    scene, (first, last) = bpy.context.scene, _frames(armatures, shot, source.name)
    for armature in armatures:
        add_limbs(armature)
    course = read_course(armatures, first, last)
    cameras = [add_camera(course, view, size) for view in views]
    scene.camera, frames = cameras[0], list(range(first, last + 1))
    add_floor(course, shot.floor)
    add_light(course, shot.engine)
    set_output(size, first, last)
    try:
        if suffix == ".blend":
            scene.render.filepath = f"//{path.stem}-frames/"
            save_result(path, armatures[0])
        elif suffix == ".png":
            frames = sorted({round(frame) for frame in np.linspace(first, last, shot.count).tolist()})
            write_sheet(path, frames, cameras)
        else:
            write_video(path)
    except (RuntimeError, OSError) as error:
        reason = getattr(error, "strerror", None) or (str(error).strip().splitlines() or ["it failed"])[-1]
        raise Refusal(f"Cannot write {path} ({reason.rstrip('.')}): check the folder's rights and space.") from error
    return frames, scene_rate(scene)
