"""Walking a character by a speed and a facing that are keyed on the timeline."""

from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.directing.perform import Stage, perform
from ..solvers.live.keyed import Keyed, plan_keyed, plan_keyed_path
from ..solvers.refusal import Refusal
from ..solvers.routes.route import check_length
from .actions import curves_of
from .conditions import Actor, Conditions, Walked, out_of_edit_mode, stored_conditions
from .curves import find_object, read_curve
from .destination import Destination
from .scratch import keeping_frame
from .units import metres_per_unit

_NAMES = ("speed", "sideways", "facing")
_PATH = "footfall.keyed."


@dataclass(frozen=True)
class KeyedOptions:
    """`walk_keys`'s arguments."""

    controls: str
    path: str = ""
    last_frame: int | None = None


def _read(controls: bpy.types.Object, first_frame: int, last_frame: int | None) -> Keyed:
    """Up to `last_frame`, or else the last key, or else the scene's end."""
    scene, data, keyed = bpy.context.scene, controls.animation_data, controls.footfall.keyed
    own = curves_of(data.action, data.action_slot) if data and data.action and data.action_slot else ()
    curves = {c.data_path.removeprefix(_PATH): c for c in own if c.data_path.startswith(_PATH) and not c.mute}
    curves = {name: curve for name, curve in curves.items() if not curve.is_empty}
    plain = not (data and (data.drivers or data.nla_tracks or data.action_influence < 1))
    if last_frame is None:
        last_key = max((round(curve.range()[1]) for curve in curves.values()), default=first_frame)
        endless = not plain or any(curve.modifiers for curve in curves.values())
        last_frame = scene.frame_end if endless or last_key <= first_frame else last_key
    if last_frame <= first_frame:
        raise Refusal(f"The last frame is not after the first, {first_frame}: choose a later one.")
    check_length(last_frame - first_frame)
    frames = range(first_frame, last_frame + 1)
    if plain:
        return Keyed(
            *(np.array([curves[n].evaluate(f) if n in curves else getattr(keyed, n) for f in frames]) for n in _NAMES)
        )
    rows = []
    with keeping_frame(scene):
        for frame in frames:
            scene.frame_set(frame)
            rows.append([getattr(keyed, name) for name in _NAMES])
    return Keyed(*np.array(rows).T)


def stored_keys(settings: bpy.types.PropertyGroup) -> KeyedOptions:
    return KeyedOptions(settings.controls.name, settings.path.name if settings.keep_to_path and settings.path else "")


def plan_keys(actor: Actor, options: KeyedOptions, first_frame: int) -> tuple[list[Stage], tuple[str, ...]]:
    controls, walker = find_object(options.controls, "object with keyed controls"), actor.walker
    if controls == actor.rig.object:
        raise Refusal(f"A bake replaces the action of {controls.name} itself: key the controls on another object.")
    keyed = _read(controls, first_frame, options.last_frame)
    if not options.path:
        start = actor.stand(first_frame)
        return plan_keyed(keyed, start, walker, first_frame, actor.surroundings.obstacles(walker.body, start.place[2:]))
    points, warnings = read_curve(find_object(options.path, "curve"))
    obstacles = actor.surroundings.obstacles(walker.body, points[:, 2])
    stages, more = plan_keyed_path(keyed, points, walker, first_frame, obstacles)
    return stages, warnings + more


def walk_keys(
    armature: bpy.types.Object, options: KeyedOptions, conditions: Conditions, destination: Destination
) -> Walked:
    with out_of_edit_mode():
        actor = Actor.of(armature, conditions)
        stages, warnings = plan_keys(actor, options, destination.first_frame)
        walked = actor.bake(perform(stages, actor.walker), destination, warnings)
    settings, objects = armature.footfall, bpy.context.scene.objects
    settings.goal, settings.controls, settings.keep_to_path = "KEYS", objects[options.controls], bool(options.path)
    settings.path = objects[options.path] if options.path else settings.path
    return walked


def add_controls(armature: bpy.types.Object) -> bpy.types.Object:
    """An empty at the character's feet, with keys to start from: set off, bear left, and stop."""
    scene = bpy.context.scene
    with out_of_edit_mode():
        actor = Actor.of(armature, stored_conditions(armature))
        start = actor.stand(scene.frame_start)
    body, metres = actor.walker.body, metres_per_unit(scene)
    controls = bpy.data.objects.new(f"{armature.name} Controls", None)
    controls.empty_display_type, controls.empty_display_size = "SPHERE", 0.15 * body.size / metres
    controls.location = start.place / metres
    bpy.context.collection.objects.link(controls)
    pace = round(actor.walker.mixer.library.pace * body.tempo, 2)
    keys = {"facing": ((2.5, 0), (4, np.pi / 4)), "speed": ((0, 0), (1.5, pace), (5, pace), (6.5, 0))}
    for name, values in keys.items():
        for seconds, value in values:
            setattr(controls.footfall.keyed, name, value)
            frame = scene.frame_start + round(seconds * body.tempo * actor.walker.fps)
            controls.keyframe_insert(_PATH + name, frame=frame, group="Footfall")
    for curve in curves_of(controls.animation_data.action):
        setattr(controls.footfall.keyed, curve.data_path.removeprefix(_PATH), curve.evaluate(scene.frame_current))
    armature.footfall.goal, armature.footfall.controls = "KEYS", controls
    return controls
