"""A rig's bones as plain arrays, and the roles that Footfall gives them."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from .basics import SIDES

if TYPE_CHECKING:
    from ..arrays import Array

LEG_PARTS = ("thigh", "shin", "foot", "toe")
ARM_PARTS = ("upper_arm", "forearm", "hand")
ROLES = ("hips", "head", *(f"{part}.{side}" for parts in (LEG_PARTS, ARM_PARTS) for side in SIDES for part in parts))
REQUIRED_ROLES = ("hips", *(f"{part}.{side}" for side in SIDES for part in LEG_PARTS[:3]))

BoneMap: TypeAlias = dict[str, str]
"""The bone's name for each role that the rig fills. Spine, neck, clavicles and fingers follow from the hierarchy."""


def lineage(parents: tuple[int, ...], bone: int) -> list[int]:
    """`bone`, its parent, and so on to the root."""
    line = []
    while bone >= 0:
        line.append(bone)
        bone = parents[bone]
    return line


@dataclass(frozen=True)
class Skeleton:
    """A rig in one pose, in the world's axes and in metres. Parents come before their children."""

    names: tuple[str, ...]
    parents: tuple[int, ...]
    """-1 for a bone with no parent."""
    heads: "Array"
    """(bones, 3)"""
    tails: "Array"
    """(bones, 3). Importers invent tails, so they are a last resort."""
    deforms: tuple[bool, ...]

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: bone for bone, name in enumerate(self.names)}

    @cached_property
    def children(self) -> tuple[tuple[int, ...], ...]:
        children: list[list[int]] = [[] for _ in self.names]
        for bone, parent in enumerate(self.parents):
            if parent >= 0:
                children[parent].append(bone)
        return tuple(map(tuple, children))

    def lineage(self, bone: int) -> list[int]:
        return lineage(self.parents, bone)

    def descendants(self, bone: int) -> list[int]:
        """Everything below `bone`, parents first."""
        below = list(self.children[bone])
        for child in below:
            below.extend(self.children[child])
        return below
