"""Copies of one character, which a crowd is mostly made of, measured only once."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.fitting.channels import carried
from .bone_map import stored_map
from .rigs import REFERENCE_POSE, Rig, read_rig
from .scratch import overridden
from .units import metres_per_unit

_FLAGS = ("use_connect", "use_inherit_rotation", "use_local_location", "use_deform")


def _digest(items: bpy.types.bpy_prop_collection, name: str, width: int = 1, kind: type = np.float32) -> bytes:
    values: Array = np.empty(len(items) * width, kind)
    items.foreach_get(name, values)
    return hashlib.sha256(values.tobytes()).digest()


def _skin_likeness(mesh: bpy.types.Object, armature: bpy.types.Object) -> tuple[object, ...]:
    # Only Blender knows what other modifiers, or shape keys that are not shared, make of a mesh.
    plain = all(modifier.type == "ARMATURE" for modifier in mesh.modifiers) and mesh.parent_type == "OBJECT"
    placing = np.round(armature.matrix_world.inverted_safe() @ mesh.matrix_world, 4) + 0.0
    shape = _digest(mesh.data.vertices, "co", 3), mesh.data.shape_keys, tuple(mesh.vertex_groups.keys())
    return None if plain else mesh, placing.tobytes(), *shape


class Twins:
    """Remembers each measured rig under all that its measurements depend on."""

    def __init__(self, armatures: Sequence[bpy.types.Object]) -> None:
        bpy.context.view_layer.update()
        self._known: dict[tuple[object, ...], Rig] = {}
        self._skins = defaultdict(list)
        for item in bpy.context.scene.objects:
            for owner in {item.find_armature(), item.parent} if item.type == "MESH" else ():
                self._skins[owner].append(item)
        self._likenesses = {armature: self._likeness(armature) for armature in armatures}

    @contextmanager
    def at_rest(self) -> Iterator[None]:
        """Put those to be measured in their rest pose together, since each change costs a pass over the scene."""
        firsts = {likeness: armature for armature, likeness in reversed(self._likenesses.items())}
        carried_by_bones = any(item.constraints or item.parent for item in self._likenesses)
        with ExitStack() as stack:
            for armature in () if carried_by_bones else firsts.values():
                # A rig that does not stand at rest is measured from its motion.
                stands = armature.footfall.version and REFERENCE_POSE not in armature
                if armature.data.is_editable and armature.data.users == 1 and (stands or not armature.animation_data):
                    stack.enter_context(overridden(armature.data, pose_position="REST"))
            yield

    def _likeness(self, armature: bpy.types.Object) -> tuple[object, ...]:
        bones = armature.data.bones
        return (
            tuple((bone.name, bone.parent and bone.parent.name) for bone in bones),
            _digest(bones, "matrix_local", 16),
            _digest(bones, "tail_local", 3),
            *(_digest(bones, flag, kind=bool) for flag in _FLAGS),
            tuple(stored_map(armature).items()),
            armature.footfall.bones.version,
            frozenset(_skin_likeness(mesh, armature) for mesh in self._skins[armature]),
        )

    def read(self, armature: bpy.types.Object) -> Rig:
        """As `read_rig`."""
        if REFERENCE_POSE in armature:
            return read_rig(armature)
        likeness = self._likenesses[armature]
        if likeness in self._known and (copy := self._moved(self._known[likeness], armature)):
            return copy
        rig = read_rig(armature)
        if not (rig.standing - np.eye(4)).any():
            self._known[likeness] = rig
        return rig

    @staticmethod
    def _moved(rig: Rig, armature: bpy.types.Object) -> Rig | None:
        """`rig` for its copy `armature`, if that is only moved, turned about Z or scaled evenly."""
        world = np.array(armature.matrix_world)
        world[:3] *= metres_per_unit(bpy.context.scene)
        move = world @ np.linalg.inv(rig.armature.world)
        scale = float(np.cbrt(np.linalg.det(move[:3, :3])))
        if not scale > 1e-6:
            return None
        turn = move[:3, :3] / scale
        if not np.allclose([*(turn @ turn.T), turn[2]], [*np.eye(3), (0, 0, 1)], atol=1e-5):
            return None
        fit, skeleton = rig.fit, rig.fit.skeleton
        fit = replace(
            fit,
            body=fit.body.scaled(scale),
            skeleton=replace(skeleton, heads=carried(move, skeleton.heads), tails=carried(move, skeleton.tails)),
            turns=fit.turns @ turn.T,
            fingers={bone: (hand, own @ turn.T) for bone, (hand, own) in fit.fingers.items()},
        )
        return replace(rig, object=armature, armature=replace(rig.armature, world=world), fit=fit)
