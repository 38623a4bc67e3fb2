"""The order of the search: names first, and structure for whatever they leave open."""

import numpy as np

from ..body.humanoid import SIDES
from ..body.skeleton import ARM_PARTS, LEG_PARTS, REQUIRED_ROLES, ROLES, BoneMap, Skeleton
from ..refusal import Refusal
from . import anatomy
from .check import check_tree
from .limbs import candidates, mirrored_chains
from .names import Names
from .tree import Pair, Tree

HIP_WIDTH = 0.05
SHOULDER_WIDTH = 0.2
"""The least distance of a limb's first joint from the midline, in limb lengths. It tells a clavicle from an arm."""

BY_HAND = "pick its bones in the Bones panel"


def find_bones(skeleton: Skeleton) -> BoneMap:
    """The bone for each role that the rig fills. Raises `Refusal` if it is no biped."""
    if len(skeleton.names) < len(REQUIRED_ROLES):
        raise Refusal(
            f"The rig has only {len(skeleton.names)} of the {len(REQUIRED_ROLES)} bones that walking needs: "
            "give it hips and two legs, each with a thigh, a shin and a foot."
        )
    if not np.isfinite(skeleton.heads).all() or not np.ptp(skeleton.heads, axis=0).any():
        raise Refusal("The rig's bones have no size or no valid position: check the armature's scale.")
    # Controls and helpers are looked at only if the deforming bones alone make no body.
    bones = _checked(Tree(skeleton, skin_only=True)) or _checked(Tree(skeleton))
    if bones is None:
        raise Refusal(
            "The rig is not a biped, as it has no matching pair of legs with hip, knee and ankle under one body: "
            f"use a humanoid, or {BY_HAND}."
        )
    return bones


def _checked(tree: Tree) -> BoneMap | None:
    roles = _search(tree) or {}
    bones = {role: tree.skeleton.names[roles[role]] for role in ROLES if role in roles}
    try:
        check_tree(tree, bones)
    except Refusal:  # The fault is in a map that the user has never seen.
        return None
    return bones


def _search(tree: Tree) -> dict[str, int] | None:
    names = Names(tree)
    chains = mirrored_chains(tree)
    # A word that nearly every bone has is a prefix, and says nothing.
    trimmings = set(names.called("not_limbs"))
    if len(trimmings) < 0.9 * len(tree.bones):
        chains = [pair for pair in chains if pair[0][1] not in trimmings]

    named_legs = names.pair("leg")
    legs = named_legs or anatomy.choose_legs(tree, candidates(tree, chains, HIP_WIDTH))
    if legs is None:
        return None
    if anatomy.has_more_legs(tree, legs, chains):
        raise Refusal(
            "The rig is not a biped, as it stands on four or more legs with its spine level: "
            f"use a humanoid or, if it does walk on two, {BY_HAND}."
        )
    legs = anatomy.legs_left_first(tree, legs, named=named_legs is not None)
    swapped = named_legs is not None and legs != named_legs
    if len(legs[0]) == len(legs[1]) == 3:
        toed = anatomy.with_toe(tree, legs[0]), anatomy.with_toe(tree, legs[1])
        # On a leg that is otherwise well named, a last bone not called a toe is an end mark or a heel.
        if named_legs is None or all(tree.children[leg[-1]] for leg in toed):
            legs = toed

    arms = names.pair("arm")
    if arms and named_legs:
        # A capture's rest pose may have the arms anywhere, so names that are right about the legs are trusted.
        arms = arms[::-1] if swapped else arms
    elif arms := arms or anatomy.choose_arms(tree, legs, candidates(tree, chains, SHOULDER_WIDTH)):
        arms = anatomy.arms_left_first(tree, legs, arms)
    if arms and {*arms[0], *arms[1]} & {*legs[0], *legs[1]}:
        arms = None

    head = _named_head(names, legs, arms)
    # With no shoulders to start from, the top of a headless spine would pass for a head.
    if head is None and (arms or named_legs is None):
        head = anatomy.find_head(tree, legs, arms)
    upper_body = [arm[0] for arm in arms or ()] + ([] if head is None else [head])
    hips = anatomy.find_hips(tree, legs, upper_body, names.called("hips"))
    if hips is None:
        return None
    roles = {"hips": hips} | _roles(LEG_PARTS, legs) | _roles(ARM_PARTS, arms)
    return roles if head is None or head in roles.values() else roles | {"head": head}


def _named_head(names: Names, legs: Pair, arms: Pair | None) -> int | None:
    """The most plainly named head that grows from the trunk, which a control or a look-at target does not."""
    tree = names.tree
    trunk = tree.fork(limb[0] for limb in arms or legs)
    limbs = [limb[0] for limb in (*legs, *(arms or ()))]
    heads = [
        bone
        for bone in names.called("head")
        if not any(tree.carries(limb, bone) or tree.carries(bone, limb) for limb in limbs)
        and tree.fork((bone, trunk)) in tree.lineage(trunk)[:2]
    ]
    # "forehead" and "HeadTop" are parts of a head that may itself be called something else.
    return next((bone for bone in heads if names.is_plain(bone, "head", legs[0][0])), None)


def _roles(parts: tuple[str, ...], pair: Pair | None) -> dict[str, int]:
    return {
        f"{part}.{side}": bone
        for side, limb in zip(SIDES, pair or (), strict=False)
        for part, bone in zip(parts, limb, strict=False)
    }
