from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from footfall.solvers.body.skeleton import Skeleton
from footfall.solvers.mapping import find_bones
from footfall.solvers.refusal import Refusal

PARTS = ("thigh", "shin", "foot", "toe", "upper_arm", "forearm", "hand")
CONVENTIONS = [
    ("mixamorig7:{side}{part}", "Left Right", "UpLeg Leg Foot ToeBase Arm ForeArm Hand"),
    ("ARMATURE|{side}{part}", "LEFT RIGHT", "UPLEG LEG FOOT TOEBASE ARM FOREARM HAND"),
    ("{side}{part}", "Left Right", "UpperLeg LowerLeg Foot Toes UpperArm LowerArm Hand"),
    ("{side}{part}", "l r", "ThighBend Shin Foot Toe ShldrBend ForearmBend Hand"),
    ("{side}_{part}", "l r", "thigh shin foot toes upperarm forearm hand"),
    ("{side}{part}", "左 右", "足 ひざ 足首 つま先 腕 ひじ 手首"),
    ("{part}.{side}", "L R", "足 ひざ 足首 つま先 腕 ひじ 手首"),
    ("m_avg_{side}_{part}", "L R", "Hip Knee Ankle Foot Shoulder Elbow Wrist"),
    ("{part}{side}", "Left Right", "Hip Knee Ankle Foot Shoulder Elbow Wrist"),
    ("{side}{part}", "l r", "femur tibia foot toes humerus radius wrist"),
    ('Léa "2" {side} {part}', "L R", "Thigh Calf Foot Toe0 UpperArm Forearm Hand"),
]


def assert_found(rig, transform=None):
    for rename in (str, rig.meaningless):
        assert find_bones(rig.skeleton(rename, transform)) == rig.expected(rename)


@pytest.mark.parametrize(("pattern", "sides", "words"), CONVENTIONS)
def test_names_alone_find_limbs_that_all_point_one_way(figure, pattern, sides, words):
    rig = figure()
    names = {
        f"{part}.{side}": pattern.format(side=marker, part=word)
        for part, word in zip(PARTS, words.split(), strict=True)
        for side, marker in zip("LR", sides.split(), strict=True)
    }
    skeleton = rig.skeleton(lambda name: names.get(name, rig.meaningless(name)))
    heads = skeleton.heads.copy()
    for bone, parent in enumerate(skeleton.parents[1:], 1):
        heads[bone] = heads[parent] + (np.linalg.norm(skeleton.heads[bone] - skeleton.heads[parent]), 0, 0)
    assert names.items() <= find_bones(replace(skeleton, heads=heads)).items()


@given(
    shape=st.fixed_dictionaries(
        {"spine": st.integers(1, 6), "legs": st.floats(0.3, 1.3), "droop": st.floats(0, 1.5)}
        | dict.fromkeys(("toes", "twist", "fingers"), st.booleans())
    ),
    facing=st.floats(-180, 180),
    tilt=st.sampled_from([0, 90, -90]),
    scale=st.floats(0.17, 2.9),
)
def test_any_build_size_and_attitude(figure, shape, facing, tilt, scale):
    assert_found(figure(**shape), scale * Rotation.from_euler("xz", [tilt, facing], degrees=True).as_matrix())


@pytest.mark.parametrize("lacks", [("arms",), ("head",), ("toes", "arms")])
def test_absent_parts_are_left_out(figure, lacks):
    assert_found(figure(**dict.fromkeys(lacks, False)))


def skirt(rig):
    for number, y in enumerate((-0.12, 0, 0.12)):
        rig.mirrored(f"extra{number}", "hips", (0.12, y, 1), (0.3, 2.5 * y, 0.05), 6)


def leg_helpers(rig):
    for side, x in (("L", 0.1), ("R", -0.1)):
        rig.add(f"pole.{side}", f"thigh.{side}", (x, -1, 0.5))
        rig.chain(f"ik_foot.{side}", "root", [(x, 0, 0.08), (x, -0.13, 0.02), (x, 0.05, 0)])


