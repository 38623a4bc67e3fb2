"""Limbs by naming convention.

A name is cut down to its letters and searched for a convention's words. What is left over (namespace, prefix, side
marker) must be the same along a limb, and differ between two limbs in the side marker alone. So no prefix is listed.
"""

import json
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from itertools import product
from os.path import commonprefix
from typing import Any

from ... import presets
from .tree import Limb, Pair, Tree


@cache
def vocabulary() -> dict[str, Any]:
    return json.loads(files(presets).joinpath("bone_names.json").read_text(encoding="utf-8"))


@lru_cache(maxsize=4096)
def letters(name: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKC", name).casefold()))


class Names:
    """A rig's bones, looked up by word."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self._letters = [(bone, letters(tree.skeleton.names[bone])) for bone in tree.bones]
        self._found: dict[str, dict[str, list[int]]] = {}

    def containing(self, words: list[str]) -> dict[str, list[int]]:
        """Bones named with one of `words`, by what is left of the name. Earlier words, then parents, come first."""
        found: dict[str, list[int]] = {}
        for word in map(letters, words):
            if word not in self._found:
                self._found[word] = {}
                for bone, name in [item for item in self._letters if word in item[1]]:
                    before, _, after = name.rpartition(word)
                    self._found[word].setdefault(before + after, []).append(bone)
            for rest, bones in self._found[word].items():
                found[rest] = found.get(rest, []) + bones
        return found

    def called(self, kind: str) -> list[int]:
        """Bones with a word of the vocabulary's list `kind` in their names, the plainest names first."""
        found = self.containing(vocabulary()[kind])
        return [bone for rest in sorted(found, key=len) for bone in found[rest]]

    def is_plain(self, bone: int, kind: str, like: int) -> bool:
        """Whether `bone` is called a `kind` and nothing more, but for a centre mark and affixes that `like` has too."""
        names = self.tree.skeleton.names
        name, other = letters(names[bone]), letters(names[like])
        for word in vocabulary()[kind]:
            before, found, after = name.rpartition(word)
            shared = len(commonprefix([before, other])) + len(commonprefix([after[::-1], other[::-1]]))
            if found and len(before + after) - shared <= 1:
                return True
        return False

    def pair(self, kind: str) -> Pair | None:
        """The left and right "leg" or "arm" by the convention that fits best."""
        deforms = self.tree.skeleton.deforms
        ranked = []
        for order, convention in enumerate(vocabulary()["conventions"]):
            parts = [self.containing(words) for words in convention[kind]]
            limbs = {rest: limb for rest in parts[0] if (limb := self._limb([part.get(rest, []) for part in parts]))}
            for rest, left in limbs.items():
                for right in (limbs[other] for other in _mirrored(rest) if other in limbs):
                    if self.tree.are_alike((left, right)):
                        idle = sum(not deforms[bone] for bone in left[:3])
                        ranked.append(((idle, len(rest), -len(left), order), (left, right)))
        return min(ranked)[1] if ranked else None

    def _limb(self, parts: list[list[int]]) -> Limb | None:
        tree = self.tree
        limbs = [
            (upper, middle, end)
            for upper, middle in product(*parts[:2])
            if tree.carries(upper, middle)
            for end in parts[2]
            if tree.is_limb((upper, middle, end)) and not tree.carries(end, middle)
        ]
        if not limbs:
            return None
        # A foot may hang from the root, but one that hangs from the shin is the better guess. Of bones that share
        # the thigh's name the first is meant, unless it only leads sideways from the pelvis to the hip.
        limb = min(limbs, key=lambda limb: (not tree.carries(limb[1], limb[2]), not tree.is_straight(*limb[:2])))
        toes = [toe for part in parts[3:] for toe in part if tree.carries(limb[2], toe)]
        # Among separate toes there is none that moves them all.
        return limb + tuple(toe for toe in toes if tree.fork(toes) == toe)[:1]


def _mirrored(rest: str) -> Iterator[str]:
    """`rest` with each thing that could mark the left changed to mark the right."""
    for left, right in vocabulary()["sides"]:
        for start in range(len(rest)):
            if rest.startswith(left, start):
                yield rest[:start] + right + rest[start + len(left) :]
