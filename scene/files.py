"""Characters from files, and results to files."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy

from ..solvers.refusal import Refusal
from .exports import WRITERS, character_meshes
from .scratch import datablocks, keeping_selection, leave_mode, remove_since, select_only

MAX_BYTES = 2 * 1024**3

_INPUTS = "footfall_inputs"


def _inputs() -> list[Path]:
    """The files read into this scene. Blender empties the namespace when it loads another."""
    return bpy.app.driver_namespace.setdefault(_INPUTS, [])


def _either(words: Iterable[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} or {last}" if most else last


def _append_blend(path: Path) -> None:
    if os.path.exists(bpy.data.filepath) and path.samefile(bpy.data.filepath):
        raise Refusal(f"{path.name} is the open file, so its objects are here already.")
    with bpy.data.libraries.load(str(path)) as (stored, loaded):
        loaded.objects = stored.objects
    objects = [item for item in loaded.objects if item is not None]
    shapes = {bone.custom_shape for item in objects if item.pose for bone in item.pose.bones}
    for item in objects:
        if item not in shapes:
            bpy.context.collection.objects.link(item)


def _import_gltf(path: Path) -> None:
    # The importer tells text from binary by content, so a .vrm needs no other name.
    bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)


def _import_fbx(path: Path) -> None:
    with path.open("rb") as file:
        if file.read(64).lstrip().startswith(b"; FBX"):
            raise Refusal(f"{path.name} is a text FBX, which Blender cannot import: export it again as binary.")
    bpy.ops.import_scene.fbx(filepath=str(path))


_READERS = {
    ".blend": _append_blend,
    ".glb": _import_gltf,
    ".gltf": _import_gltf,
    ".vrm": _import_gltf,
    ".fbx": _import_fbx,
}


def _checked_input(path: str | Path) -> Path:
    path = Path(path)
    try:
        if not path.is_file():
            raise Refusal(f"{path} is a folder, not a file." if path.is_dir() else f"There is no file {path}.")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from error
    if path.suffix.lower() not in _READERS:
        raise Refusal(f"{path.name} is not a character's file: give a {_either(_READERS)} file.")
    if size == 0:
        raise Refusal(f"{path.name} is empty.")
    if size > MAX_BYTES:
        raise Refusal(f"{path.name} is larger than the limit of {MAX_BYTES / 1024**3:g} GiB.")
    return path.absolute()


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, OSError) as error:
        kind = path.suffix.lower()
        raise Refusal(f"{path.name} is damaged, or is not a {kind} file that this Blender can read.") from error


def import_file(path: str | Path) -> list[bpy.types.Object]:
    """Add a file's objects to the current scene and return them. A `Refusal` leaves nothing behind.

    The selection and the mode are kept. An FBX file sets the scene's frame rate to its own.
    """
    path = _checked_input(path)
    scene = bpy.context.scene
    before, rate = datablocks(), (scene.render.fps, scene.render.fps_base)
    with keeping_selection():
        try:
            with _refusing_damage(path):
                _READERS[path.suffix.lower()](path)
            added = [item for item in scene.objects if item not in before]
            if not added:
                raise Refusal(f"{path.name} holds no objects.")
        except Refusal:
            leave_mode()
            remove_since(before)
            scene.render.fps, scene.render.fps_base = rate
            raise
    _inputs().append(path)
    return added


def _prominence(armature: bpy.types.Object) -> tuple[int, bool, int]:
    """What tells a character's armature from a prop's, or from the metarig that it was generated from."""
    skin = sum(len(mesh.data.vertices) for mesh in character_meshes(armature))
    return skin, armature.visible_get(), len(armature.data.bones)


def _pick_armature(path: Path, name: str) -> bpy.types.Object:
    armatures = {item.name: item for item in bpy.context.view_layer.objects if item.type == "ARMATURE"}
    if not armatures:
        raise Refusal(f"{path.name} holds no armature: give a rigged character.")
    if name and name not in armatures:
        raise Refusal(f"{path.name} has no armature called {name!r}: choose {_either(map(repr, armatures))}.")
    return armatures[name] if name else max(armatures.values(), key=_prominence)


def open_rig(path: str | Path, name: str = "") -> bpy.types.Object:
    """Replace the open file by a character's, and return its armature, active and in Object mode.

    Of several armatures it takes the one called `name`, or else the one that carries the most mesh.
    """
    path = _checked_input(path)
    if path.suffix.lower() == ".blend":
        with _refusing_damage(path):
            bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=False)
        leave_mode()
        _inputs().append(path)
    else:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        import_file(path)
    bpy.context.view_layer.update()
    armature = _pick_armature(path, name)
    select_only([armature], armature)
    return armature


def check_output(path: str | Path, *inputs: str | Path) -> Path:
    """Refuse a path that `save_result` cannot write, or that is one of `inputs` or of the files read so far."""
    path = Path(path)
    if path.suffix.lower() not in WRITERS:
        raise Refusal(f"Cannot write {path}: its name must end in {_either(WRITERS)}.")
    if not os.path.isdir(path.parent):
        raise Refusal(f"Cannot write {path}: there is no folder {path.parent}.")
    if os.path.isdir(path):
        raise Refusal(f"Cannot write {path}: it is a folder.")
    if not os.access(path.parent, os.W_OK):
        raise Refusal(f"Cannot write {path}: its folder is read-only.")
    sources = [source for source in (*inputs, *_inputs()) if os.path.exists(source)]
    if os.path.exists(path) and any(path.samefile(source) for source in sources):
        raise Refusal(f"Cannot write {path}: it is the input, so choose another name.")
    return path.absolute()


def save_result(path: str | Path, armature: bpy.types.Object, all_actions: bool = False) -> None:
    """Write the whole file as .blend, or the character and its active action as .glb, .fbx or .bvh.

    With `all_actions`, a .glb or .fbx takes those on its NLA tracks too. The file appears complete or not at all.
    """
    path = check_output(path)
    # Beside the result, so that relative paths in it hold and the rename stays on one disk.
    draft = path.with_name(f"footfall-{uuid.uuid4().hex[:12]}{path.suffix.lower()}")
    try:
        many = {"all_actions": True} if all_actions and draft.suffix in (".glb", ".fbx") else {}
        WRITERS[draft.suffix](draft, armature, **many)
        draft.replace(path)
    except (RuntimeError, OSError) as error:
        reason = getattr(error, "strerror", None) or (str(error).strip().splitlines() or ["it failed"])[-1]
        raise Refusal(f"Cannot write {path}: {reason.rstrip('.')}.") from error
    finally:
        draft.unlink(missing_ok=True)
