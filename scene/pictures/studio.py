"""A scene of its own, in which Workbench renders shapes to a PNG file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np

from ...solvers.refusal import Refusal
from ..scratch import temporary_data
from .shapes import Shape

MAX_PIXELS = 16384
BACKDROP = (0.86, 0.87, 0.89)


def check_picture(path: str | Path, width: int, height: int) -> Path:
    path = Path(path)
    if path.suffix.lower() != ".png":
        raise Refusal(f"Cannot write {path}: a picture's name must end in .png.")
    if not path.parent.is_dir():
        raise Refusal(f"Cannot write {path}: there is no folder {path.parent}.")
    if not (4 <= width <= MAX_PIXELS and 4 <= height <= MAX_PIXELS):
        raise Refusal(f"A picture must be 4 to {MAX_PIXELS} pixels each way, not {width} by {height}.")
    return path.absolute()


def _mesh(shape: Shape, name: str) -> bpy.types.Mesh:
    count = len(shape.triangles)
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(shape.points))
    mesh.loops.add(3 * count)
    mesh.polygons.add(count)
    mesh.vertices.foreach_set("co", shape.points.astype(np.float32).ravel())
    mesh.loops.foreach_set("vertex_index", shape.triangles.astype(np.int32).ravel())
    mesh.polygons.foreach_set("loop_start", np.arange(0, 3 * count, 3, dtype=np.int32))
    mesh.polygons.foreach_set("use_smooth", shape.smooth)
    mesh.update(calc_edges=True)
    return mesh


def add_solid(scene: bpy.types.Scene, shape: Shape, name: str) -> bpy.types.Object:
    """With a matt material for each of its few colours, so that every engine renders it."""
    mesh = _mesh(shape, name)
    palette, chosen = np.unique(shape.colours.round(4), axis=0, return_inverse=True)
    for colour in palette:
        material = bpy.data.materials.new(name)
        material.diffuse_color, material.roughness, material.specular_intensity = (*colour, 1), 1, 0
        # From Blender 5.0 every material has nodes.
        for node in material.node_tree.nodes if material.node_tree else ():
            if node.type == "BSDF_PRINCIPLED":
                node.inputs["Base Color"].default_value, node.inputs["Roughness"].default_value = (*colour, 1), 1
        mesh.materials.append(material)
    mesh.polygons.foreach_set("material_index", chosen.ravel().astype(np.int32))
    item = bpy.data.objects.new(name, mesh)
    scene.collection.objects.link(item)
    return item


def add_shape(scene: bpy.types.Scene, shape: Shape) -> bpy.types.Object:
    count, mesh = len(shape.triangles), _mesh(shape, "Picture")
    colours = np.repeat(np.column_stack([shape.colours, np.ones(count)]), 3, axis=0)
    mesh.color_attributes.new("Colour", "FLOAT_COLOR", "CORNER").data.foreach_set("color", colours.astype("f").ravel())
    mesh.color_attributes.active_color_index = mesh.color_attributes.render_color_index = 0
    item = bpy.data.objects.new("Picture", mesh)
    scene.collection.objects.link(item)
    return item


@contextmanager
def studio(path: Path, width: int, height: int) -> Iterator[bpy.types.Scene]:
    """An empty scene with a camera. On leaving it is rendered to `path`, and deleted with all that was added."""
    with temporary_data():
        scene = bpy.data.scenes.new("Picture")
        scene.camera = bpy.data.objects.new("Picture", bpy.data.cameras.new("Picture"))
        scene.collection.objects.link(scene.camera)
        scene.world = bpy.data.worlds.new("Picture")
        scene.world.color = BACKDROP
        scene.view_settings.view_transform = "Standard"
        scene.display.shading.color_type = "VERTEX"
        scene.display.render_aa = "5"
        render = scene.render
        render.engine = "BLENDER_WORKBENCH"
        render.resolution_x, render.resolution_y, render.resolution_percentage = width, height, 100
        render.dither_intensity = 0
        render.image_settings.file_format, render.image_settings.color_mode = "PNG", "RGB"
        yield scene
        bpy.ops.render.render(scene=scene.name)
        # Not `write_still`, which takes a # in the name for the frame's number.
        result = next(image for image in bpy.data.images if image.type == "RENDER_RESULT")
        try:
            result.save_render(str(path), scene=scene)
        except RuntimeError as error:
            raise Refusal(f"Cannot write {path}: check that its folder is writable.") from error
