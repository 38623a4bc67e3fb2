import numpy as np
import pytest


def closest(tracks):
    tracks = np.array(tracks)[..., :2]
    return np.linalg.norm(tracks[:, None] - tracks, axis=3).min(axis=2)[np.triu_indices(len(tracks), 1)].min()


@pytest.fixture
def pair(bpy):
    """Two who swap sides of a square, not yet baked."""
    bpy.ops.footfall.add_crowd_example(example="SQUARE", count=3, bake=False)
    one, between, other = sorted(bpy.context.selected_objects, key=lambda item: item.name)
    between.select_set(False)
    return one, other


def test_fifty_cross_a_square_apart_and_all_arrive(bpy, hips, feet_bars):
    bpy.ops.footfall.add_crowd_example(example="SQUARE", count=50)
    characters = bpy.context.selected_objects
    tracks = [hips(armature) for armature in characters]
    assert len(tracks) == 50 and closest(tracks) >= 0.4 and bpy.context.scene.frame_end < 30 * 24
    for armature, track in zip(characters, tracks, strict=True):
        assert track[-1, :2] == pytest.approx(armature.footfall.target.location[:2], abs=0.02)
    last = max(characters, key=lambda armature: armature.animation_data.action.frame_range[1])
    bpy.data.batch_remove([item for other in characters if other != last for item in (other, *other.children)])
    feet_bars(last)


def test_at_the_corridors_corner_both_find_their_own_way(bpy, hips, feet_bars):
    bpy.ops.footfall.add_crowd_example()
    a, b = bpy.data.objects["A"], bpy.data.objects["B"]
    together = hips(a), hips(b)
    assert not bpy.data.curves and closest(together) > 0.55
    for track in together:
        assert (track[:, 0] < 0.5).all() and ((track[:, 0] > -0.5) | (np.abs(track[:, 1]) < 0.6)).all()
    feet_bars(a)
    feet_bars(b)
    for alone, other in ((a, b), (b, a)):
        alone.select_set(True)
        other.select_set(False)
        bpy.ops.footfall.walk_crowd()
    assert closest([hips(a), hips(b)]) < 0.45


def test_those_sent_to_one_target_gather_round_it(bpy, hips):
    bpy.ops.footfall.add_crowd_example(example="SQUARE", count=12, bake=False)
    bpy.context.collection.objects.link(bpy.data.objects.new("Well", None))
    bpy.ops.footfall.walk_crowd(target="Well")
    tracks = np.array([hips(armature) for armature in bpy.context.selected_objects])
    assert closest(tracks) > 0.5 and np.linalg.norm(tracks[:, -1, :2], axis=1).max() < 2.4
    assert bpy.context.object.footfall.target.name == "Walker 001 Target"


def test_baking_again_gives_the_same_and_replaces_it(bpy, pair, hips):
    bpy.ops.footfall.walk_crowd()
    first = hips(pair[1])
    bpy.ops.footfall.walk_crowd(replace=True)
    assert len(bpy.data.actions) == 2 and hips(pair[1]) == pytest.approx(first, abs=1e-3)


def test_paths_keys_and_bystanders_mix(bpy, pair, hips):
    from footfall.scene.curves import add_curve

    keyed, walker = pair
    bystander = bpy.data.objects["Walker 002"]
    bystander.location, bystander.footfall.target = (2, 1.5, 0), None
    keyed.location, keyed.rotation_euler.z = (0, 3, 0), 0
    bpy.context.view_layer.objects.active = keyed
    bpy.ops.footfall.add_controls()
    bpy.ops.footfall.walk_keys()
    alone = hips(keyed)
    walker.footfall.goal, walker.footfall.path = (
        "PATH",
        add_curve("Way", np.array([(2, 4, 0), (2, 0, 0), (-3, 0, 0.0)]), False),
    )
    walker.footfall.style.preset = "PROUD"
    bystander.children[0].select_set(True)
    bpy.ops.footfall.walk_crowd()
    assert hips(keyed)[: len(alone)] == pytest.approx(alone, abs=1e-3) and bystander.animation_data is None
    assert closest([hips(one) for one in (keyed, walker, bystander)]) > 0.55
    assert hips(walker)[-1, :2] == pytest.approx((-3, 0), abs=0.04) and walker.footfall.style.preset == "PROUD"


def test_they_keep_to_a_narrow_ground(bpy, pair, strip, hips):
    ground = strip([(-6, 0), (-1, 0), (2, 0.5), (6, 0.5)])
    for armature, way in zip(pair, (1, -1), strict=True):
        armature.location, armature.footfall.target.location = (
            (1.65, 4 * way, 0.25 - 0.25 * way),
            (1.65, -4.5 * way, 0.2),
        )
        armature.rotation_euler.z = armature.footfall.target.rotation_euler.z = np.pi * (way < 0)
        armature.footfall.ground = ground
    bpy.ops.footfall.walk_crowd()
    tracks = [hips(armature) for armature in pair]
    assert closest(tracks) > 0.55 and np.max(tracks, axis=(0, 1))[0] < 1.8


def test_a_copy_is_measured_like_the_original(bpy, pair):
    from footfall.scene.rigs import read_rig
    from footfall.scene.twins import Twins

    one, other = pair
    other.scale, other.location.z = (0.6, 0.6, 0.6), 2
    twins = Twins(pair)
    first, copy, measured = twins.read(one), twins.read(other), read_rig(other)
    assert copy.standing is first.standing and copy.object == other
    assert copy.fit.turns == pytest.approx(measured.fit.turns, abs=1e-4)
    assert copy.fit.skeleton.heads == pytest.approx(measured.fit.skeleton.heads, abs=1e-4)
    assert vars(copy.fit.body.soles[0]) == pytest.approx(vars(measured.fit.body.soles[0]), abs=1e-4)
    other.children[0].data = other.children[0].data.copy()
    other.children[0].data.vertices[0].co.z -= 0.1
    twins = Twins(pair)
    assert twins.read(one).standing is not twins.read(other).standing


@pytest.mark.parametrize(
    ("spoil", "arguments", "cause"),
    [
        (lambda one, other: [item.select_set(False) for item in (one, other)], {}, "No character is selected"),
        (lambda one, other: [setattr(o.footfall, "target", None) for o in (one, other)], {}, "anywhere to go"),
        (lambda one, other: setattr(other, "location", one.location), {}, "start 0.00 m apart"),
        (lambda one, other: None, {"target": "Nowhere"}, "no object named"),
        (lambda one, other: setattr(other.scale, "x", 2), {}, "Walker 003.*scaled unevenly"),
        (lambda one, other: setattr(other.footfall.output, "leave_collection", "Tail"), {}, "no bone collection"),
        (lambda one, other: None, {"spacing": -1}, "spacing must be"),
        (lambda one, other: None, {"spacing": float("nan")}, "spacing must be"),
    ],
)
def test_bad_input_bakes_nobody(bpy, pair, state, spoil, arguments, cause):
    spoil(*pair)
    before = state()
    with pytest.raises(RuntimeError, match=cause):
        bpy.ops.footfall.walk_crowd(**arguments)
    assert state() == before


@pytest.mark.parametrize("arguments", [{"example": "SQUARE", "count": 0}, {"spacing": 20}])
def test_a_refused_example_leaves_nothing(bpy, mannequin, state, arguments):
    before = state()
    with pytest.raises(RuntimeError):
        bpy.ops.footfall.add_crowd_example(**arguments)
    assert state() == before
