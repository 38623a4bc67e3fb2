"""The open scene, made ready to render: a floor, light, and limbs for a bare skeleton. All of it is plain data."""

from dataclasses import replace

import bpy
import numpy as np
from mathutils import Vector
from scipy.spatial import KDTree

from ...solvers.arrays import smoothstep
from .following import Course
from .poses import drawn_meshes, rods
from .shapes import chequers, joined
from .studio import add_solid

ENGINES = ("workbench", "eevee", "cycles")
FLOOR = np.array([(1.0, 1.0, 1.0), (0.76, 0.78, 0.84)])
SKY = (0.66, 0.69, 0.74)
FADE_STEPS = 8
STOPS = {"workbench": 1.0, "eevee": -0.6, "cycles": -0.6}
"""The exposure that suits each engine's light."""


def add_limbs(armature: bpy.types.Object) -> None:
    """Skin a skeleton that has no mesh with rods."""
    if drawn_meshes(armature):
        return
    bones = armature.data.bones
    heads, tails = ({bone.name: np.array(getattr(bone, end)) for bone in bones} for end in ("head_local", "tail_local"))
    parts = rods(armature, heads, tails)
    limbs, start = add_solid(bpy.context.scene, joined(shape for _, shape in parts), f"{armature.name} Limbs"), 0
    for owner, shape in parts:
        group = limbs.vertex_groups.get(owner) or limbs.vertex_groups.new(name=owner)
        group.add(range(start, start + len(shape.points)), 1.0, "REPLACE")
        start += len(shape.points)
        bones[owner].use_deform = True
    limbs.parent = limbs.modifiers.new("Armature", "ARMATURE").object = armature
    bpy.context.view_layer.update()


def add_floor(course: Course, height: float | None) -> None:
    """Chequers along the way, against which any slide shows, fading into a plain that runs to the horizon."""
    size, way = course.stature, course.outlines[:, ::13, :2].reshape(-1, 2)
    if height is None:
        height = 0.0 if abs(course.lowest) < 0.04 * size else course.lowest
    low, high = way.min(axis=0) - 4 * size, way.max(axis=0) + 4 * size
    square = 2.0 ** round(float(np.log2(max(size / 4, np.sqrt(np.prod(high - low) / 1e5)))))
    # Just under the scene's own ground, where it has one.
    board = chequers(low, high, square, height - 0.001 * size, FLOOR)
    middles = np.repeat(board.points.reshape(-1, 4, 3).mean(axis=1)[:, :2], 2, axis=0)
    fade = np.round(FADE_STEPS * smoothstep(KDTree(way).query(middles)[0] / (3 * size) - 0.3))[:, None] / FADE_STEPS
    board = replace(board, colours=board.colours * (1 - fade) + FLOOR.mean(axis=0) * fade)
    reach = 100 * size + (high - low).max()
    plain = chequers(low - reach, high + reach, reach / 4, height - 0.004 * size, [FLOOR.mean(axis=0)] * 2)
    add_solid(bpy.context.scene, joined([board, plain]), "Floor").display.show_shadows = False


def add_light(course: Course, engine: str) -> None:
    """A sun from the character's front left, under an even sky."""
    scene, bearing = bpy.context.scene, course.facings[0] + 0.5
    toward = Vector((np.cos(bearing), np.sin(bearing), 1.5)).normalized()
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.angle, sun.rotation_euler = 2.0, 0.1, toward.to_track_quat("Z", "Y").to_euler()
    scene.collection.objects.link(sun)
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.color = sky = np.array(SKY) / 2 ** max(STOPS[engine], 0)
    for node in scene.world.node_tree.nodes if scene.world.node_tree else ():
        if node.type == "BACKGROUND":
            node.inputs["Color"].default_value = (*sky, 1)
    view, shading = scene.view_settings, scene.display.shading
    view.view_transform, view.look, view.gamma = "Standard", "None", 1
    view.exposure = STOPS[engine]
    shading.light, shading.color_type, shading.show_xray, shading.show_shadows = "STUDIO", "TEXTURE", False, True
    shading.shadow_intensity, scene.display.render_aa = 0.35, "5"
    # Workbench takes this direction with Y up.
    scene.display.light_direction = (toward.x, toward.z, -toward.y)
    eevee = "BLENDER_EEVEE" if bpy.app.version >= (5, 0) else "BLENDER_EEVEE_NEXT"
    scene.render.engine = {"workbench": "BLENDER_WORKBENCH", "eevee": eevee, "cycles": "CYCLES"}[engine]
    scene.eevee.taa_render_samples = 16
    if engine == "cycles":
        # Not every build of Blender has a denoiser.
        scene.cycles.samples, scene.cycles.use_denoising = 48, False
