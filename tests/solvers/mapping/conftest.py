import numpy as np
import pytest

from footfall.solvers.body.skeleton import ROLES, Skeleton


class Figure:
    """A made-up rig that faces -Y. Its bones are named for their roles, so the right map is known."""

    def __init__(self, spine=3, legs=0.9, toes=True, arms=True, head=True, droop=0.0, twist=False, fingers=False):
        self.bones = {}
        self.hip = hip = legs + 0.08
        self.add("root", None, (0, 0, 0))
        self.add("hips", "root", (0, 0, hip + 0.04))
        heights = np.linspace(hip + 0.12, hip + 0.36, spine)
        self.chest = self.chain("spine", "hips", [(0, 0.01, z) for z in heights])
        if head:
            self.add("neck", self.chest, (0, 0.01, hip + 0.54))
            self.add("head", "neck", (0, 0, hip + 0.63))
        for side, x in (("L", 1), ("R", -1)):
            leg = [(0.1 * x, 0, hip), (0.1 * x, -0.02 * legs, 0.08 + 0.49 * legs), (0.1 * x, 0, 0.08)]
            self.limb(("thigh", "shin", "foot"), side, "hips", leg, twist)
            if toes:
                self.add(f"toe.{side}", f"foot.{side}", (0.1 * x, -0.13 * legs**0.5, 0.02))
            if arms:
                self.add(f"clavicle.{side}", self.chest, (0.03 * x, 0, hip + 0.48))
                shoulder, out = np.array((0.18 * x, 0, hip + 0.48)), np.array((x * np.cos(droop), 0, -np.sin(droop)))
                arm = [shoulder, shoulder + 0.29 * out + (0, 0.01, 0), shoulder + 0.55 * out]
                self.limb(("upper_arm", "forearm", "hand"), side, f"clavicle.{side}", arm, twist)
                for finger in range(4 * fingers):
                    points = [arm[2] + along * out + (0, 0.02 * finger - 0.03, 0) for along in (0.09, 0.13, 0.16)]
                    self.chain(f"finger{finger}.{side}", f"hand.{side}", points)

    def add(self, name, parent, point):
        self.bones[name] = (parent, np.array(point, dtype=float))

    def chain(self, name, parent, points):
        for number, point in enumerate(points):
            self.add(f"{name}.{number}", parent, point)
            parent = f"{name}.{number}"
        return parent

    def mirrored(self, name, parent, start, end, count):
        for side, x in (("L", 1), ("R", -1)):
            self.chain(f"{name}.{side}", parent.format(side), np.linspace(start, end, count) * (x, 1, 1))

    def limb(self, parts, side, parent, points, twist):
        for place, part in enumerate(parts):
            self.add(f"{part}.{side}", parent, points[place])
            parent = f"{part}.{side}"
            if twist and place < 2:
                parent = self.chain(f"{part}_twist.{side}", parent, [np.add(*points[place : place + 2]) / 2])

    def skeleton(self, rename=str, transform=None):
        names = list(self.bones)
        heads = (
            np.array([point for _, point in self.bones.values()]) @ (np.eye(3) if transform is None else transform).T
        )
        parents = tuple(names.index(parent) if parent else -1 for parent, _ in self.bones.values())
        return Skeleton(tuple(map(rename, names)), parents, heads, heads + (0, 0, 0.01), (True,) * len(names))

    def meaningless(self, name):
        return f"Bone.{list(self.bones).index(name):03}"

    def expected(self, rename=str):
        return {role: rename(role) for role in ROLES if role in self.bones}


@pytest.fixture(scope="session")
def figure():
    return Figure
