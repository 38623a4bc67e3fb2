import numpy as np
from scipy.ndimage import binary_dilation, label

from footfall.cli import main


def test_the_demo_bakes_four_figures_and_pictures_them_apart(bpy, tmp_path):
    (tmp_path / "demo.blend").write_text("worked on")
    assert main(["demo", "--out", str(tmp_path)]) == 0
    assert (tmp_path / "demo.blend").read_text() == "worked on"
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "demo-2.blend"))
    rigs = [item for item in bpy.data.objects if item.type == "ARMATURE"]
    assert {rig.animation_data.action.name for rig in rigs} == {"Run", "Walk", "Turn", "Side Step"}
    image = bpy.data.images.load(str(tmp_path / "demo-2.png"))
    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    patches, _ = label(binary_dilation(pixels[..., 0] - pixels[..., 2] > 0.05))
    assert (np.bincount(patches.ravel())[1:] > 1000).sum() == 21
