"""Which limbs are the legs and the arms, where the hips and the head are, and which side is the left."""

import math

import numpy as np

from ..arrays import Array, unit
from .limbs import SHORTEST_LIMB, Candidate, Chains, has_digits
from .tree import Limb, Pair, Tree

USUAL_FRONT = np.array([0.0, -1.0, 0.01])
"""For legs that show no front: Blender's own, or face up for a figure that lies along it."""


def upward(tree: Tree, legs: Pair) -> Array:
    return unit(tree.centre(legs, 0) - tree.centre(legs, 2))


def choose_legs(tree: Tree, found: list[Candidate]) -> Pair | None:
    """The pair that the rest of the body would stand on."""
    best, best_score = None, 0.0
    forks = [tree.fork(limb[0] for limb in candidate.pair) for candidate in found]
    for candidate, fork in zip(found, forks, strict=True):
        pair = candidate.pair
        length, up = tree.length(pair[0]), upward(tree, pair)
        top, bottom = tree.centre(pair, 0) @ up, tree.centre(pair, 2) @ up
        above = tree.lineage(fork)
        heights = tree.heads[[bone for bone in tree.branch(above[-1]) if bone not in above[1:]]] @ up
        size = np.ptp(heights)
        clearance = (bottom - heights.min()) / max(size, 1e-12)
        if top - bottom < 0.75 * length or length < SHORTEST_LIMB * size or clearance > 0.3:
            continue
        if tree.distance(pair[0][2], pair[1][2]) - tree.distance(pair[0][0], pair[1][0]) > length:
            continue  # Splayed like fins, or like arms at rest.
        has_trunk = heights.max() - top > 0.2 * length
        has_toes = _toeward(tree, pair, up).any()
        score = candidate.fit + 0.5 * length / size - clearance + 0.3 * up[2] + 0.4 * has_trunk + 0.15 * has_toes
        # Legs branch off first: arms, ears and wings grow further up the same tree.
        score -= 0.25 * len(set(above[1:]) & set(forks))
        if score > best_score:
            best, best_score = pair, score
    return best


def has_more_legs(tree: Tree, legs: Pair, chains: list[Chains]) -> bool:
    """Whether another pair of chains comes down to the same floor, well in front of the legs or behind them."""
    # Whole chains are compared, since a beast's leg has more segments than a `Limb`.
    fork = tree.fork(leg[0] for leg in legs)
    firsts = [next((bone for bone in tree.lineage(leg[0]) if tree.parents[bone] == fork), leg[0]) for leg in legs]
    soles = tree.heads[[tree.chain(leg[2])[-1] for leg in legs]].mean(axis=0)
    top = tree.heads[firsts].mean(axis=0)
    up, length = unit(top - soles), float(np.linalg.norm(top - soles))
    for first, second in chains:
        start, tip = ((tree.heads[first[end]] + tree.heads[second[end]]) / 2 for end in (0, -1))
        level = float(np.linalg.norm(_across(start - top, up)))
        if (
            len(first) > 2
            and unit(start - tip) @ up > 0.8
            and (start - tip) @ up > 0.5 * length
            and abs((tip - soles) @ up) < 0.45 * length
            and level > max(0.6 * length, 1.5 * abs((start - top) @ up))
        ):
            return True
    return False


def choose_arms(tree: Tree, legs: Pair, found: list[Candidate]) -> Pair | None:
    """The pair high on the trunk that is most like arms, and least like wings, hair or a cape. Legs are left first."""
    up, pelvis = upward(tree, legs), tree.centre(legs, 0)
    front = np.cross(_leftward(tree, legs), up)
    best, best_score = None, 0.0
    for candidate in found:
        pair = candidate.pair
        trunk = tree.centre(pair, 0) - pelvis
        height, length = float(trunk @ up), tree.length(pair[0])
        if height < 0.2 * tree.length(legs[0]) or length < 0.35 * height or tree.fork((legs[0][0], pair[0][0])) < 0:
            continue
        if abs(_leftward(tree, pair) @ _leftward(tree, legs)) < 0.7:
            continue
        narrow = max(0.4 - tree.distance(pair[0][0], pair[1][0]) / height, 0)
        behind = max(-float(trunk @ front) / height, 0)
        score = candidate.fit + 0.3 * has_digits(tree, pair[0][2]) - 0.3 * abs(math.log(length / height))
        score += 0.1 - narrow - 0.5 * behind
        if score > best_score:
            best, best_score = pair, score
    return best