EXTRAS = {
    "tail": lambda rig: rig.chain("extra", "hips", np.linspace((0, 0.1, 1), (0, 0.9, 0.05), 8)),
    "raised tail": lambda rig: rig.chain("extra", "hips", np.linspace((0, 0.1, 1), (0, 0.5, 2), 8)),
    "wings": lambda rig: rig.mirrored("extra", rig.chest, (0.08, 0.12, 1.4), (1.3, 0.5, 1.9), 4),
    "cape": lambda rig: rig.mirrored("extra", rig.chest, (0.15, 0.12, 1.45), (0.3, 0.35, 0.1), 6),
    "pigtails": lambda rig: rig.mirrored("extra", "head", (0.1, 0.05, 1.75), (0.25, 0.15, 0.6), 7),
    "ears": lambda rig: rig.mirrored("extra", "head", (0.06, 0, 1.75), (0.1, 0, 2.4), 3),
    "coat tails": lambda rig: rig.mirrored("extra", "thigh.{}", (0.16, 0, 0.95), (0.25, 0, 0.4), 5),
    "skirt": skirt,
    "leg helpers": leg_helpers,
}


@pytest.mark.parametrize("droop", [0, 0.9])
@pytest.mark.parametrize("extras", [*([name] for name in EXTRAS), list(EXTRAS)], ids="+".join)
def test_trimmings_are_not_limbs(figure, extras, droop):
    rig = figure(droop=droop)
    for number, name in enumerate(extras):
        EXTRAS[name](rig)
        rig.bones = {
            bone.replace("extra", f"x{number}"): (parent and parent.replace("extra", f"x{number}"), point)
            for bone, (parent, point) in rig.bones.items()
        }
    assert_found(rig)


@pytest.mark.parametrize("toes", [True, False])
@pytest.mark.parametrize("end_marks", [True, False])
def test_feet_may_hang_from_the_root(figure, toes, end_marks):
    rig = figure(toes=toes)
    for side in "LR":
        ankle = rig.bones[f"foot.{side}"][1]
        rig.add(f"foot.{side}", "root", ankle)
        if end_marks and toes:
            rig.add(f"mark.{side}", f"shin.{side}", ankle)
    assert_found(rig)


def test_left_is_the_characters_own_on_a_mirrored_rig(figure):
    bones = find_bones(figure().skeleton(transform=np.diag([-1.0, 1, 1])))
    assert (bones["thigh.L"], bones["hand.L"]) == ("thigh.R", "hand.R")


def test_names_that_defy_the_hierarchy_are_ignored(figure):
    rig = figure()
    swap = {"thigh.L": "foot.L", "foot.L": "thigh.L", "thigh.R": "foot.R", "foot.R": "thigh.R"}
    assert find_bones(rig.skeleton(lambda name: swap.get(name, name))) == rig.expected(
        lambda name: swap.get(name, name)
    )


def test_a_quadruped_is_refused_whatever_its_names(figure):
    rig = figure(arms=False, head=False, spine=1)
    chest = rig.chain("back", "hips", [(0, -0.5, 1), (0, -1.1, 1)])
    for side, x in (("L", 0.1), ("R", -0.1)):
        rig.limb(PARTS[4:], side, chest, [(x, -1.1, 0.95), (x, -1.05, 0.5), (x, -1.1, 0.05)], False)
    for rename in (str, rig.meaningless):
        with pytest.raises(Refusal, match="not a biped.*four"):
            find_bones(rig.skeleton(rename))


@pytest.mark.parametrize(
    ("count", "step", "reason"),
    [(0, 1, "only 0"), (2, 1, "only 2"), (30, 1, "no matching pair of legs"), (9, 0, "no size"), (9, np.nan, "valid")],
)
def test_a_single_chain_is_refused(count, step, reason):
    heads = np.outer(np.arange(count), (0, step, 0))
    snake = Skeleton(tuple(map(str, range(count))), tuple(range(-1, count - 1)), heads, heads, (True,) * count)
    with pytest.raises(Refusal, match=reason):
        find_bones(snake)


def test_random_trees_get_a_map_or_a_refusal():
    random = np.random.default_rng(0)
    for _ in range(200):
        count = int(random.integers(7, 40))
        parents = tuple(int(random.integers(max(bone - 5, -1), bone)) for bone in range(count))
        heads = random.integers(-2, 3, (count, 3)).astype(float)
        names = tuple(f"{random.choice(PARTS)}.{random.choice(['L', 'R'])}.{bone}" for bone in range(count))
        try:
            bones = find_bones(Skeleton(names, parents, heads, heads, tuple(random.random(count) < 0.8)))
        except Refusal as refusal:
            assert "not a biped" in str(refusal)
        else:
            assert len(set(bones.values())) == len(bones) >= 7
