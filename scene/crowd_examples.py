"""Example scenes for crowds, made of mannequins, targets and walls in a collection of their own."""

import cmath
import math

import bmesh
import bpy
import numpy as np
from mathutils import Matrix, Vector

from ..solvers.refusal import Refusal
from .mannequin import add_mannequin
from .scratch import select_only
from .units import metres_per_unit

MOST_CHARACTERS = 1000
_HALF_WIDTH, _THICKNESS, _WALL_HEIGHT = 0.75, 0.12, 1.1
_FRONTAGE = 1.0
"""Metres of a square's side for each character that starts on it."""


class _Set:
    """Places are x + iy in metres from the 3D cursor, and facings are directions."""

    def __init__(self, name: str) -> None:
        scene = bpy.context.scene
        self.unit, self.origin = 1 / metres_per_unit(scene), scene.cursor.location.copy()
        self._model = add_mannequin(bpy.context)
        self.collection = bpy.data.collections.new(name)
        scene.collection.children.link(self.collection)
        self.characters: list[bpy.types.Object] = []

    def _place(self, item: bpy.types.Object, place: complex, facing: complex) -> bpy.types.Object:
        item.location = self.origin + Vector((place.real, place.imag, 0)) * self.unit
        item.rotation_euler.z = cmath.phase(facing * 1j)
        self.collection.objects.link(item)
        return item

    def add(self, name: str, start: tuple[complex, complex], end: tuple[complex, complex]) -> bpy.types.Object:
        """A mannequin and its target, each at a place and a facing. They share one mesh."""
        armature, body = self._place(self._model.copy(), *start), self._model.children[0].copy()
        armature.name, armature.data, body.name = name, armature.data.copy(), f"{name} Body"
        body.parent = body.modifiers[0].object = armature
        self.collection.objects.link(body)
        target = self._place(bpy.data.objects.new(f"{name} Target", None), *end)
        target.empty_display_size = 0.25 * self.unit
        armature.footfall.goal, armature.footfall.target = "TARGET", target
        self.characters.append(armature)
        return armature

    def walls(self, spans: list[tuple[complex, complex]]) -> bpy.types.Collection:
        """A box between each pair of corners."""
        mesh, data = bmesh.new(), bpy.data.meshes.new("Walls")
        for one, other in spans:
            middle, size = (one + other) / 2, other - one
            box = Matrix.LocRotScale(
                (middle.real, middle.imag, _WALL_HEIGHT / 2), None, (abs(size.real), abs(size.imag), _WALL_HEIGHT)
            )
            bmesh.ops.create_cube(mesh, size=1, matrix=Matrix.Scale(self.unit, 4) @ box)
        mesh.to_mesh(data)
        mesh.free()
        walls, item = bpy.data.collections.new("Corridor Walls"), bpy.data.objects.new("Walls", data)
        item.location = self.origin
        walls.objects.link(item)
        self.collection.children.link(walls)
        return walls

    def finish(self) -> list[bpy.types.Object]:
        bpy.data.batch_remove([*self._model.children, self._model.data, self._model])
        select_only(self.characters, self.characters[0])
        return self.characters


def add_corridor() -> list[bpy.types.Object]:
    """The meeting of Truong et al. (2010, figure 12), with no paths drawn.

    A walks up the main corridor. B comes out of the one on A's left, and turns right, toward A.
    """
    scene, inner, outer = _Set("Corridor Corner"), _HALF_WIDTH, _HALF_WIDTH + _THICKNESS
    spans = [(complex(inner, -5.5), complex(outer, 5.5))]
    for side in (1, -1):
        spans += [(complex(-inner, side * inner), complex(-outer, side * 5.5))]
        spans += [(complex(-outer, side * inner), complex(-5.5, side * outer))]
    walls = scene.walls(spans)
    scene.add("A", (-4.6j, 1j), (4.6j, 1j)).footfall.obstacles = walls
    scene.add("B", (-3.3 + 0j, 1), (-4.6j, -1j)).footfall.obstacles = walls
    return scene.finish()


def add_square(count: int, seed: int = 0) -> list[bpy.types.Object]:
    """`count` people round the four sides of a square, each bound for some place on the side opposite."""
    if not 1 <= count <= MOST_CHARACTERS:
        raise Refusal(f"A square holds from 1 to {MOST_CHARACTERS} characters, not {count}: choose such a number.")
    scene, random, each = _Set("Square"), np.random.default_rng(seed), math.ceil(count / 4)
    half = max(each * _FRONTAGE / 2 + 1, 5)
    slots = (np.arange(each) - (each - 1) / 2) * (2 * half - 2) / each
    ends = [random.permutation(slots) for _ in range(4)]
    for number in range(count):
        way, start, end = 1j ** (number % 4), slots[number // 4], ends[number % 4][number // 4]
        places = way * complex(-half, start), way * complex(half, end)
        scene.add(f"Walker {number + 1:03}", (places[0], places[1] - places[0]), (places[1], way))
    return scene.finish()
