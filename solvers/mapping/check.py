"""Whether a map, however it was made, is one that a rig can walk with."""

from itertools import pairwise

from ..body.humanoid import SIDES
from ..body.skeleton import ARM_PARTS, LEG_PARTS, REQUIRED_ROLES, ROLES, BoneMap, Skeleton
from ..refusal import Refusal
from .tree import Tree

FIX = "in the Bones panel"


def check_map(skeleton: Skeleton, bones: BoneMap) -> None:
    """Raise `Refusal` for the first fault. Proportions and pose are the rig's own business."""
    check_tree(Tree(skeleton), bones)


def check_tree(tree: Tree, bones: BoneMap) -> None:
    skeleton = tree.skeleton
    _check_names(skeleton, bones)
    index = {role: skeleton.index[name] for role, name in bones.items()}

    def carries(upper: str, lower: str) -> bool:
        return tree.carries(index[upper], index[lower]) or index[upper] in skeleton.lineage(index[lower])

    def named(role: str) -> str:
        return f"{_label(role)} '{bones[role]}'"

    for side in SIDES:
        leg, arm = ([f"{part}.{side}" for part in parts] for parts in (LEG_PARTS, ARM_PARTS))
        for upper, lower in (("hips", leg[0]), leg[:2], leg[2:], arm[:2]):
            if upper in bones and lower in bones and not carries(upper, lower):
                raise Refusal(f"The {named(lower)} does not hang from the {named(upper)}: correct one of them {FIX}.")
        # Feet and hands may hang from the root, as IK targets do, but not carry their own limb.
        for middle, end in (leg[1:3], arm[1:]):
            if middle in bones and end in bones and carries(end, middle):
                raise Refusal(f"The {named(middle)} hangs from the {named(end)}: put them in order {FIX}.")
        for limb in (leg[:3], arm):
            if not all(role in bones for role in limb):
                continue
            length = tree.length(tuple(index[role] for role in limb))
            for upper, lower in pairwise(limb):
                if not tree.distance(index[upper], index[lower]) > 0.01 * length:
                    raise Refusal(
                        f"The {named(upper)} has no length, as the {named(lower)} starts at the same place: "
                        f"pick another bone {FIX}."
                    )
    for upper, lower in (("thigh.L", "thigh.R"), ("thigh.R", "thigh.L")):
        if carries(upper, lower):
            raise Refusal(f"The {named(lower)} hangs from the {named(upper)}: pick two separate legs {FIX}.")


def _check_names(skeleton: Skeleton, bones: BoneMap) -> None:
    used: dict[str, str] = {}
    for role, name in bones.items():
        if role not in ROLES:
            raise Refusal(f"There is no role '{role}': use {', '.join(ROLES)}.")
        if name not in skeleton.index:
            raise Refusal(f"The rig has no bone '{name}' for the {_label(role)}: pick another {FIX}.")
        if name in used:
            raise Refusal(f"'{name}' is both the {_label(used[name])} and the {_label(role)}: change one {FIX}.")
        used[name] = role
    for role in REQUIRED_ROLES:
        if role not in bones:
            raise Refusal(f"No bone is set for the {_label(role)}: pick one {FIX}.")


def _label(role: str) -> str:
    part, _, side = role.partition(".")
    return {"L": "left ", "R": "right ", "": ""}[side] + part.replace("_", " ")
