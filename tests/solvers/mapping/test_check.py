import pytest

from footfall.solvers.body.skeleton import REQUIRED_ROLES
from footfall.solvers.mapping import check_map
from footfall.solvers.refusal import Refusal


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"shin.R": None}, "No bone is set for the right shin"),
        ({"head": "skull"}, "no bone 'skull' for the head"),
        ({"tail": "root"}, "no role 'tail'"),
        ({"foot.R": "foot.L"}, "both the left foot and the right foot"),
        ({"hips": "spine.0"}, "left thigh 'thigh.L' does not hang from the hips"),
        ({"shin.L": "shin.R", "shin.R": "shin.L"}, "does not hang from the left thigh"),
        ({"shin.L": "foot.L", "foot.L": "shin.L"}, "put them in order"),
        ({"shin.L": "at_hip"}, "left thigh 'thigh.L' has no length"),
        ({"foot.L": "at_knee", "toe.L": None}, "left shin 'shin.L' has no length"),
    ],
)
def test_each_fault_is_named(figure, change, reason):
    rig = figure()
    rig.add("at_hip", "thigh.L", rig.bones["thigh.L"][1])
    rig.add("at_knee", "shin.L", rig.bones["shin.L"][1])
    bones = {role: name for role, name in (rig.expected() | change).items() if name}
    with pytest.raises(Refusal, match=reason):
        check_map(rig.skeleton(), bones)


def test_odd_rigs_and_partial_maps_pass(figure):
    rig = figure()
    rig.add("foot.L", "root", (0.1, 0, 0.45))
    rig.add("hand.R", None, (-0.7, 0, 1.4))
    check_map(rig.skeleton(), rig.expected())
    check_map(rig.skeleton(), {role: role for role in REQUIRED_ROLES} | {"hips": "root", "upper_arm.L": "upper_arm.L"})
