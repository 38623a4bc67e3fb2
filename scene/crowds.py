"""Baking several characters at once, each by its own settings, so that they avoid one another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body.humanoid import ADULT_HEIGHT, pair
from ..solvers.crowd.easing import near_pairs
from ..solvers.crowd.gathering import gather
from ..solvers.crowd.lanes import Member, radius_of
from ..solvers.crowd.negotiate import negotiate
from ..solvers.crowd.stagger import staggered
from ..solvers.directing.perform import Walk, perform, whole_route
from ..solvers.refusal import Refusal
from .bake import LAST_FRAME
from .conditions import Actor, Walked, out_of_edit_mode, stored_conditions
from .curves import find_object
from .destination import Destination
from .keyed_walk import plan_keys, stored_keys
from .posing import pose_bones
from .sampling import sample_bones
from .surroundings import Surroundings
from .touring import TourOptions, Visit, plan_visits, stand_of, stored_tour
from .twins import Twins
from .walking import plan_path, stored_path

_GOALS = {"PATH": "path", "TARGET": "target", "KEYS": "controls"}
_BYSTANDER_RATE = 8
_GATHERED = 3.8
"""How far apart those at one target stand, in their radii: enough for another to pass between."""


@dataclass(frozen=True)
class CrowdOptions:
    spacing: float = 0.0
    side_stepping: float = 0.4
    stagger: bool = True
    seed: int = 0
    target: str = ""
    """If given, everybody goes there instead."""


@dataclass(frozen=True)
class Crowd:
    walked: list[Walked]
    closest: float
    """The least distance between two characters' hips, in metres; inf if there is no such pair."""
    warnings: tuple[str, ...]


def has_goal(armature: bpy.types.Object) -> bool:
    """Whether the character's settings say where it goes in a way that a crowd can plan."""
    settings = armature.footfall
    return settings.goal in _GOALS and getattr(settings, _GOALS[settings.goal]) is not None


@contextmanager
def _naming(armature: bpy.types.Object) -> Iterator[None]:
    """Say whose refusal it is."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal(f"{armature.name}: {refusal}") from refusal


def _actors(armatures: Sequence[bpy.types.Object]) -> list[Actor]:
    actors, surroundings, twins, rigs = [], {}, Twins(armatures), []
    with twins.at_rest():
        for armature in armatures:
            with _naming(armature):
                rigs.append(twins.read(armature))
    for armature, rig in zip(armatures, rigs, strict=True):
        with _naming(armature):
            conditions = stored_conditions(armature)
            names = conditions.ground, conditions.obstacles
            if names not in surroundings:
                surroundings[names] = Surroundings(*names, list(armatures))
            actors.append(Actor.of(armature, conditions, surroundings[names], rig))
    return actors


def _tours(actors: Sequence[Actor], options: CrowdOptions, first_frame: int) -> list[TourOptions | None]:
    """The tour of each that goes to a target. Those who share their last one gather round it."""
    tours: list[TourOptions | None] = []
    groups = defaultdict(list)
    for index, actor in enumerate(actors):
        settings = actor.rig.object.footfall
        if options.target:
            tours.append(TourOptions((Visit(options.target),), settings.speed, settings.strategy))
        else:
            tours.append(stored_tour(settings) if settings.goal == "TARGET" else None)
        if tour := tours[-1]:
            groups[tour.visits[-1].target].append((index, tour))
    for name, group in groups.items():
        if len(group) > 1:
            own, place = [actors[index] for index, _ in group], stand_of(find_object(name, "target")).place
            widest = max(own, key=lambda actor: radius_of(actor.walker.body))
            body, target = widest.walker.body, complex(*place[:2])
            starts = np.array([complex(*actor.stand(first_frame).place[:2]) for actor in own])
            apart = max(_GATHERED * radius_of(body), 1.3 * options.spacing)
            places = gather(starts, target, apart, widest.surroundings.obstacles(body, place[2:]))
            for (index, tour), spot in zip(group, places, strict=True):
                tours[index] = replace(tour, visits=(*tour.visits[:-1], replace(tour.visits[-1], aside=spot - target)))
    return tours


def _member(
    actor: Actor, tour: TourOptions | None, number: int | None, first_frame: int, start: float
) -> tuple[Member, tuple[str, ...]]:
    """The character's own plan, and any warnings. It is put out of step as the `number`th, if that is given."""
    settings, name = actor.rig.object.footfall, actor.rig.object.name
    if not tour and settings.goal == "KEYS":
        stages, warnings = plan_keys(actor, stored_keys(settings), first_frame)
        return Member(name, actor.walker, stages, start=start, yields=False), warnings
    hurried = any(visit.frame is not None for visit in tour.visits) if tour else settings.timing == "FRAME"
    walker, wait = (actor.walker, 0) if hurried or number is None else staggered(actor.walker, number)
    actor, warnings = replace(actor, walker=walker), ()
    if tour:
        stages = plan_visits(actor, tour, first_frame)
    else:
        stage, _, warnings = plan_path(actor, stored_path(settings), first_frame)
        stages = [stage]
    stages[0] = replace(stages[0], wait=stages[0].wait + wait)
    obstacles = actor.surroundings.obstacles(walker.body, whole_route(stages).positions[:, 2])
    walks = not all(stage.move for stage in stages)
    return Member(name, walker, stages, obstacles, start, yields=walks, hurried=hurried), warnings


