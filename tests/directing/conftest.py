import pytest
from staging import census, mannequin


@pytest.fixture
def figure(bpy):
    return mannequin()


@pytest.fixture
def feet(referee):
    """The referee's figures without the skin, which is most of their cost."""

    def measure(armature, **arguments):
        skins = [child for child in armature.children if child.type == "MESH"]
        for skin in skins:
            skin.hide_viewport = True
        figures = referee.measure(armature, **arguments)
        for skin in skins:
            skin.hide_viewport = False
        figures.pop("mesh_sink", None)
        return figures

    return measure


@pytest.fixture
def refuses(bpy):
    """Expect one sentence that matches `words`, with the scene left as it was."""

    def check(words, operator, **arguments):
        before = census()
        with pytest.raises(RuntimeError, match=words) as refusal:
            operator(**arguments)
        assert "Traceback" not in str(refusal.value) and census() == before

    return check
