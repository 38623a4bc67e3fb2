"""What the first panel shows for driving by the keyboard and for keyed speed and facing."""

import bpy

from .main import GOALS, bake_button, big, draw_speed, in_scene, pass_conditions


def _pass_speeds(armature: bpy.types.Object, button: bpy.types.OperatorProperties) -> None:
    settings, live = armature.footfall, armature.footfall_live
    button.speed, button.run_speed, button.follow = settings.speed, live.run_speed, live.follow
    button.obstacles = settings.obstacles_name()


def _draw_live(layout: bpy.types.UILayout, armature: bpy.types.Object) -> None:
    settings, live = armature.footfall, armature.footfall_live
    draw_speed(layout, settings)
    draw_speed(layout, live, "run_speed", "an easy run")
    layout.prop(live, "follow")
    drive = big(layout).operator("footfall.drive", icon="REC")
    pass_conditions(settings, drive)
    settings.output.pass_to(drive)
    _pass_speeds(armature, drive)
    # An earlier take cannot be performed again, so a new one never replaces it.
    drive.replace = False
    if live.take:
        layout.prop(live, "take")
        again = bake_button(layout, settings, "footfall.drive")
        again.take = live.take
        _pass_speeds(armature, again)


def _draw_keys(layout: bpy.types.UILayout, armature: bpy.types.Object) -> None:
    settings = armature.footfall
    layout.prop(settings, "controls", icon="KEYFRAME")
    if not in_scene(settings.controls):
        big(layout).operator("footfall.add_controls", icon="KEYFRAME")
        return
    column = layout.column()
    column.use_property_decorate = True
    for name in ("speed", "facing") if settings.keep_to_path else ("speed", "sideways", "facing"):
        column.prop(settings.controls.footfall.keyed, name, text="Left (m/s)" if name == "sideways" else None)
    layout.prop(settings, "keep_to_path")
    if settings.keep_to_path:
        layout.prop(settings, "path", icon="OUTLINER_OB_CURVE")
    lost = settings.keep_to_path and not in_scene(settings.path)
    bake = bake_button(layout, settings, "footfall.walk_keys", "Pick a curve" if lost else "")
    bake.controls, bake.obstacles = settings.controls.name, settings.obstacles_name()
    bake.path = settings.path.name if settings.keep_to_path and not lost else ""


GOALS.update(LIVE=_draw_live, KEYS=_draw_keys)
CLASSES = ()
