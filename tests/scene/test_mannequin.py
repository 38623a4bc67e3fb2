import numpy as np
import pytest

from footfall.solvers.body.humanoid import ADULT


def points(armature):
    import bpy

    body = armature.children[0].evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([body.matrix_world @ vertex.co for vertex in body.data.vertices])


@pytest.fixture
def mannequin(bpy):
    bpy.ops.footfall.add_mannequin()
    return bpy.context.object


@pytest.mark.parametrize(("height", "unit"), [(1.75, 1), (0.3, 1), (5, 0.01)])
def test_it_stands_on_the_cursor_at_its_height(bpy, height, unit):
    bpy.context.scene.unit_settings.scale_length = unit
    bpy.context.scene.cursor.location = (1, 2, 3)
    bpy.ops.footfall.add_mannequin(height=height)
    x, _, z = points(bpy.context.object).T
    assert (z.min(), z.max(), x.mean()) == pytest.approx((3, 3 + height / unit, 1), rel=1e-4)


def test_its_legs_are_the_standard_adults_and_face_minus_y(mannequin):
    bones, sole = mannequin.data.bones, ADULT.soles[0]
    hip, knee, ankle, ball = (bones[f"{part}.L"].head_local for part in ("thigh", "shin", "foot", "toe"))
    assert ((knee - hip).length, (ankle - knee).length) == pytest.approx((ADULT.thighs[0], ADULT.shins[0]))
    assert (2 * hip.x, ankle.z) == pytest.approx((ADULT.hip_width, sole.depth))
    assert ball.y < knee.y < ankle.y
    assert not bones["spine"].use_connect and not bones["root"].use_deform
    flat = points(mannequin)[points(mannequin)[:, 2] < 1e-5]
    assert (-flat[:, 1].max(), -flat[:, 1].min()) == pytest.approx((sole.heel, sole.tip), abs=0.004)


def test_the_mesh_is_closed_faces_outward_and_is_wholly_skinned(mannequin):
    import bmesh

    body = mannequin.children[0]
    mesh = bmesh.new()
    mesh.from_mesh(body.data)
    assert all(edge.is_contiguous for edge in mesh.edges)
    assert 0.05 < mesh.calc_volume(signed=True) < 0.09
    mesh.free()
    assert np.allclose([sum(group.weight for group in vertex.groups) for vertex in body.data.vertices], 1)
    assert {group.name for group in body.vertex_groups} == {b.name for b in mannequin.data.bones if b.use_deform}


def test_the_foot_rolls_over_the_ball_without_entering_the_floor(bpy, mannequin):
    from mathutils import Matrix

    foot, toe = (mannequin.pose.bones[name] for name in ("foot.L", "toe.L"))
    ball, flat = toe.head.copy(), toe.matrix.copy()
    roll = Matrix.Translation(ball) @ Matrix.Rotation(ADULT.soles[0].toe_bend, 4, "X") @ Matrix.Translation(-ball)
    mannequin.pose.bones["thigh.L"].matrix = roll @ mannequin.pose.bones["thigh.L"].matrix
    bpy.context.view_layer.update()
    toe.matrix = flat
    assert points(mannequin)[:, 2].min() > -0.002
    bend = ADULT.soles[0].toe_bend
    assert foot.head.z == pytest.approx(ball.z + 0.135 * np.sin(bend) + 0.05 * np.cos(bend), abs=1e-4)


@pytest.mark.parametrize("mode", ["EDIT", "POSE"])
def test_a_second_one_is_added_from_any_mode(bpy, mannequin, mode):
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.footfall.add_mannequin()
    second = bpy.context.object
    assert second != mannequin and bpy.context.selected_objects == [second]
    assert len(second.data.bones) == len(mannequin.data.bones)
    assert len(bpy.data.materials) == 2


def test_it_is_added_while_the_active_collection_is_hidden(bpy):
    hidden = bpy.data.collections.new("Hidden")
    bpy.context.scene.collection.children.link(hidden)
    bpy.context.view_layer.active_layer_collection = bpy.context.view_layer.layer_collection.children[0]
    hidden.hide_viewport = True
    bpy.ops.footfall.add_mannequin()
    assert bpy.context.object.visible_get()


@pytest.mark.parametrize("height", [0, -1, 1e6, float("nan")])
def test_an_impossible_height_is_refused(bpy, height):
    with pytest.raises(RuntimeError, match="height must be between"):
        bpy.ops.footfall.add_mannequin(height=height)
    assert not bpy.data.objects
