"""Walking a character along a curve."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import bpy
import numpy as np

from ..solvers.arrays import Array, resample
from ..solvers.body.humanoid import pair
from ..solvers.directing.perform import Stage, perform
from ..solvers.fitting.neutral import body_axes
from ..solvers.refusal import Refusal
from ..solvers.routes.along import Facing, Pace
from ..solvers.style import Style
from ..solvers.walk import plan_curve
from .conditions import Actor, Conditions, Walked, check_speed, out_of_edit_mode
from .curves import add_curve, find_object, read_curve
from .destination import Destination
from .rigs import read_rig
from .sampling import scene_rate
from .transforms import can_move, matrices_on, world_matrix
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
    ground: str = ""
    obstacles: str = ""
    style: Style = field(default_factory=Style)
    facings: tuple[float, float] | None = None
    """The first and the last, each as the turn about Z of an object whose -Y is the way to face."""


def _places_of(target: bpy.types.Object, first_frame: int) -> Callable[[Array], Array]:
    """Where `target` is at given seconds after `first_frame`."""
    scene = bpy.context.scene

    def places(times: Array) -> Array:
        if not can_move(target):
            return world_matrix(target)[None, :3, 3] * metres_per_unit(scene)
        known = np.linspace(times[0], times[-1], min(int(6 * times[-1]) + 2, _TARGET_SAMPLES))
        seen = matrices_on(target, (first_frame + known * scene_rate(scene)).tolist())[:, :3, 3]
        return resample(times, known, seen * metres_per_unit(scene))

    return places


def _check(options: WalkOptions, first_frame: int) -> None:
    check_speed(options.speed)
    if not all(abs(angle) < 1e30 for angle in (options.angle, *(options.facings or ()))):
        raise Refusal("The facing angle is not a number: give an angle, or 0 to face along the curve.")
    if options.last_frame is not None and options.last_frame <= first_frame:
        raise Refusal(f"The last frame is not after the first, {first_frame}: choose a later one.")


def _remember(settings: bpy.types.PropertyGroup, options: WalkOptions) -> None:
    """Leave the sidebar ready to bake the same again."""
    objects = bpy.context.scene.objects
    settings.goal, settings.path, settings.face = "PATH", objects[options.path], objects.get(options.face)
    settings.angle, settings.use_facings = options.angle, options.facings is not None
    settings.facings = options.facings or settings.facings
    settings.remember_timing(options.speed, options.last_frame)


def stored_path(settings: bpy.types.PropertyGroup) -> WalkOptions:
    """The sidebar's settings, without the conditions."""
    timed = settings.timing == "FRAME"
    return WalkOptions(
        settings.path.name,
        speed=0.0 if timed else settings.speed,
        last_frame=settings.last_frame if timed else None,
        angle=settings.angle,
        face=settings.face.name if settings.face else "",
        facings=tuple(settings.facings) if settings.use_facings else None,
    )


def plan_path(actor: Actor, options: WalkOptions, first_frame: int) -> tuple[Stage, float, tuple[str, ...]]:
    """The way along the curve, the speed that it aims at, and any warnings."""
    _check(options, first_frame)
    points, warnings = read_curve(find_object(options.path, "curve"))
    target = _places_of(find_object(options.face, "object to face"), first_frame) if options.face else None
    ends = options.facings and (options.facings[0] - np.pi / 2, options.facings[1] - np.pi / 2)
    frames = 0 if options.last_frame is None else options.last_frame - first_frame
    pace = Pace(actor.walker.mixer.library.pace, options.speed, frames)
    obstacles = actor.surroundings.obstacles(actor.walker.body, points[:, 2])
    stage, speed = plan_curve(points, actor.walker, pace, Facing(options.angle, target, ends), obstacles)
    if speed < 0.99 * pace.speed and not frames:
        warnings += (f"This character cannot go {pace.speed:.2f} m/s facing that way, so it goes {speed:.2f} m/s.",)
    return stage, speed, warnings


def walk_path(armature: bpy.types.Object, options: WalkOptions, destination: Destination) -> Walked:
    with out_of_edit_mode():
        actor = Actor.of(armature, Conditions(options.library, options.ground, options.obstacles, options.style))
        stage, speed, warnings = plan_path(actor, options, destination.first_frame)
        walked = actor.bake(replace(perform([stage], actor.walker), speed=speed), destination, warnings)
    _remember(armature.footfall, options)
    return walked


def add_path(armature: bpy.types.Object) -> bpy.types.Object:
    """A gentle S to start from: it leaves from under the character, the way that it faces at rest."""
    with out_of_edit_mode():
        fit = read_rig(armature).fit
    ankles = fit.skeleton.heads[[fit.drivers[joint] for joint in pair("foot")]].mean(axis=0)
    start = np.array([*fit.pelvis[:2], ankles[2] - fit.body.soles[0].depth])
    shape = np.array([(0, 0, 0), (1.8, 0, 0), (4, 1, 0), (6.2, 0.2, 0), (8, 0, 0)]) * fit.body.size
    return add_curve(f"{armature.name} Path", start + shape @ body_axes(fit.skeleton, fit.drivers).T, smooth=True)
