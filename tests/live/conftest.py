import numpy as np
import pytest

from footfall.formats.library import BUILT_IN, loads, read_text
from footfall.solvers.blending.blend import Mixer
from footfall.solvers.body.humanoid import ADULT, pair
from footfall.solvers.directing.perform import Walker


@pytest.fixture(scope="session")
def walker():
    return Walker(ADULT, Mixer(loads(read_text(BUILT_IN), "built-in")), 24.0)


@pytest.fixture(scope="session")
def soles():
    """(frames, 2, 2, 3): each foot's heel and tip, from the motion's own bones."""

    def points(motion):
        feet = []
        for sole, foot, toe in zip(motion.body.soles, pair("foot"), pair("toe"), strict=True):
            tip = np.array([sole.tip, 0, -sole.depth]) - motion.body.offsets[toe]
            heel = motion.positions[:, foot] + motion.orientations[:, foot] @ [sole.heel, 0, -sole.depth]
            feet.append([heel, motion.positions[:, toe] + motion.orientations[:, toe] @ tip])
        return np.array(feet).transpose(2, 0, 1, 3)

    return points


@pytest.fixture(scope="session")
def slide(soles):
    """The mean speed of the stillest heel or tip, in cm/s."""
    return lambda m: 100 * m.rate * np.linalg.norm(np.diff(soles(m), axis=0), axis=3).min(axis=(1, 2)).mean()


@pytest.fixture
def mannequin(bpy):
    bpy.ops.footfall.add_mannequin()
    return bpy.context.object


@pytest.fixture(scope="session")
def feet_bars(referee):
    def check(armature, **more):
        figures = referee.measure(armature, **more)
        assert figures["slide"] <= 0.5 and figures["planted"] >= 0.55, figures
        assert figures["sink"] <= 0.5 and figures["hover"] <= 0.5 and figures["stretch"] <= 0.5, figures
        assert figures.get("mesh_sink", 0) <= 1.5 and figures["feet_gap"] >= 4, figures
        assert "ground" in more or figures["knee_jolt"] <= 200, figures

    return check


@pytest.fixture
def hips(bpy):
    """(frames, 3): the point between a mannequin's hips, over the scene's frames."""
    from footfall.scene.sampling import sample_bones

    def track(armature):
        frames = np.arange(bpy.context.scene.frame_start, bpy.context.scene.frame_end + 1)
        return sample_bones(armature, ["thigh.L", "thigh.R"], frames)[..., :3, 3].mean(axis=1)

    return track


@pytest.fixture
def strip(bpy):
    """A ground 4 m wide that runs along -Y through (distance, height) points."""

    def make(profile):
        mesh = bpy.data.meshes.new("Ground")
        faces = [(2 * i, 2 * i + 2, 2 * i + 3, 2 * i + 1) for i in range(len(profile) - 1)]
        mesh.from_pydata([(x, -y, z) for y, z in profile for x in (-2, 2)], [], faces)
        ground = bpy.data.objects.new("Ground", mesh)
        bpy.context.collection.objects.link(ground)
        return ground

    return make


@pytest.fixture
def state(bpy):
    """All that a refusal or Esc must leave alone."""
    from footfall.scene.scratch import datablocks

    def read():
        scene, channels = bpy.context.scene, ("location", "rotation_quaternion", "rotation_euler", "scale")
        objects = {}
        for item in scene.objects:
            bones = list(item.pose.bones) if item.pose else []
            objects[item.name] = (
                [getattr(owner, name)[:] for owner in (item, *bones) for name in channels],
                [{key: value for key, value in bone.items() if isinstance(value, int | float)} for bone in bones],
                item.animation_data and item.animation_data.action,
                (item.mode, item.select_get(), item.footfall.goal, item.footfall.version, item.footfall_live.take),
                item.pose and item.data.pose_position,
            )
        return objects, datablocks(), scene.frame_current, scene.frame_start, scene.frame_end

    return read
