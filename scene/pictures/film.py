"""Rendering a staged scene as a video or a contact sheet."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np

from ...solvers.arrays import Array
from ...solvers.refusal import Refusal

VIDEOS = {".mp4": ("MPEG4", "H264"), ".mov": ("QUICKTIME", "H264"), ".mkv": ("MKV", "H264"), ".webm": ("WEBM", "WEBM")}
"""The container and the codec."""


def _set_format(kind: str) -> None:
    settings = bpy.context.scene.render.image_settings
    if hasattr(settings, "media_type"):  # From Blender 5.0.
        settings.media_type = "VIDEO" if kind == "FFMPEG" else "IMAGE"
    settings.file_format, settings.color_mode, settings.color_management = kind, "RGB", "FOLLOW_SCENE"
    if kind == "PNG":
        settings.color_depth = "8"


def set_output(size: tuple[int, int], first: int, last: int) -> None:
    """Plain PNG frames of the whole picture, whatever the file was set up to render."""
    scene, render = bpy.context.scene, bpy.context.scene.render
    scene.frame_start, scene.frame_end, scene.frame_step = first, last, 1
    render.resolution_x, render.resolution_y, render.resolution_percentage = *size, 100
    render.pixel_aspect_x = render.pixel_aspect_y = 1
    render.use_border = render.use_compositing = render.use_sequencer = render.use_multiview = False
    render.film_transparent = render.use_stamp = False
    render.dither_intensity, render.use_file_extension = 0, True
    for marker in scene.timeline_markers:
        marker.camera = None
    _set_format("PNG")


def write_video(path: Path) -> None:
    if not bpy.app.build_options.codec_ffmpeg:
        raise Refusal("This Blender was built without video: write a .png sheet, or a .blend to render elsewhere.")
    render = bpy.context.scene.render
    _set_format("FFMPEG")
    render.ffmpeg.format, render.ffmpeg.codec = VIDEOS[path.suffix.lower()]
    render.ffmpeg.constant_rate_factor, render.ffmpeg.audio_codec = "HIGH", "NONE"
    # Blender adds the frame range to a name, and takes a # in it for a number.
    with tempfile.TemporaryDirectory(prefix="footfall-", dir=path.parent) as folder:
        render.filepath = str(Path(folder, "video"))
        bpy.ops.render.render(animation=True)
        if not (written := list(Path(folder).iterdir())):
            raise RuntimeError("Blender wrote no video")
        written[0].replace(path)


def _tile(scratch: Path) -> Array:
    """(height, width, 4), from the bottom up. Blender gives a render's pixels only through a file."""
    bpy.ops.render.render()
    next(image for image in bpy.data.images if image.type == "RENDER_RESULT").save_render(str(scratch))
    image = bpy.data.images.load(str(scratch))
    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    bpy.data.images.remove(image)
    return pixels


def write_sheet(path: Path, frames: Sequence[int], cameras: Sequence[bpy.types.Object]) -> None:
    """A column for each frame, with its number, and a row for each camera."""
    scene, render = bpy.context.scene, bpy.context.scene.render
    width, height = render.resolution_x, render.resolution_y
    for name in (item.identifier for item in render.bl_rna.properties if item.identifier.startswith("use_stamp")):
        setattr(render, name, name in ("use_stamp", "use_stamp_note"))
    render.stamp_font_size = max(height // 24, 8)
    render.stamp_foreground, render.stamp_background = (0, 0, 0, 1), (0, 0, 0, 0)
    pixels = np.ones((height * len(cameras), width * len(frames), 4), np.float32)
    with tempfile.TemporaryDirectory(prefix="footfall-", dir=path.parent) as folder:
        for column, frame in enumerate(frames):
            scene.frame_set(frame)
            for row, scene.camera in enumerate(reversed(cameras)):
                render.stamp_note_text, render.use_stamp = str(frame), scene.camera == cameras[0]
                place = pixels[row * height : (row + 1) * height, column * width : (column + 1) * width]
                place[1:, 1:] = _tile(Path(folder, "tile.png"))[1:, 1:]
        sheet = bpy.data.images.new("Sheet", pixels.shape[1], pixels.shape[0])
        sheet.pixels.foreach_set(pixels.ravel())
        sheet.file_format = "PNG"
        sheet.save(filepath=str(Path(folder, "sheet.png")))
        bpy.data.images.remove(sheet)
        Path(folder, "sheet.png").replace(path)
