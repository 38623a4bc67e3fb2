"""The mannequin's bones: the standard adult in an A-pose, facing +X with +Y to its left, in metres."""

from dataclasses import dataclass, replace
from math import asin, radians, sqrt

from mathutils import Matrix, Vector

from ...solvers.body.humanoid import ADULT, ADULT_HEIGHT, JOINT

FORWARD, LEFT, UP = Vector((1, 0, 0)), Vector((0, 1, 0)), Vector((0, 0, 1))

ARM_SPREAD = radians(40)
ELBOW_BEND = radians(12)
KNEE_LEAD = 0.018
"""How far the knee is ahead of the line from the hip to the ankle, which tells IK which way it bends."""
PALM = 0.092

FINGERS = {
    # Knuckle along and across the palm, length, and fan toward the thumb.
    "f_index": (0.094, 0.029, 0.080, radians(5)),
    "f_middle": (0.097, 0.0095, 0.088, 0.0),
    "f_ring": (0.094, -0.0095, 0.082, radians(-4)),
    "f_pinky": (0.087, -0.028, 0.066, radians(-9)),
}


@dataclass(frozen=True)
class Bone:
    name: str
    parent: str
    head: Vector
    tail: Vector
    front: Vector
    """The side of the bone that its piece faces."""
    connected: bool = True

    @property
    def length(self) -> float:
        return (self.tail - self.head).length

    @property
    def frame(self) -> Matrix:
        """At the head, with Z along the bone and X toward its front."""
        along = (self.tail - self.head).normalized()
        side = along.cross(self.front).normalized()
        return Matrix.Translation(self.head) @ Matrix((side.cross(along), side, along)).transposed().to_4x4()


def other_side(name: str) -> str:
    return name[:-1] + "R" if name.endswith(".L") else name


def _offset(joint: str) -> Vector:
    return Vector(ADULT.offsets[JOINT[joint]])


def _chain(names: list[str], parent: str, points: list[Vector], front: Vector = FORWARD) -> list[Bone]:
    parents = [parent, *names]
    return [Bone(name, parents[i], points[i], points[i + 1], front, i > 0) for i, name in enumerate(names)]


def _leg() -> list[Bone]:
    sole, thigh, shin = ADULT.soles[0], _offset("shin.L").length, _offset("foot.L").length
    ankle = _offset("thigh.L") + UP * sole.depth
    knee = ankle + Vector((KNEE_LEAD, 0, sqrt(shin**2 - KNEE_LEAD**2)))
    hip = knee + Matrix.Rotation(-asin(KNEE_LEAD / thigh), 3, "Y") @ UP * thigh
    ball = ankle + _offset("toe.L")
    tip = Vector((sole.tip, ball.y, ball.z))
    *upper, foot, toe = _chain(["thigh.L", "shin.L", "foot.L", "toe.L"], "spine", [hip, knee, ankle, ball, tip])
    return [*upper, replace(foot, front=UP), replace(toe, front=UP)]


def _trunk(hip_height: float) -> list[Bone]:
    pelvis = UP * hip_height
    waist = pelvis + _offset("spine")
    chest = waist + _offset("chest")
    neck = chest + _offset("neck")
    head = neck + _offset("head")
    points = [pelvis, waist, waist.lerp(chest, 0.5), chest, neck, neck.lerp(head, 0.5), head]
    names = ["spine", *(f"spine.{number:03}" for number in range(1, 7))]
    return _chain(names, "root", [*points, Vector((head.x, 0, ADULT_HEIGHT))])


def _arm(chest: Vector) -> list[Bone]:
    clavicle = chest + _offset("clavicle.L")
    shoulder = clavicle + _offset("upper_arm.L")
    upper = Matrix.Rotation(ARM_SPREAD, 3, "X")
    lower = upper @ Matrix.Rotation(-ELBOW_BEND, 3, "Y")
    elbow = shoulder + upper @ _offset("forearm.L")
    wrist = elbow + lower @ _offset("hand.L")
    return [
        Bone("shoulder.L", "spine.003", clavicle, shoulder, FORWARD, connected=False),
        *_chain(
            ["upper_arm.L", "forearm.L", "hand.L"], "shoulder.L", [shoulder, elbow, wrist, wrist - lower @ UP * PALM]
        ),
    ]


def _fingers(hand: Bone) -> list[Bone]:
    """Relaxed. In the hand's frame X is toward the thumb and Y out of the palm."""
    digits = {"thumb": [Vector(p) for p in ((0.016, 0.006, 0.018), (0.042, 0.017, 0.048), (0.052, 0.026, 0.077))]}
    digits["thumb"].append(Vector((0.054, 0.034, 0.103)))
    for name, (along, across, length, fan) in FINGERS.items():
        points = digits[name] = [Vector((across, 0, along))]
        for share, curl in ((0.43, 10), (0.3, 28), (0.27, 42)):
            turn = Matrix.Rotation(fan, 3, "Y") @ Matrix.Rotation(-radians(curl), 3, "X")
            points.append(points[-1] + turn @ UP * length * share)
    frame = hand.frame
    return [
        bone
        for name, points in digits.items()
        for bone in _chain(
            [f"{name}.{number:02}.L" for number in (1, 2, 3)],
            hand.name,
            [frame @ point for point in points],
            frame.to_3x3() @ (-FORWARD if name == "thumb" else LEFT),
        )
    ]


def _mirrored(bone: Bone) -> Bone:
    head, tail, front = (Vector((v.x, -v.y, v.z)) for v in (bone.head, bone.tail, bone.front))
    return Bone(other_side(bone.name), other_side(bone.parent), head, tail, front, bone.connected)


def mannequin_bones() -> dict[str, Bone]:
    """By name, parents first."""
    leg = _leg()
    trunk = _trunk(leg[0].head.z)
    arm = _arm(trunk[3].head)
    left = [*arm, *_fingers(arm[-1]), *leg]
    root = Bone("root", "", Vector(), -FORWARD * 0.3, -UP, connected=False)
    return {bone.name: bone for bone in (root, *trunk, *left, *map(_mirrored, left))}
