"""Every panel, drawn into a recording layout: Blender draws nothing in background mode."""

from types import SimpleNamespace

import pytest


class Button:
    def __init__(self, properties):
        vars(self).update(known=properties, stops=SimpleNamespace(add=SimpleNamespace))

    def __setattr__(self, name, value):
        assert name in self.known, f"the operator has no argument {name}"


class Layout:
    """Checks what is drawn against Blender's own descriptions of it."""

    def __init__(self, bpy, drawn=None, parent=None):
        self.bpy, self.drawn, self.parent, self.enabled = bpy, [] if drawn is None else drawn, parent, True

    def row(self, **_):
        return Layout(self.bpy, self.drawn, self)

    column = box = split = grid_flow = row

    def panel(self, *_, **__):
        return self.row(), self.row()

    def disabled(self):
        return not self.enabled or bool(self.parent and self.parent.disabled())

    def add(self, kind, name, tooltip, icon="NONE", **_):
        icons = self.bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items
        assert icon in icons, f"there is no icon {icon}"
        self.drawn.append(SimpleNamespace(kind=kind, name=name, tooltip=tooltip, icon=icon, layout=self))

    def separator(self, **_):
        pass

    def label(self, text="", **more):
        self.add("label", text, "none needed", **more)

    def menu(self, name, **more):
        self.add("menu", name, getattr(self.bpy.types, name).__doc__, **more)

    def prop(self, owner, name, *_, **more):
        if not name.startswith("["):
            field = owner.bl_rna.properties[name]
            choices = field.type == "ENUM" and field.enum_items and all(item.description for item in field.enum_items)
            self.add("field", name, field.description or choices, **more)

    prop_search = prop

    def operator(self, name, *_, **more):
        kind = getattr(self.bpy.ops.footfall, name.removeprefix("footfall.")).get_rna_type()
        self.add(
            "button", name.removeprefix("footfall."), kind.description.replace("(undocumented operator)", ""), **more
        )
        return Button(kind.properties)

    operator_menu_enum = operator


def sidebar(bpy):
    """What each panel that is shown would draw."""
    shown = {}
    for name in (name for name in dir(bpy.types) if name.startswith("FOOTFALL_PT_")):
        panel = getattr(bpy.types, name)
        family = [panel, *([getattr(bpy.types, panel.bl_parent_id)] if hasattr(panel, "bl_parent_id") else [])]
        if all(member.poll(bpy.context) for member in family if hasattr(member, "poll")):
            stand_in = SimpleNamespace(layout=(layout := Layout(bpy)), form=lambda layout=layout: layout)
            panel.draw(stand_in, bpy.context)
            shown[name.removeprefix("FOOTFALL_PT_")] = layout.drawn
    return shown


@pytest.fixture(scope="module")
def states(blender):
    """The sidebar at each stage of some ordinary work."""
    from footfall.formats.scenarios import preset_names

    bpy, ops, seen = blender, blender.ops.footfall, {}
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    seen["empty"] = sidebar(bpy)
    ops.add_mannequin()
    rig = bpy.context.object
    goals = [item.identifier for item in rig.footfall.bl_rna.properties["goal"].enum_items]

    def each_goal(stage):
        for rig.footfall.goal in goals:
            seen[f"{stage} {rig.footfall.goal}"] = sidebar(bpy)

    each_goal("new")
    for add in (ops.add_path, ops.add_target, lambda: ops.add_target(as_stop=True), ops.add_controls):
        add()
        bpy.context.view_layer.objects.active = rig
    ops.walk_path(path=rig.footfall.path.name, speed=1.6)
    ops.detect_steps()
    ops.check_motion()
    ops.show_footprints()
    bpy.context.view_layer.objects.active = rig
    each_goal("baked")
    for rig.footfall_physics.preset in (*preset_names(), "FILE"):
        seen[rig.footfall_physics.preset] = sidebar(bpy)
    rig.footfall.bones.foot_l, rig.footfall_physics.file = "No such bone", "no such file.toml"
    seen["faulty"] = sidebar(bpy)
    rig.footfall.goal, bpy.context.view_layer.objects.active = "FOOTPRINTS", rig.footfall.footprints.all_objects[3]
    seen["footprint"] = sidebar(bpy)
    return seen


def everything(states):
    return [(panel, item) for state in states.values() for panel, items in state.items() for item in items]


def test_every_field_and_button_has_a_tooltip(states):
    assert len(everything(states)) > 1000
    assert {(panel, item.name) for panel, item in everything(states) if not item.tooltip} == set()


def test_a_disabled_button_has_its_reason_beside_it(states):
    disabled = 0
    for items in (items for state in states.values() for items in state.values()):
        for at in (at for at, item in enumerate(items) if item.kind == "button" and item.layout.disabled()):
            disabled += 1
            assert any(near.icon == "INFO" for near in items[max(at - 2, 0) : at + 2]), items[at].name
    assert disabled


def test_only_the_common_path_is_open_at_first(blender, states):
    panels = [getattr(blender.types, name) for name in dir(blender.types) if name.startswith("FOOTFALL_PT_")]
    outer = [panel for panel in panels if getattr(panel, "bl_parent_id", "") in ("", "FOOTFALL_PT_main")]
    assert [panel.bl_label for panel in outer if "DEFAULT_CLOSED" not in getattr(panel, "bl_options", ())] == ["Walk"]
    for state, button in (("empty", "add_mannequin"), ("new PATH", "add_path"), ("baked PATH", "walk_path")):
        assert [item.name for item in states[state]["main"] if item.kind == "button"] == [button]


def test_faults_are_shown_where_they_can_be_put_right(states):
    for panel, words in (("bones", "No such bone"), ("physics", "no such file.toml")):
        assert words in " ".join(item.name for item in states["faulty"][panel])
