"""The blended walk, leaned into its work: the first guess, and what the character's solution stays near."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array, smoothstep
from ..blending.adapt import adapt, keep_hands_clear
from ..blending.cycles import fourier_basis, from_channels
from ..body import rotations as rot
from ..body.humanoid import ADULT, JOINT, JOINTS, OUTWARD, SIDES, pair
from ..body.motion import Motion, local_from_world, world_from_local
from ..planting.footprints import foot_angles
from ..planting.rolling import Foot
from .chain import Chain
from .pattern import AIR
from .plan import Plan

_NO_STANCES = (np.zeros((0, 2)), np.zeros((0, 2)))
_STOOP = {"pelvis bend": 0.75, "back bend": 0.14, "neck bend": -0.15, "hip bend": -2.0, "knee bend": 1.7}
_STOOP |= {"ankle bend": -0.45, "shoulder bend": -1.15, "elbow bend": 0.45}
_BOX_AHEAD = 0.04
"""From the toes to the near side of a box that waits on the floor."""


@dataclass(frozen=True)
class Guess:
    controls: Array
    """(points, freedoms)"""
    prints: Array
    """(prints, 3): X, Y and heading."""


def posed(chain: Chain, values: Array, rate: float = 1.0) -> Motion:
    """The chain at `values` (n, freedoms), with straight toes and no stances."""
    local = np.stack([chain.pose(values, joint)[1] for joint in JOINTS], axis=1)
    return Motion(chain.body, rate, chain.pose(values, "pelvis")[0], world_from_local(local), _NO_STANCES)


def staged(plan: Plan, name: str, segments: Array, shares: Array, ease: bool = False) -> Array:
    """The stages' field `name`, which holds a start and an end, at places on the spline."""
    start, end = np.array([getattr(stage, name) for stage in plan.stages])[plan.knots.stages[segments]].T
    through = plan.knots.through(segments, shares)
    return start + (end - start) * (smoothstep(through) if ease else through)


def _walk(plan: Plan, segments: Array, shares: Array) -> Array:
    """(n, freedoms): the library's walk on this body."""
    chain, body = plan.chain, plan.chain.body
    phases, stepping = staged(plan, "phases", segments, shares), staged(plan, "stepping", segments, shares)
    channels = plan.rest + stepping[:, None] * (fourier_basis(phases) @ plan.walk.series - plan.rest)
    channels[:, :3] *= body.size
    channels[:, 2] += body.hip_height - ADULT.hip_height * body.size
    ahead = 2 * plan.step * np.concatenate([[0], np.cumsum(np.diff(phases) * (stepping[1:] + stepping[:-1]) / 2)])
    if plan.model == "character" and not plan.periodic and ahead[-1]:
        ahead *= (plan.prints - 3) * plan.step / ahead[-1]
    level = np.zeros(len(phases))
    motion = Motion(body, 2.0 * len(phases), *from_channels(channels, np.outer(ahead, rot.X), level), _NO_STANCES)
    motion = keep_hands_clear(adapt(motion, level))
    local, values = local_from_world(motion.orientations), np.zeros((len(phases), len(chain.freedoms)))
    for index, freedom in enumerate(chain.freedoms):
        joints = [JOINT[name] for name in freedom.joints if name in JOINT]
        if joints and freedom.slides:
            values[:, index] = motion.pelvis[:, freedom.axis]
        elif joints:
            order = "ZXY" if joints == [0] else "YXZ"
            angles = [Rotation.from_matrix(local[:, joint]).as_euler(order) for joint in joints]
            values[:, index] = np.mean(angles, axis=0)[:, order.index("XYZ"[freedom.axis])]
    return values


def _lean(plan: Plan) -> dict[str, float]:
    """What to add to each bend: the legs lie along the ground's force, and the trunk goes into the work."""
    slope, kind = plan.chain.slope, plan.work.kind
    against, burden = plan.tilt - slope, plan.scenario["load"] / plan.chain.masses.total
    trunk = {"push": 1.9 if plan.model == "character" else 1.3, "pull": 0.75, "wind": 1.6}.get(
        kind, 0.0
    ) * against + slope
    trunk += {"backpack": 0.75, "carry": -0.55, "pick-up": -0.15}.get(kind, 0.0) * min(burden, 0.6)
    crouch = (0.2 if plan.tiptoe else 0.45) * abs(against) + 0.25 * abs(slope) + 0.25 * min(burden, 0.6)
    if plan.model == "character":
        trunk += 0.8 * max(slope, 0) + 0.1 * min(slope, 0)
    trunk, legs = min(trunk, 1.05), plan.tilt * (1.0 if against < 0 else 0.85)
    back = 0.12 * max(trunk - slope, 0) if plan.model == "character" else 0.0
    raised = 0.7 * plan.tilt * plan.tiptoe
    return {
        "pelvis bend": trunk - back,
        "back bend": back,
        "neck bend": -0.3 * (trunk + back - slope - 0.5 * min(slope, 0) + max(slope, 0) * 0.5),
        "hip bend": legs - trunk + back - crouch,
        "knee bend": 2 * crouch,
        "ankle bend": raised - legs - crouch,
        "shoulder bend": slope - trunk - back,
    }


