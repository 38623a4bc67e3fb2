"""Mirrored pairs of limbs, from shape and hierarchy alone."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import TypeAlias

import numpy as np

from ..arrays import Array, unit
from .tree import Limb, Pair, Tree

Chains: TypeAlias = tuple[list[int], list[int]]

SHORTEST_LIMB = 0.1
"""As a share of the rig's longest chain."""

MOST_JOINTS = 14
"""How far down a chain its wrist or ankle is looked for."""


@dataclass(frozen=True)
class Candidate:
    """Two limbs that mirror each other, in no order."""

    pair: Pair
    fit: float
    """How much they look like two long segments and a short end: about 0.4 at best."""


def mirrored_chains(tree: Tree) -> list[Chains]:
    """Sibling chains of like length that lie on either side of their parent."""

    def is_long(bone: int) -> bool:
        # A chain of two bones is only a thigh long: its foot hangs elsewhere.
        return tree.reach[bone] * (2 if tree.depth[bone] == 2 else 1) > SHORTEST_LIMB * tree.span

    found = []
    for fork in tree.bones:
        chains = [tree.chain(child) for child in tree.children[fork] if is_long(child)]
        if len(chains) < 2:
            continue
        middles = np.array([tree.heads[chain].mean(axis=0) for chain in chains]) - tree.heads[fork]
        reach = np.array([tree.reach[chain[0]] for chain in chains])
        depth = np.array([len(chain) for chain in chains])
        away = np.linalg.norm(middles, axis=1)
        unlike = (np.abs(reach - reach[:, None]) + np.abs(away - away[:, None])) / (reach + reach[:, None])
        unlike += 0.03 * np.abs(depth - depth[:, None])
        unlike[np.linalg.norm(middles - middles[:, None], axis=2) < 0.03 * reach] = np.inf
        partners = {(min(a, b), max(a, b)) for a, b in enumerate(unlike.argmin(axis=1).tolist()) if unlike[a, b] < 0.2}
        found += [(chains[a], chains[b]) for a, b in sorted(partners)]
    return found


def candidates(tree: Tree, chains: list[Chains], width: float) -> list[Candidate]:
    """Each pair of chains read as limbs that start at least `width` limb lengths from the body's midline."""
    found = []
    for first, second in chains:
        middles = tree.heads[first].mean(axis=0), tree.heads[second].mean(axis=0)
        outward = unit(middles[0] - middles[1])
        midline = (tree.heads[first[0]] + tree.heads[second[0]]) / 2
        a, b = _joints(tree, first, midline, outward, width), _joints(tree, second, midline, -outward, width)
        if a and b and tree.are_alike((a[0], b[0])):
            found.append(Candidate((a[0], b[0]), (a[1] + b[1]) / 2))
    return found


def has_digits(tree: Tree, bone: int) -> bool:
    """Whether fingers or toes fan out from `bone`: jointed branches that, unlike twist bones, are alike in length."""
    reaches = [tree.distance(bone, child) + tree.reach[child] for child in tree.children[bone] if tree.depth[child] > 1]
    if len(reaches) < 2 or tree.parents[bone] < 0:
        return False
    above = max(tree.distance(bone, other) for other in tree.lineage(bone)[1:4])
    return sorted(reaches)[-2] > 0.5 * max(reaches) and max(reaches) < 0.8 * above


@cache
def _triples(count: int) -> Array:
    return np.array(list(combinations(range(count), 3))).T


def _joints(tree: Tree, chain: list[int], midline: Array, outward: Array, width: float) -> tuple[Limb, float] | None:
    """The three bones of `chain` that best divide it as hip, knee and ankle do, and how well."""
    chain = chain[:MOST_JOINTS]
    palm = next((place for place in range(2, len(chain)) if has_digits(tree, chain[place])), len(chain))
    chain = chain[: palm + 1]
    if len(chain) == 2:
        foot = _loose_foot(tree, chain[0], chain[1])
        return None if foot is None else ((*chain, foot), 0.3)
    points = tree.heads[chain]
    chords = np.linalg.norm(points - points[:, None], axis=2)
    along = np.concatenate([[0.0], np.cumsum(np.diagonal(chords, 1))])
    upper, middle, end = _triples(len(chain))
    first, second = chords[upper, middle], chords[middle, end]
    length = first + second
    # Twist bones lie along their segment, so a bend inside a segment means that a true joint was passed over.
    detour = along[end] - along[upper] - length
    inboard = np.maximum(width * length - (points[upper] - midline) @ outward, 0)
    overhang = np.maximum(along[-1] - along[end] - 0.35 * length, 0)
    overhang += np.maximum(along[upper] - 0.45 * length, 0)
    # Nor does a twist bone start just short of the segment's end: that is a wrist before a short hand.
    overshoot = (end - middle > 1) & (chords[end - 1, end] < 0.25 * second)
    fit = np.minimum(first, second) - 0.2 * np.abs(first - second) - 4 * detour - 1.5 * inboard - 0.7 * overhang
    fit = fit / max(along[-1], 1e-12) - 0.035 * (end - upper - 2) - 0.07 * overshoot
    best = int(fit.argmax())
    limb = chain[upper[best]], chain[middle[best]], chain[end[best]]
    return (_past_end_mark(tree, limb), float(fit[best])) if tree.is_limb(limb) else None


def _past_end_mark(tree: Tree, limb: Limb) -> Limb:
    """`limb`, but where it ends in a bare mark, with the jointed foot or hand that lies there and hangs elsewhere."""
    if tree.children[limb[2]]:
        return limb
    near = np.flatnonzero(np.linalg.norm(tree.heads - tree.heads[limb[2]], axis=1) < 0.01 * tree.length(limb)).tolist()
    ends = [bone for bone in near if tree.children[bone] and not tree.carries(bone, limb[2])]
    return (*limb[:2], ends[0]) if ends else limb


def _loose_foot(tree: Tree, thigh: int, shin: int) -> int | None:
    """The bone where a childless shin should end, as on rigs whose feet are their own IK targets."""
    ankle = 2 * tree.heads[shin] - tree.heads[thigh]
    others = [bone for bone in tree.bones if bone != shin]
    misses = np.linalg.norm(tree.heads[others] - ankle, axis=1)
    foot = others[int(misses.argmin())]
    near = misses.min() < 0.9 * tree.distance(thigh, shin)
    return foot if near and not tree.carries(foot, shin) and tree.is_limb((thigh, shin, foot)) else None
