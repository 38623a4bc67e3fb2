"""Walking a character to targets."""

import math
from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.arrays import resample
from ..solvers.directing.perform import Stage, perform, whole_route
from ..solvers.directing.tour import Manner, Stop, plan_tour
from ..solvers.refusal import Refusal
from ..solvers.routes.path import plan_lengths
from ..solvers.routes.route import Stand, wrapped
from .conditions import Actor, Conditions, Walked, check_speed, out_of_edit_mode
from .curves import add_curve, find_object
from .destination import Destination
from .transforms import world_matrix
from .units import metres_per_unit

_LEEWAY = 0.4
"""Turning and stepping aside at once takes a route this far past any cycle for a moment, and does no harm."""
_CONTROL_SPACING = 0.45
"""Between the control points of a curve that is made from an adult's route, in metres."""


@dataclass(frozen=True)
class Visit:
    target: str
    wait: float = 0.0
    frame: int | None = None
    """On which to be standing there."""
    aside: complex = 0j
    """From the target to where the character is to stand, as x + iy in metres."""


@dataclass(frozen=True)
class TourOptions:
    """`walk_to`'s arguments."""

    visits: tuple[Visit, ...]
    speed: float = 0.0
    strategy: str = "AUTO"


def stand_of(target: bpy.types.Object) -> Stand:
    """The object's place, facing its -Y axis."""
    world = world_matrix(target)
    if not np.isfinite(world).all():
        raise Refusal(f"{target.name} has a transform that is not a number: clear its location and rotation.")
    x, y, z = -world[:3, 1]
    if not math.hypot(x, y) > 0.05 * abs(z):
        raise Refusal(
            f"{target.name}'s -Y axis gives no direction on the floor: turn it so that -Y is the way to face."
        )
    return Stand(world[:3, 3] * metres_per_unit(bpy.context.scene), math.atan2(y, x))


def _stop(visit: Visit, armature: bpy.types.Object, first_frame: int) -> Stop:
    target = find_object(visit.target, "target")
    if target == armature:
        raise Refusal(f"{target.name} is the character itself: choose another object as its target.")
    if not 0 <= visit.wait < 1e30:
        raise Refusal(f"The wait at {target.name} must be a number, zero or more: give it in seconds.")
    stand = stand_of(target)
    stand = Stand(stand.place + (visit.aside.real, visit.aside.imag, 0), stand.heading)
    return Stop(target.name, stand, visit.wait, None if visit.frame is None else visit.frame - first_frame)


def plan_visits(actor: Actor, options: TourOptions, first_frame: int) -> list[Stage]:
    check_speed(options.speed)
    stops, start = [_stop(visit, actor.rig.object, first_frame) for visit in options.visits], actor.stand(first_frame)
    obstacles = actor.surroundings.obstacles(actor.walker.body, start.place[2:])
    return plan_tour(start, stops, actor.walker, Manner(options.speed, options.strategy, obstacles))


def stored_tour(settings: bpy.types.PropertyGroup) -> TourOptions:
    visits = [Visit(stop.target.name, stop.wait, stop.frame or None) for stop in settings.stops if stop.target]
    timed = settings.timing == "FRAME"
    visits.append(Visit(settings.target.name, 0.0, settings.last_frame if timed else None))
    return TourOptions(tuple(visits), 0.0 if timed else settings.speed, settings.strategy)


def _remember(settings: bpy.types.PropertyGroup, options: TourOptions) -> None:
    objects, last = bpy.context.scene.objects, options.visits[-1]
    settings.goal, settings.target, settings.strategy = "TARGET", objects[last.target], options.strategy
    settings.remember_timing(options.speed, last.frame)
    settings.stops.clear()
    for visit in options.visits[:-1]:
        stop = settings.stops.add()
        stop.target, stop.wait, stop.frame = objects[visit.target], visit.wait, visit.frame or 0


def walk_to(
    armature: bpy.types.Object, options: TourOptions, conditions: Conditions, destination: Destination
) -> Walked:
    with out_of_edit_mode():
        actor = Actor.of(armature, conditions)
        stages = plan_visits(actor, options, destination.first_frame)
        walked = actor.bake(perform(stages, actor.walker, _LEEWAY), destination)
    _remember(armature.footfall, options)
    return walked


def route_to_curve(
    armature: bpy.types.Object, options: TourOptions, conditions: Conditions, first_frame: int
) -> bpy.types.Object:
    """The planned route as a Bézier curve. It becomes the character's path, with the route's first and last facing."""
    with out_of_edit_mode():
        actor = Actor.of(armature, conditions)
        stages = plan_visits(actor, options, first_frame)
    size, points = actor.walker.body.size, [stages[0].route.positions[0]]
    for stage in stages:
        # The pelvis's way through a short move is mostly sway.
        line = stage.route.positions[[0, -1]] if stage.move else stage.route.positions
        lengths = plan_lengths(line)
        if lengths[-1] > 0.01 * size:
            marks = np.linspace(0, lengths[-1], int(np.ceil(lengths[-1] / (_CONTROL_SPACING * size))) + 1)
            points += list(resample(marks[1:], lengths, line))
    if len(points) < 2:
        raise Refusal("The route only turns on the spot, so it makes no curve: move the target away.")
    curve, settings = add_curve(f"{armature.name} Route", np.array(points), smooth=True), armature.footfall
    _remember(settings, options)
    settings.goal, settings.path, settings.face, settings.angle, settings.use_facings = "PATH", curve, None, 0, True
    settings.facings = [wrapped(heading + np.pi / 2) for heading in whole_route(stages).headings[[0, -1]]]
    return curve


def add_marker(place: list[float], turn: float) -> bpy.types.Object:
    """An empty as a target at `place`, x and y in metres, turned about Z."""
    target = bpy.data.objects.new("Target", None)
    target.location.xy = np.array(place) / metres_per_unit(bpy.context.scene)
    target.rotation_euler.z, target.empty_display_type = turn, "ARROWS"
    bpy.context.collection.objects.link(target)
    return target


def add_target(armature: bpy.types.Object, as_stop: bool) -> bpy.types.Object:
    """An arrow on the floor some steps ahead of the character, pointing the way that it is to face."""
    with out_of_edit_mode():
        actor = Actor.of(armature, Conditions())
        start = actor.stand(bpy.context.scene.frame_start)
    settings, size = armature.footfall, actor.walker.body.size / metres_per_unit(bpy.context.scene)
    ahead = complex(2, -1.5 - len(settings.stops)) if as_stop else complex(4, 1.5)
    ahead *= size * np.exp(1j * start.heading)
    arrow = bpy.data.meshes.new("Target")
    outline = [(0, -0.4), (0.22, -0.1), (0.08, -0.1), (0.08, 0.2), (-0.08, 0.2), (-0.08, -0.1), (-0.22, -0.1)]
    arrow.from_pydata([(x * size, y * size, 0) for x, y in outline], [(i, (i + 1) % 7) for i in range(7)], [])
    target = bpy.data.objects.new(f"{armature.name} {'Stop' if as_stop else 'Target'}", arrow)
    target.location = start.place / metres_per_unit(bpy.context.scene) + (ahead.real, ahead.imag, 0)
    target.rotation_euler.z, target.hide_render, target.show_in_front = wrapped(start.heading + np.pi / 2), True, True
    bpy.context.collection.objects.link(target)
    (settings.stops.add() if as_stop else settings).target = target
    settings.goal = "TARGET"
    return target