def _lopsided(plan: Plan, phases: Array, stepping: Array) -> dict[str, Array | float]:
    """What to add for a load in one hand, or a bad leg: lean off the one, and lurch over the other."""
    scenario, side = plan.scenario, int(plan.scenario["side"] == "right")
    out, own, other = OUTWARD[side], SIDES[side], SIDES[1 - side]
    lean = out * min(scenario["load"] / plan.chain.masses.total, 0.45) * (plan.work.kind == "carry-one-hand")
    stance = np.cos(2 * np.pi * (phases - 0.72 + side / 2))
    lurch, hitch = stepping * plan.lameness * (0.4 + stance), stepping * scenario["stiffness"] * np.maximum(-stance, 0)
    return {
        "pelvis side": 0.1 * lean + out * (0.09 * hitch - 0.02 * lurch),
        "back side": 0.24 * lean - out * (0.035 * hitch + 0.06 * lurch),
        "back bend": 0.06 * lurch,
        f"hip side.{own}": -0.1 * lean + 0.04 * out * hitch,
        f"hip side.{other}": -0.1 * lean - 0.09 * out * hitch,
        f"shoulder side.{own}": 0.1 * out * lurch,
        f"shoulder side.{other}": -2.1 * lean - 0.1 * out * plan.lameness,
    }


def _braced(plan: Plan, values: Array, stooped: Array, lopsided: dict[str, Array | float]) -> Array:
    chain, work, lean = plan.chain, plan.work, _lean(plan)
    braced, held = values.copy(), [SIDES[grip.side] for grip in work.grips]
    for index, freedom in enumerate(chain.freedoms):
        name, _, side = freedom.name.partition(".")
        if name.startswith(("shoulder", "elbow")) and (side in held or plan.model != "character"):
            braced[:, index] = (work.arms if side in held else {}).get(name, values[:, index].mean())
        if name == "knee bend" and freedom.high < 1.25:
            braced[:, index] = freedom.low + (values[:, index] - freedom.low) * (freedom.high - freedom.low) / 1.1
        if name in ("back turn", "pelvis turn", "neck turn") and len(held) == 2:
            braced[:, index] *= 0.5
        braced[:, index] += lean.get(name, 0.0) + _STOOP.get(name, 0.0) * stooped * (plan.model == "character")
        braced[:, index] += lopsided.get(freedom.name, 0.0)
    braced = np.clip(braced, [f.low for f in chain.freedoms], [f.high for f in chain.freedoms])
    before, after = (posed(chain, v).positions[:, pair("foot")].mean(axis=1) for v in (values, braced))
    braced[:, [chain.index["x"], chain.index["z"]]] += (before - after)[:, [0, 2]]
    return braced


def _prints(plan: Plan, motion: Motion, segments: Array) -> Array:
    stages = [plan.stages[stage] for stage in plan.knots.stages[segments]]
    prints, counts = np.zeros((plan.prints, 3)), np.zeros(plan.prints)
    for side, joint in enumerate(pair("foot")):
        down = np.array([stage.contacts[side] != AIR for stage in stages])
        numbers, ahead = plan.footprint(np.array([stage.prints[side] for stage in stages]))
        angles = foot_angles(motion.orientations[:, joint])
        rolled = rot.turn(rot.about(rot.Z, angles[:, 0]), Foot.of(motion.body, side).ankle(angles[:, 2]))
        places = motion.positions[:, joint] - rolled - np.outer(ahead, rot.X)
        np.add.at(prints, numbers[down], np.column_stack([places[:, :2], angles[:, 0]])[down])
        np.add.at(counts, numbers[down], 1)
    return prints / np.maximum(counts, 1)[:, None]


def _prop(plan: Plan, motion: Motion, stooped: Array, resting: Array, prints: Array) -> Array:
    """(n, 3): how far the object has slid, if it is where the hands are, or on the floor while it is `resting`."""
    work = plan.work
    assert work.load
    tilted = rot.about(rot.Y, work.load.pitch)
    places = np.mean([motion.positions[:, pair("hand")[g.side]] - tilted @ g.wrist for g in work.grips], axis=0)
    if work.kind == "pick-up":
        waiting = work.load.size / 2 * [1, 0, 1] + rot.X * (
            prints[0, 0] + motion.body.soles[0].tip + _BOX_AHEAD * motion.body.size
        )
        places += np.maximum(stooped, resting)[:, None] * (waiting - places)
    return places - work.load.centre


def first_guess(plan: Plan) -> Guess:
    chain, (segments, shares) = plan.chain, plan.knots.grid(4)
    stooped = staged(plan, "stooped", segments, shares, ease=True)
    lopsided = _lopsided(plan, *(staged(plan, name, segments, shares) for name in ("phases", "stepping")))
    values = _braced(plan, _walk(plan, segments, shares), stooped + plan.work.stoop, lopsided)
    motion = posed(chain, values)
    prints = _prints(plan, motion, segments)
    if plan.work.grips:
        slid = _prop(plan, motion, stooped, staged(plan, "borne", segments, shares) < 1, prints)
        for axis, name in enumerate(("prop x", "prop y", "prop z")):
            if name in chain.index:
                values[:, chain.index[name]] = slid[:, axis]
    matrices, laps = plan.knots.matrices(plan.durations, segments, shares)
    controls = np.linalg.lstsq(matrices[0], values - np.outer(laps[0], plan.travel), rcond=None)[0]
    return Guess(controls, prints)
