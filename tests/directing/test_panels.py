from types import SimpleNamespace

import numpy as np
from scenery import arrival, box, least_room, ramp, strip
from staging import joints

from footfall.panels import directing, main


class Stops(list):
    def add(self):
        self.append(SimpleNamespace())
        return self[-1]


class Layout:
    """Records what is drawn, and each button's arguments so that it can be pressed."""

    def __init__(self, drawn, enabled=True):
        self.enabled, self.drawn = enabled, drawn

    def row(self, **_):
        return Layout(self.drawn, self.enabled)

    column = box = row

    def label(self, text, **_):
        self.drawn[text] = None

    def prop(self, owner, name, **_):
        self.drawn[name] = owner.bl_rna.properties[name]

    def operator(self, name, text="", **_):
        button = SimpleNamespace(stops=Stops())
        self.drawn[text or name] = (name, button, self)
        return button


def _draw(bpy):
    layout = Layout({})
    for panel in (*main.CLASSES, *directing.CLASSES):
        if not hasattr(panel, "poll") or panel.poll(bpy.context):
            panel.draw(SimpleNamespace(layout=layout, form=lambda: layout), bpy.context)
    return layout.drawn


def _press(bpy, text):
    name, button, layout = _draw(bpy)[text]
    arguments = vars(button)
    if stops := arguments.pop("stops"):
        arguments["stops"] = [vars(stop) for stop in stops]
    assert layout.enabled and getattr(bpy.ops.footfall, name.split(".")[1])(**arguments) == {"FINISHED"}


def test_a_tour_among_obstacles_on_a_ground_is_baked_from_the_sidebar(bpy, figure):
    settings = figure.footfall
    settings.goal = "TARGET"
    _press(bpy, "footfall.add_target")
    _press(bpy, "Add Stop")
    wall = box((-0.2, 0.6), (-3, -2.8), (0, 3))
    settings.ground, settings.obstacles = strip(ramp(10)), bpy.data.collections["Walls"]
    bpy.context.view_layer.objects.active = settings.target
    _press(bpy, "Bake")
    hips = joints(figure, ["thigh.L", "thigh.R"]).mean(axis=1)
    assert arrival(figure, settings.target)[0] < 0.02 and hips[-1, 2] > 1.3 and least_room(figure, [wall], 4) > 0
    assert np.linalg.norm(hips[:, :2] - settings.stops[0].target.location.xy, axis=1).min() < 0.02
    _press(bpy, "footfall.route_to_curve")
    _press(bpy, "Bake")
    assert settings.goal == "PATH" and np.less(arrival(figure, settings.target), (0.02, 3)).all()


def test_footprints_are_edited_from_the_sidebar_and_a_disabled_button_says_why(bpy, figure):
    drawn = _draw(bpy)
    assert not drawn["Edit Footprints"][2].enabled and "Nothing is baked yet" in drawn
    figure.footfall.goal = "FOOTPRINTS"
    for _ in range(3):
        _press(bpy, "footfall.add_footprint")
    assert _draw(bpy)["swing"].description
    _press(bpy, "Bake")
    assert joints(figure, ["foot.L"])[-1, 0, 1] < -1.5
    bpy.data.batch_remove(figure.footfall.footprints.objects[2:])
    bpy.context.view_layer.objects.active = figure
    drawn = _draw(bpy)
    assert not drawn["Bake"][2].enabled and "It takes 3 footprints" in drawn