def _bystander(actor: Actor, first_frame: int) -> Member:
    """One that keeps whatever animation it has, up to the scene's end."""
    rig, walker = actor.rig, actor.walker
    moves = rig.object.animation_data or rig.object.parent or rig.object.constraints
    frames = np.arange(first_frame, (max(bpy.context.scene.frame_end, first_frame) if moves else first_frame) + 1)
    known = np.union1d(frames[:: max(round(walker.fps / _BYSTANDER_RATE), 1)], frames[-1:])
    names = [rig.names[rig.fit.drivers[joint]] for joint in pair("thigh")]
    hips = sample_bones(rig.object, names, known)[..., :3, 3].mean(axis=1) - (0, 0, walker.body.hip_height)
    track = np.column_stack([np.interp(frames, known, values) for values in hips.T])
    return Member(rig.object.name, walker, track=track, yields=False)


def _closest(members: Sequence[Member], hips: Sequence[Array]) -> tuple[float, tuple[str, ...]]:
    """The least distance between `hips`, each (frames, 3), and a warning if two bodies touch."""
    fps = members[0].walker.fps
    starts = [round(member.start * fps) for member in members]
    count = max(start + len(own) for start, own in zip(starts, hips, strict=True))
    tracks = np.array([np.pad(h, ((s, count - s - len(h)), (0, 0)), "edge") for s, h in zip(starts, hips, strict=True)])
    places, radii = tracks[..., :2] @ np.array([1, 1j]), np.array([member.radius for member in members])
    stature = ADULT_HEIGHT * max(member.walker.body.size for member in members)
    pairs = near_pairs(places, tracks[..., 2], 6 * radii.max(), stature)
    pairs = pairs[np.array([member.track is None for member in members])[pairs // count].any(axis=1)]
    if not len(pairs):
        return np.inf, ()
    distances = np.abs(np.diff(places.ravel()[pairs], axis=1))[:, 0]
    shares = distances / radii[pairs // count].sum(axis=1)
    (one, other), frame = pairs[shares.argmin()] // count, pairs[shares.argmin(), 0] % count
    warning = (
        f"{members[one].name} and {members[other].name} come within {distances[shares.argmin()]:.2f} m of each other "
        f"{frame / fps:.1f} s in: give one of them a path or a target, with room to give way."
    )
    return float(distances.min()), (warning,) * bool(shares.min() < 0.67)


def _check_keying(actor: Actor, walk: Walk, destination: Destination) -> None:
    """Raise now what keying would raise once other characters had been keyed."""
    if destination.first_frame + len(walk.motion.pelvis) > LAST_FRAME + 1:
        raise Refusal(f"The bake would end after frame {LAST_FRAME:,}, Blender's last: start it earlier.")
    if destination.travel == "ROOT" or destination.leave_collection:
        pose_bones(actor.rig, walk.motion, destination, walk.route)


def walk_crowd(destinations: dict[bpy.types.Object, Destination], options: CrowdOptions) -> Crowd:
    """Key each character that has a path, a target or keyed controls. The others are walked round."""
    if not 0 <= options.spacing < 1e3 or not 0 <= options.side_stepping <= 1:
        raise Refusal(
            "The spacing must be metres, or 0 to suit the characters, and side-stepping from 0 to 1: correct it."
        )
    going = {armature: bool(options.target) or has_goal(armature) for armature in destinations}
    armatures, count = sorted(going, key=lambda armature: (not going[armature], armature.name)), sum(going.values())
    if not count:
        raise Refusal("No selected character has anywhere to go: give each a path, a target or keyed controls.")
    first_frame = min(destinations[armature].first_frame for armature in armatures[:count])
    with out_of_edit_mode():
        actors, members, notes, walks = _actors(armatures), [], [], []
        for number, tour in enumerate(_tours(actors[:count], options, first_frame)):
            actor = actors[number]
            own = destinations[actor.rig.object].first_frame
            with _naming(actor.rig.object):
                turn = number + 1000 * options.seed if options.stagger else None
                member, warnings = _member(actor, tour, turn, own, (own - first_frame) / actor.walker.fps)
            members.append(member)
            notes.append(warnings)
        members += [_bystander(actor, first_frame) for actor in actors[count:]]
        staged = negotiate(members, options.spacing, options.side_stepping)
        for number, (actor, member, stages) in enumerate(zip(actors[:count], members, staged, strict=False)):
            with _naming(actor.rig.object):
                walks.append(perform(stages, member.walker))
                _check_keying(actor, walks[-1], destinations[actor.rig.object])
            late = (sum(s.samples for s in stages) - sum(s.samples for s in member.stages)) // member.walker.substeps
            if member.hurried and late > 1:
                notes[number] += (f"It gives way, and so arrives {late} frames late.",)
        hips = [walk.motion.pelvis for walk in walks]
        hips += [m.track + (0, 0, m.walker.body.hip_height) for m in members if m.track is not None]
        closest, warnings = _closest(members, hips)
        walked = [
            actor.bake(walk, destinations[actor.rig.object], note)
            for actor, walk, note in zip(actors, walks, notes, strict=False)
        ]
    warnings += tuple(f"{m.name}: {note}" for m, own in zip(members, walked, strict=False) for note in own.warnings)
    return Crowd(walked, closest, warnings)
