"""A skeleton's hierarchy as the body has it, and distances along it."""

import math
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from ..arrays import Array
from ..body.skeleton import Skeleton

Limb: TypeAlias = tuple[int, ...]
"""Upper, middle and end bone: thigh, shin and foot, or upper arm, forearm and hand. A leg may add its toe."""

Pair: TypeAlias = tuple[Limb, Limb]


def anatomical_parents(skeleton: Skeleton) -> tuple[int, ...]:
    """Each bone's parent, with a control rig's deforming bones joined into one body.

    Rigify hangs `DEF-thigh.L` from `ORG-spine`, which deforms nothing and lies exactly on `DEF-spine`; here it hangs
    from `DEF-spine`. Other rigs keep their parents. A parent may come after its child.
    """
    parents, deforms = list(skeleton.parents), skeleton.deforms
    if all(deforms) or not any(deforms):
        return skeleton.parents
    ends = np.hstack([skeleton.heads, skeleton.tails])
    tolerance = 1e-4 * np.ptp(skeleton.heads, axis=0).max()
    deforming = np.flatnonzero(deforms)
    deforming_ends = ends[deforming]

    def leads_to(start: int, bone: int) -> bool:
        while start not in (bone, -1):
            start = parents[start]
        return start == bone

    @cache
    def twins(bone: int) -> list[int]:
        return deforming[(np.abs(deforming_ends - ends[bone]) <= tolerance).all(axis=1)].tolist()

    for bone in deforming.tolist():
        above = skeleton.parents[bone]
        while above >= 0 and not deforms[above]:
            twin = next((twin for twin in twins(above) if not leads_to(twin, bone)), None)
            if twin is not None:
                parents[bone] = twin
                break
            above = skeleton.parents[above]
    return tuple(parents)


class Tree:
    """The anatomical hierarchy. With `skin_only`, branches that deform nothing or lie astray are left out."""

    def __init__(self, skeleton: Skeleton, skin_only: bool = False) -> None:
        self.skeleton = skeleton
        self.heads = skeleton.heads
        self.parents = anatomical_parents(skeleton)
        self._points = skeleton.heads.tolist()
        self._way = [(0, 0.0)] * len(self.parents)
        """Joints passed, and distance covered, on the way to each bone."""
        kept: set[int] = set()
        for bone, deforms in enumerate(skeleton.deforms):
            while (deforms or not skin_only) and bone >= 0 and bone not in kept:
                kept.add(bone)
                bone = self.parents[bone]
        self.children: list[list[int]] = [[] for _ in self.parents]
        self.bones: list[int] = []
        """Parents first."""
        for bone in sorted(kept):
            (self.children[self.parents[bone]] if self.parents[bone] >= 0 else self.bones).append(bone)
        for bone in self.bones:
            if skin_only:
                self.children[bone] = [child for child in self.children[bone] if not self._is_astray(child)]
            self.bones.extend(self.children[bone])
        self._trace_main_chains()
        self.span = max((self.reach[bone] for bone in self.bones), default=0.0)
        """Length of the longest chain."""

    def _is_astray(self, bone: int) -> bool:
        """Whether a bone deep in the tree is further from its parent than all that leads there, as bad exports are."""
        parent = self.parents[bone]
        joints, path = self._way[parent]
        hop = self.distance(parent, bone)
        # The step from a root, which may be anywhere, does not count.
        self._way[bone] = (joints + (hop > 0), path + hop) if self.parents[parent] >= 0 else (0, 0.0)
        return joints >= 6 and hop > 1.5 * path

    def _trace_main_chains(self) -> None:
        self.reach = [0.0] * len(self.parents)
        """Length of the main chain below each bone."""
        self.depth = [1] * len(self.parents)
        """Bones in that chain."""
        self._next = [-1] * len(self.parents)
        for bone in reversed(self.bones):
            best = -1.0
            for child in self.children[bone]:
                reach = self.distance(bone, child) + self.reach[child]
                # Joints count as well as length, or a far pole target would outdo the limb that it hangs from.
                weight = reach * min(self.depth[child], 3)
                if weight > best:
                    best = weight
                    self.reach[bone], self.depth[bone], self._next[bone] = reach, self.depth[child] + 1, child

    def chain(self, bone: int) -> list[int]:
        """`bone` and the main line of its descendants."""
        line = [bone]
        while self._next[line[-1]] >= 0:
            line.append(self._next[line[-1]])
        return line

    def lineage(self, bone: int) -> list[int]:
        line = []
        while bone >= 0:
            line.append(bone)
            bone = self.parents[bone]
        return line

    def branch(self, bone: int) -> list[int]:
        """`bone` and everything below it, parents first."""
        below = [bone]
        for item in below:
            below.extend(self.children[item])
        return below

    def carries(self, above: int, below: int) -> bool:
        return above in self.lineage(below)[1:]

    def fork(self, bones: Iterable[int]) -> int:
        """The lowest bone that is or carries each of `bones`; -1 if there is none."""
        first, *others = map(self.lineage, bones)
        return next((bone for bone in first if all(bone in line for line in others)), -1)

    def distance(self, a: int, b: int) -> float:
        return math.dist(self._points[a], self._points[b])

    def length(self, limb: Limb) -> float:
        return self.distance(limb[0], limb[1]) + self.distance(limb[1], limb[2])

    def centre(self, pair: Pair, joint: int) -> Array:
        """Midway between the same joint of two limbs."""
        return (self.heads[pair[0][joint]] + self.heads[pair[1][joint]]) / 2

    def is_straight(self, above: int, below: int) -> bool:
        """Whether the joints between a bone and its descendant lie in line."""
        line = self.lineage(below)
        path = sum(self.distance(a, b) for a, b in pairwise(line[: line.index(above) + 1]))
        return path <= 1.08 * self.distance(above, below)

    def is_limb(self, limb: Limb) -> bool:
        """Whether the middle joint is anywhere near the middle."""
        short, long = sorted((self.distance(limb[0], limb[1]), self.distance(limb[1], limb[2])))
        return short > 0.25 * long

    def are_alike(self, pair: Pair) -> bool:
        """Whether two limbs are apart and of much the same length."""
        short, long = sorted(map(self.length, pair))
        return not set(pair[0]) & set(pair[1]) and short > 0.7 * long
