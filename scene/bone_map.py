"""The bone map stored with a character, as `Object.footfall.bones`."""

import json

import bpy
from bpy.props import IntProperty, StringProperty

from ..solvers.body.skeleton import ROLES, BoneMap, Skeleton
from ..solvers.refusal import Refusal

VERSION = 1
FIELDS = {role: role.replace(".", "_").lower() for role in ROLES}
"""The property that holds each role's bone: `thigh_l` for `thigh.L`."""


class BoneMapSettings(bpy.types.PropertyGroup):
    __annotations__ = {
        "version": IntProperty(options={"HIDDEN"}, description="Format of this map; 0 until first stored"),
        "found": StringProperty(options={"HIDDEN"}, description="The map as it was found, to tell if it was edited"),
        **{
            field: StringProperty(
                name=role.replace("_", " ").title(),
                description=f"The bone that is the {role}. Left and right are the character's own",
                override={"LIBRARY_OVERRIDABLE"},
            )
            for role, field in FIELDS.items()
        },
    }


CLASSES = (BoneMapSettings,)


def stored_map(armature: bpy.types.Object) -> BoneMap:
    """What the panel shows, unchecked; empty if the rig is not mapped."""
    settings = armature.footfall.bones
    return {role: name for role, field in FIELDS.items() if (name := getattr(settings, field))}


def search_map(skeleton: Skeleton) -> BoneMap:
    """A saved preset that fits, or else the automatic search."""
    from ..solvers.mapping import find_bones
    from .bone_presets import fitting_preset

    return fitting_preset(skeleton) or find_bones(skeleton)


def ensure_map(armature: bpy.types.Object) -> BoneMap:
    """The stored map, checked, or else a new one. Stores nothing, so that a later refusal leaves the scene as it is."""
    from ..solvers.mapping import check_map
    from .skeleton import read_skeleton

    settings = armature.footfall.bones
    if settings.version > VERSION:
        raise Refusal("This rig was mapped by a newer Footfall: update the add-on, or press Find Bones.")
    skeleton, bones = read_skeleton(armature), stored_map(armature)
    if bones:
        try:
            check_map(skeleton, bones)
        except Refusal:
            if settings.found != _fingerprint(bones):
                raise
        else:
            return bones
    return search_map(skeleton)


def store_map(armature: bpy.types.Object, bones: BoneMap, automatic: bool | None = None) -> None:
    """Keep `bones` with the character.

    An `automatic` map is found anew if it stops fitting; the user's own never is. By default a new map counts as
    automatic and the stored one stays what it was, so storing the result of `ensure_map` is always right.
    """
    if automatic is None and bones == stored_map(armature):
        return
    settings = armature.footfall.bones
    for role, field in FIELDS.items():
        setattr(settings, field, bones.get(role, ""))
    settings.version = VERSION
    settings.found = "" if automatic is False else _fingerprint(bones)


def _fingerprint(bones: BoneMap) -> str:
    return json.dumps(bones, sort_keys=True)
