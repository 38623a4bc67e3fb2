import numpy as np
import pytest

from footfall.solvers.body.humanoid import pair


@pytest.fixture
def drive(bpy):
    """A session on the active armature, after `keys` have been held for `frames`."""
    from footfall.scene.conditions import Conditions
    from footfall.scene.driving import DriveOptions, Session

    def start(keys, frames):
        session = Session(bpy.context.object, DriveOptions(), Conditions(), 1)
        for key in keys:
            session.keyboard.key(key, True, 0)
        for frame in range(frames):
            session.tick((frame + 1) / session.keyboard.fps)
        bpy.context.view_layer.update()
        return session

    return start


def shown_error(session):
    """How far the joints of the legs, as Blender evaluates them, are from the stride's."""
    rig, stride = session.preview.rig, session.driver.stride
    joints = [joint for part in ("thigh", "shin", "foot", "toe") for joint in pair(part) if joint in rig.fit.drivers]
    heads = [rig.object.matrix_world @ rig.object.pose.bones[rig.names[rig.fit.drivers[j]]].head for j in joints]
    return np.abs(np.array(heads) - stride.positions[joints]).max()


@pytest.mark.parametrize("mode", ["OBJECT", "POSE", "EDIT"])
def test_esc_leaves_the_scene_as_it_was(bpy, mannequin, drive, state, mode):
    bpy.ops.footfall.drive(take="back 1", travel="OBJECT")
    prop = bpy.data.objects.new("Prop", None)
    bpy.context.collection.objects.link(prop)
    prop.keyframe_insert("location", frame=1)
    bpy.context.scene.frame_set(20)
    prop.location.x, mannequin.pose.bones["thigh.L"].rotation_quaternion = 3, (2, 0.3, 0, 0)
    mannequin.data.pose_position = "REST" if mode == "OBJECT" else "POSE"
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    bpy.ops.object.mode_set(mode=mode)
    before = state()
    session = drive("WA", 30)
    assert shown_error(session) < 1e-4 and bpy.context.scene.frame_current == 38 and state() != before
    session.close()
    assert state() == before


def test_the_keys_end_where_the_character_was_driven(bpy, mannequin, drive, hips, feet_bars):
    session = drive("WD", 60)
    session.keyboard.release_all()
    for frame in range(60, 120):
        session.tick((frame + 1) / 24)
    session.close()
    assert session.take == "forward+right 2.5"
    bpy.ops.footfall.drive(take=session.take)
    assert hips(mannequin)[-1, :2] == pytest.approx(session.place[:2], abs=0.02)
    assert mannequin.footfall_live.take == session.take
    feet_bars(mannequin)


@pytest.mark.parametrize("name", ["CesiumMan.glb", "KayKit_Knight.glb", "Quaternius_Platformer.glb"])
def test_real_rigs_show_the_stride(bpy, shared, drive, name):
    from footfall.scene.files import open_rig

    open_rig(shared(f"data/rigs/{name}"))
    session = drive("WQ", 25)
    assert shown_error(session) < 1e-3
    session.close()


def test_rigify_shows_the_stride_and_gets_its_switches_back(bpy, drive, state):
    import addon_utils

    addon_utils.enable("rigify", default_set=True)
    bpy.ops.object.armature_basic_human_metarig_add()
    bpy.ops.pose.rigify_generate()
    before = state()
    session = drive("WA", 25)
    assert shown_error(session) < 1e-3
    session.close()
    assert state() == before


def test_driving_climbs_stairs_and_stops_at_the_edge(bpy, mannequin, strip, hips, feet_bars):
    steps = [(1 + 0.28 * (i + far), 0.17 * (i + 1)) for i in range(4) for far in (0, 1)]
    ground = strip([(-1, 0), (1, 0), *steps, (4, 0.68)])
    bpy.ops.footfall.drive(take="forward 8", ground="Ground")
    track = hips(mannequin)
    assert 3.2 < -track[-1, 1] < 3.8 and track[-1, 2] - track[0, 2] == pytest.approx(0.68, abs=0.01)
    feet_bars(mannequin, ground=ground)


def test_a_take_that_cannot_be_solved_again_is_keyed_as_shown(mannequin, hips, monkeypatch):
    from footfall.scene.conditions import Conditions
    from footfall.scene.destination import Destination
    from footfall.scene.driving import DriveOptions, bake_take
    from footfall.solvers.refusal import Refusal

    def refuse(*_):
        raise Refusal("A foot is off the ground mesh: enlarge it.")

    monkeypatch.setattr("footfall.solvers.live.driver.perform", refuse)
    walked = bake_take(mannequin, "forward 2", DriveOptions(), Conditions(), Destination("Take", 1, footsteps=True))
    assert walked.warnings == ("A foot is off the ground mesh, so the take is keyed as it was shown.",)
    assert hips(mannequin)[-1, 1] == pytest.approx(-2.5, abs=0.1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "does not move"),
        ({"take": "wait 2, run 1"}, "does not move"),
        ({"take": "hop 2"}, 'no move called "hop"'),
        ({"take": "forward 1", "run_speed": -1}, "speed must be"),
        ({"take": "forward 1", "ground": "Nowhere"}, "no object or collection"),
    ],
)
def test_bad_input_changes_nothing(bpy, mannequin, state, arguments, cause):
    before = state()
    with pytest.raises(RuntimeError, match=cause):
        bpy.ops.footfall.drive(**arguments)
    assert state() == before
