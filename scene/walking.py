"""Walking a character along a curve."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.arrays import Array, resample
from ..solvers.body.humanoid import pair
from ..solvers.body.skeleton import BoneMap
from ..solvers.fitting.neutral import body_axes
from ..solvers.refusal import Refusal
from ..solvers.routes.along import Facing, Pace
from ..solvers.walk import Walk, walk_curve
from .bake import Baked, bake, check_editable
from .curves import add_curve, find_object, read_curve
from .destination import Destination
from .libraries import keep_copy, open_library
from .rigs import read_rig
from .scratch import keeping_frame, keeping_selection
from .settings import VERSION
from .units import metres_per_unit

_TARGET_SAMPLES = 400


@dataclass(frozen=True)
class WalkOptions:
    """`walk_path`'s arguments."""

    path: str
    speed: float = 0.0
    library: str = ""
    last_frame: int | None = None
    angle: float = 0.0
    face: str = ""


@dataclass(frozen=True)
class Walked:
    walk: Walk
    baked: Baked
    bone_map: BoneMap
    warnings: tuple[str, ...]


def frame_rate(scene: bpy.types.Scene) -> float:
    return scene.render.fps / scene.render.fps_base


@contextmanager
def out_of_edit_mode() -> Iterator[None]:
    """Edit mode holds back changes to bones, curves and meshes until it ends."""
    if bpy.context.mode.startswith("EDIT"):
        with keeping_selection():
            yield
    else:
        yield


def _can_move(item: bpy.types.Object) -> bool:
    return bool(item.animation_data or item.constraints or (item.parent and _can_move(item.parent)))


def _places_of(target: bpy.types.Object, first_frame: int) -> Callable[[Array], Array]:
    """Where `target` is at given seconds after `first_frame`."""
    scene = bpy.context.scene

    def places(times: Array) -> Array:
        if not _can_move(target):
            return np.array([target.matrix_world.translation]) * metres_per_unit(scene)
        known, seen = np.linspace(times[0], times[-1], min(int(6 * times[-1]) + 2, _TARGET_SAMPLES)), []
        with keeping_frame(scene):
            for frame in first_frame + known * frame_rate(scene):
                scene.frame_set(math.floor(frame), subframe=frame % 1)
                seen.append(target.matrix_world.translation[:])
        return resample(times, known, np.array(seen) * metres_per_unit(scene))

    return places


def _check(options: WalkOptions, first_frame: int) -> None:
    # Blender turns an infinite argument into the largest float.
    if not 0 <= options.speed < 1e30:
        raise Refusal("The speed must be a number, zero or more: give metres a second, or 0 for the natural pace.")
    if not abs(options.angle) < 1e30:
        raise Refusal("The facing angle is not a number: give an angle, or 0 to face along the curve.")
    if options.last_frame is not None and options.last_frame <= first_frame:
        raise Refusal(f"The last frame is not after the first, {first_frame}: choose a later one.")


def _remember(settings: bpy.types.PropertyGroup, options: WalkOptions) -> None:
    """Leave the sidebar ready to bake the same again."""
    objects = bpy.context.scene.objects
    settings.version = VERSION
    settings.path, settings.face = objects[options.path], objects.get(options.face)
    settings.library, settings.angle = options.library, options.angle
    if options.last_frame is None:
        settings.timing, settings.speed = "SPEED", options.speed
    else:
        settings.timing, settings.last_frame = "FRAME", options.last_frame


def walk_path(armature: bpy.types.Object, options: WalkOptions, destination: Destination) -> Walked:
    scene = bpy.context.scene
    first = destination.first_frame
    _check(options, first)
    check_editable(armature)
    curve = find_object(options.path, "curve")
    target = _places_of(find_object(options.face, "object to face"), first) if options.face else None
    library = open_library(options.library)
    with out_of_edit_mode():
        points, warnings = read_curve(curve)
        rig = read_rig(armature)
        frames = 0 if options.last_frame is None else options.last_frame - first
        pace = Pace(library.mixer.library.pace, options.speed, frames)
        walk = walk_curve(points, rig.fit.body, library.mixer, pace, Facing(options.angle, target), frame_rate(scene))
        baked = bake(rig, walk.motion, destination)
    keep_copy(library)
    _remember(armature.footfall, options)
    return Walked(walk, baked, rig.bone_map, warnings + library.warnings + walk.warnings + baked.warnings)


def add_path(armature: bpy.types.Object) -> bpy.types.Object:
    """A gentle S to start from: it leaves from under the character, the way that it faces at rest."""
    with out_of_edit_mode():
        fit = read_rig(armature).fit
    ankles = fit.skeleton.heads[[fit.drivers[joint] for joint in pair("foot")]].mean(axis=0)
    start = np.array([*fit.pelvis[:2], ankles[2] - fit.body.soles[0].depth])
    shape = np.array([(0, 0, 0), (1.8, 0, 0), (4, 1, 0), (6.2, 0.2, 0), (8, 0, 0)]) * fit.body.size
    return add_curve(f"{armature.name} Path", start + shape @ body_axes(fit.skeleton, fit.drivers).T, smooth=True)