def with_toe(tree: Tree, leg: Limb) -> Limb:
    """`leg` and the one bone that carries the front of its foot, if there is one."""
    foot, least = leg[2], 0.04 * tree.length(leg)
    toe = next((bone for bone in tree.chain(foot) if tree.distance(foot, bone) > least), None)
    if toe is None:
        return leg
    ahead = tree.heads[toe] - tree.heads[foot]
    beside = [
        bone
        for bone in tree.children[tree.parents[toe]]
        if tree.distance(bone, toe) > 0.05 * least and unit(tree.heads[bone] - tree.heads[foot]) @ unit(ahead) > 0.8
    ]
    return leg if len(beside) > 1 else (*leg, toe)


def legs_left_first(tree: Tree, legs: Pair, named: bool) -> Pair:
    """Sides from the way the feet point. Names are overruled only by toes that plainly say otherwise."""
    up, left = upward(tree, legs), _leftward(tree, legs)
    front = _toeward(tree, legs, up)
    if named:
        return legs[::-1] if np.cross(up, front) @ left < -0.8 else legs
    knees = _across(tree.centre(legs, 1) - tree.centre(legs, 0), up) / tree.length(legs[0])
    tails = sum(unit(tree.skeleton.tails[leg[2]] - tree.heads[leg[2]]) for leg in legs)
    front = front + 5 * knees + 0.03 * tails + 0.01 * USUAL_FRONT
    return legs[::-1] if np.cross(up, front) @ left < 0 else legs


def arms_left_first(tree: Tree, legs: Pair, arms: Pair) -> Pair:
    """Arms on the sides of the legs; unchanged where the rest pose does not tell."""
    return arms[::-1] if _leftward(tree, arms) @ _leftward(tree, legs) < -0.7 else arms


def find_head(tree: Tree, legs: Pair, arms: Pair | None) -> int | None:
    """The bone at the top of the neck: the first that carries a face or hair, or else the last that is no end mark."""
    up, pelvis = upward(tree, legs), tree.centre(legs, 0)
    heights = (tree.heads - pelvis) @ up
    base = tree.fork(limb[0] for limb in arms or legs)
    if base < 0:
        return None
    # How high each branch gets while it stays over the pelvis.
    summit = (heights - np.linalg.norm(_across(tree.heads - pelvis, up), axis=1)).tolist()
    for bone in reversed(tree.branch(base)[1:]):
        summit[tree.parents[bone]] = max(summit[tree.parents[bone]], summit[bone])
    limbs = {bone for limb in (*legs, *(arms or ())) for bone in tree.lineage(limb[0])}
    line = [base]
    while onward := [child for child in tree.children[line[-1]] if child not in limbs]:
        line.append(max(onward, key=lambda child: (summit[child], tree.depth[child])))
    shoulders = (tree.centre(arms, 0) - pelvis) @ up if arms else 0.5 * heights[line].max()
    neck = [bone for bone in line[1:] if heights[bone] > max(1.02 * shoulders, 0)]
    for place, bone in enumerate(neck):
        rising = sum(heights[tree.branch(child)].max() > heights[bone] for child in tree.children[bone])
        if rising > 1 or len(tree.skeleton.children[bone]) > 3:
            neck = neck[: place + 1]
            break
    else:
        while len(neck) > 1 and heights[neck[-1]] < heights[neck[-2]]:  # A jaw.
            neck.pop()
        if len(neck) > 2 and tree.distance(neck[-1], neck[-2]) > 1.3 * tree.distance(neck[-2], neck[-3]):
            neck.pop()
    return next((bone for bone in neck if tree.distance(bone, neck[-1]) < 1e-3 * tree.length(legs[0])), None)


def find_hips(tree: Tree, legs: Pair, upper_body: list[int], named: list[int]) -> int | None:
    """The bone that carries the legs and the upper body, or a pelvis just above it as in 3ds Max's Biped."""
    thighs = [leg[0] for leg in legs]
    hips = tree.fork(thighs + [bone for bone in upper_body if tree.fork([*thighs, bone]) >= 0])
    if hips < 0:
        return None
    parent = tree.parents[hips]
    if parent < 0 or hips in named:
        return hips
    own, parents = np.linalg.norm(tree.heads[[hips, parent]] - tree.centre(legs, 0), axis=1)
    length = tree.length(legs[0])
    return parent if parents < 0.5 * own - 0.02 * length or (parent in named and parents < 0.3 * length) else hips


def _across(vectors: Array, axis: Array) -> Array:
    return vectors - (vectors @ axis)[..., None] * axis


def _leftward(tree: Tree, pair: Pair) -> Array:
    return unit(tree.heads[pair[0][0]] - tree.heads[pair[1][0]])


def _toeward(tree: Tree, legs: Pair, up: Array) -> Array:
    """The level direction from the ankles to the tips of the feet, or zero if the bones show none."""
    ahead = _across(sum(tree.heads[tree.chain(leg[2])[-1]] - tree.heads[leg[2]] for leg in legs) / np.array(2), up)
    return unit(ahead) * (np.linalg.norm(ahead) > 0.04 * tree.length(legs[0]))
