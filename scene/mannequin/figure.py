"""Turns the mannequin's bones and pieces into an armature and one skinned mesh."""

from itertools import pairwise

import bmesh
import bpy
import numpy as np
from mathutils import Matrix

from ...solvers.body.humanoid import ADULT_HEIGHT
from ...solvers.refusal import Refusal
from ..scratch import leave_mode, select_only
from .pieces import Piece, mannequin_pieces
from .skeleton import Bone, mannequin_bones

MIN_HEIGHT, MAX_HEIGHT = 0.05, 100.0

MATERIALS = {"Mannequin Maple": (0.80, 0.56, 0.31, 1.0), "Mannequin Walnut": (0.20, 0.095, 0.05, 1.0)}
ROUGHNESS = 0.42


def _material(name: str) -> bpy.types.Material:
    if material := bpy.data.materials.get((name, None)):
        return material
    material = bpy.data.materials.new(name)
    material.diffuse_color, material.roughness = MATERIALS[name], ROUGHNESS
    if material.node_tree is None:  # Before Blender 5.0.
        material.use_nodes = True
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = MATERIALS[name]
    shader.inputs["Roughness"].default_value = ROUGHNESS
    return material


def _add_bones(armature: bpy.types.Object, bones: dict[str, Bone], placing: Matrix) -> None:
    bpy.ops.object.mode_set(mode="EDIT")
    edit_bones = armature.data.edit_bones
    for bone in bones.values():
        made = edit_bones.new(bone.name)
        made.head, made.tail = placing @ bone.head, placing @ bone.tail
        # As in Rigify, a positive turn about X bends a joint the way it goes.
        bends_forward = bone.name.startswith(("spine", "upper_arm", "forearm", "hand", "f_", "thumb", "toe"))
        made.align_roll(placing @ (bone.front if bends_forward else -bone.front).normalized())
        made.parent = edit_bones.get(bone.parent)
        made.use_connect = bone.connected
        made.use_deform = bool(bone.parent)
    bpy.ops.object.mode_set(mode="OBJECT")


def _weights(piece: Piece, height: float, bones: dict[str, Bone]) -> dict[str, float]:
    """A piece of several bones is upright, and passes from one to the next across their joints."""
    if len(piece.bones) == 1:
        return {piece.bones[0]: 1.0}
    joints = np.array([bones[name].head.z for name in piece.bones[1:]])
    reach = np.diff(joints).min()
    passed = np.concatenate([[1], np.clip((height - joints) / reach + 0.5, 0, 1), [0]])
    return {name: float(weight) for name, weight in zip(piece.bones, -np.diff(passed), strict=True) if weight > 0}


def _add_piece(mesh: bmesh.types.BMesh, piece: Piece, bones: dict[str, Bone], groups: dict[str, int]) -> None:
    rings = [[mesh.verts.new(point) for point in ring] for ring in piece.rings[1:-1]]
    first, last = (mesh.verts.new(ring[0]) for ring in piece.rings[[0, -1]])
    skin = mesh.verts.layers.deform.active
    for ring in ([first], *rings, [last]):
        for name, weight in _weights(piece, ring[0].co.z, bones).items():
            for vertex in ring:
                vertex[skin][groups[name]] = weight
    for i in range(len(rings[0])):
        quads = [(below[i - 1], below[i], above[i], above[i - 1]) for below, above in pairwise(rings)]
        for corners in ((first, rings[0][i], rings[0][i - 1]), *quads, (last, rings[-1][i - 1], rings[-1][i])):
            face = mesh.faces.new(corners)
            face.smooth, face.material_index = True, piece.material


def _body(bones: dict[str, Bone], placing: Matrix) -> bpy.types.Object:
    body = bpy.data.objects.new("Mannequin Body", bpy.data.meshes.new("Mannequin Body"))
    for name in MATERIALS:
        body.data.materials.append(_material(name))
    groups = {name: body.vertex_groups.new(name=name).index for name, bone in bones.items() if bone.parent}
    mesh = bmesh.new()
    mesh.verts.layers.deform.verify()
    for piece in mannequin_pieces(bones):
        _add_piece(mesh, piece, bones, groups)
    for edge in mesh.edges:
        edge.smooth = sum(all(corner.co.z == 0 for corner in face.verts) for face in edge.link_faces) != 1
    mesh.transform(placing)
    mesh.normal_update()
    mesh.to_mesh(body.data)
    mesh.free()
    return body


def add_mannequin(context: bpy.types.Context, height: float = ADULT_HEIGHT) -> bpy.types.Object:
    """Stand a mannequin `height` metres tall on the 3D cursor, facing -Y. Its armature is returned, and is active."""
    if not MIN_HEIGHT <= height <= MAX_HEIGHT:
        raise Refusal(f"A mannequin's height must be between {MIN_HEIGHT:g} and {MAX_HEIGHT:g} m, not {height:g}.")
    scale = height / ADULT_HEIGHT / context.scene.unit_settings.scale_length
    placing = Matrix(((0, 1, 0), (-1, 0, 0), (0, 0, 1))).to_4x4() @ Matrix.Scale(scale, 4)
    bones = mannequin_bones()
    leave_mode()

    armature = bpy.data.objects.new("Mannequin", bpy.data.armatures.new("Mannequin"))
    armature.data.display_type = "STICK"
    armature.location = context.scene.cursor.location
    active = context.view_layer.active_layer_collection
    # Bones can only be added to an armature that is visible, in a collection of this file.
    usable = active.is_visible and active.collection.is_editable and not active.collection.override_library
    collection = active.collection if usable else context.scene.collection
    collection.objects.link(armature)
    select_only([armature], armature)
    _add_bones(armature, bones, placing)

    body = _body(bones, placing)
    body.parent = armature
    body.modifiers.new("Armature", "ARMATURE").object = armature
    collection.objects.link(body)
    context.view_layer.update()
    return armature
