"""The physics of each character's action, drawn in the viewport: nothing is added to the scene."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bpy
from mathutils import Matrix, Vector

from .physics_record import PHYSICS, faults, read_record

COM, ZMP, SUPPORT = (0.15, 0.55, 1.0), (1.0, 0.85, 0.1), (0.2, 0.85, 0.35)
FORCE, FAULT = (1.0, 1.0, 1.0), (1.0, 0.1, 0.1)
_TRAIL = 45
"""Frames before and after the current one."""
_ARROW = 0.8
"""An adult's weight is drawn this many metres long."""
_handlers: list[Any] = []


@dataclass(frozen=True)
class Stroke:
    shape: str
    """LINE_STRIP, or TRI_FAN for a filled polygon."""
    points: list[Vector]
    colour: tuple[float, ...]
    width: float = 2.0


def _points(record: Any, name: str, first: int, end: int) -> list[Vector]:
    values = record[name][3 * first : 3 * end]
    return [Vector(values[index : index + 3]) for index in range(0, len(values), 3)]


def _diamond(centre: Vector, radius: float) -> list[Vector]:
    """One line over the twelve edges of an octahedron."""
    x, y, z = (Vector(row) * radius for row in Matrix.Identity(3))
    return [centre + way for way in (x, y, -x, -y, x, z, -x, -z, y, z, -y, -z, x)]


def _strokes(record: Any, row: int, faulty: set[str]) -> Iterator[Stroke]:
    size, count = record["size"], len(record["margin"])
    (com,), (zmp,), (force,) = (_points(record, name, row, row + 1) for name in ("com", "zmp", "force"))
    corners = _points(record, "corners", record["starts"][row], record["starts"][row + 1])
    for name, colour in (("com", COM), ("zmp", ZMP)):
        yield Stroke(
            "LINE_STRIP", _points(record, name, max(row - _TRAIL, 0), min(row + _TRAIL + 1, count)), (*colour, 0.6), 1.5
        )
    yield Stroke("LINE_STRIP", _diamond(com, 0.03 * size), (*COM, 1), 3)
    support = FAULT if "falls" in faulty else SUPPORT
    if corners:
        yield Stroke("TRI_FAN", corners, (*support, 0.3))
        yield Stroke("LINE_STRIP", corners + corners[:1], (*support, 1))
    yield Stroke("LINE_STRIP", _diamond(zmp, 0.02 * size), (*(FAULT if "falls" in faulty else ZMP), 1), 3)
    arrow = force * (_ARROW * size / record["weight"])
    barb, tip = arrow.orthogonal().normalized() * arrow.length / 30, zmp + arrow
    points = [zmp, tip, tip - arrow / 12 + barb, tip - arrow / 12 - barb, tip]
    yield Stroke("LINE_STRIP", points, (*(FAULT if "slips" in faulty else FORCE), 1), 3)


def strokes(armature: bpy.types.Object, frame: float) -> list[Stroke]:
    """What to draw for `frame`: nothing outside the measured frames."""
    record = read_record(armature, PHYSICS)
    if record is None:
        return []
    (first, last), count = record["frames"], len(record["margin"])
    if not first - 0.5 <= frame <= last + 0.5:
        return []
    row = min(max(round((frame - first) / (last - first) * (count - 1)), 0), count - 1)
    found = list(_strokes(record, row, {kind for kind, start, end in faults(record) if start <= round(frame) <= end}))
    if "world" in record:
        moved = armature.matrix_world @ Matrix([record["world"][k : k + 4] for k in (0, 4, 8, 12)]).inverted_safe()
        found = [Stroke(s.shape, [moved @ point for point in s.points], s.colour, s.width) for s in found]
    return found


def _paint(stroke: Stroke) -> None:
    import gpu
    from gpu_extras.batch import batch_for_shader

    filled, points = stroke.shape == "TRI_FAN", stroke.points
    shader = gpu.shader.from_builtin("UNIFORM_COLOR" if filled else "POLYLINE_UNIFORM_COLOR")
    shader.bind()
    shader.uniform_float("color", stroke.colour)
    if filled:
        # Metal has no fans.
        fan = [(0, index, index + 1) for index in range(1, len(points) - 1)]
        batch_for_shader(shader, "TRIS", {"pos": points}, indices=fan).draw(shader)
    else:
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", stroke.width * bpy.context.preferences.system.pixel_size)
        batch_for_shader(shader, stroke.shape, {"pos": points}).draw(shader)


def _draw() -> None:
    import gpu

    context = bpy.context
    if not context.space_data.overlay.show_overlays:
        return
    shown = [item for item in context.visible_objects if item.type == "ARMATURE" and item.footfall_physics.show]
    gpu.state.blend_set("ALPHA")
    for armature in shown:
        for stroke in strokes(armature, context.scene.frame_current_final):
            _paint(stroke)
    gpu.state.blend_set("NONE")


CLASSES = ()


def attach() -> None:
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def detach() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
