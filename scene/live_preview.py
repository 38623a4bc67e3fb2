"""Showing poses on a rig without keying them, and putting everything back afterwards."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

import bpy
import numpy as np

from ..solvers.live.puppet import Puppet, String, strings_of
from ..solvers.live.stride import Stride
from ..solvers.routes.route import Route
from .actions import playing_paths
from .controls import find_links, find_rigify, steering
from .destination import Destination
from .posing import pose_bones
from .rigs import Rig
from .scratch import keeping_frame, overridden

_CHANNELS = {"location": 3, "rotation_quaternion": 4, "rotation_euler": 3, "rotation_axis_angle": 4, "scale": 3}


def _access(owner: bpy.types.Object, path: str) -> tuple[Callable[[Any], None], Any]:
    """What assigns to a data path, which may end in a custom property, and its value now."""
    if path.endswith('"]'):
        holder, _, name = path.removesuffix('"]').rpartition('["')
        return partial(owner.path_resolve(holder).__setitem__, name), owner.path_resolve(holder)[name]
    holder, _, name = path.rpartition(".")
    return partial(setattr, owner.path_resolve(holder), name), owner.path_resolve(path)


def _strings(rig: Rig) -> list[String]:
    """Rigify is shown through its FK controls, with the torso carrying the pelvis, since those need no solving."""
    if find_rigify(rig):
        return [String(link.bone, link.joint, link.parent, shifts=link.parent < 0) for link in find_links(rig)]
    return strings_of(rig.fit, rig.armature, steering(rig))


class _Snapshot:
    """An object's transform and pose, channel by channel, since a matrix would not bring back the same numbers."""

    def __init__(self, owner: bpy.types.Object) -> None:
        self.owner, self._own = owner, {name: getattr(owner, name)[:] for name in _CHANNELS}
        self._bones = {}
        for name, width in _CHANNELS.items() if owner.pose else ():
            self._bones[name] = np.empty(width * len(owner.pose.bones), np.float32)
            owner.pose.bones.foreach_get(name, self._bones[name])

    def put_back_transform(self) -> None:
        for name, values in self._own.items():
            if getattr(self.owner, name)[:] != values:
                setattr(self.owner, name, values)

    def put_back(self) -> None:
        self.put_back_transform()
        for name, values in self._bones.items():
            self.owner.pose.bones.foreach_set(name, values)
        self.owner.update_tag()


class Preview:
    """Until `close`, the rig's own animation is overruled by whatever pose was last shown."""

    def __init__(self, rig: Rig, stride: Stride) -> None:
        self.rig, self.stride, self._undo = rig, stride, ExitStack()
        owner, scene = rig.object, bpy.context.scene
        self._own, self._puppet = _Snapshot(owner), Puppet(rig.fit, rig.armature, rig.standing, _strings(rig))
        self._rows = np.argsort([rig.fit.skeleton.index[bone.name] for bone in owner.pose.bones])
        animated = {path.rpartition(".")[0] for path in playing_paths(owner)}
        self._bases = np.array([bone.matrix_basis.transposed() for bone in owner.pose.bones], np.float32)
        for row, standing in zip(self._rows.tolist(), rig.standing, strict=True):
            if owner.pose.bones[row].path_from_id() in animated or not np.allclose(standing, np.eye(4), atol=1e-6):
                self._bases[row] = standing.T
        route = Route(1.0, np.zeros((1, 3)), np.array([stride.steering.heading]), np.zeros((1, 2)), (0.0, 0.0))
        posed = pose_bones(rig, stride.motion(), Destination("", 0, legs="FK"), route)
        self._bases[self._rows[list(posed.bases)]] = [basis[0].T for basis in posed.bases.values()]
        self._switches = [(*_access(owner, switch.path), switch.values[0, 0]) for switch in posed.switches]

        # A change of frame discards what the user has posed or moved and not yet keyed, on any animated object.
        others = [_Snapshot(item) for item in scene.objects if item.animation_data and item.is_editable]
        self._undo.callback(bpy.context.view_layer.update)
        for snapshot in (self._own, *others):
            self._undo.callback(snapshot.put_back)
        for assign, was, _ in self._switches:
            self._undo.callback(assign, was)
        self._undo.enter_context(keeping_frame(scene))
        if owner.data.pose_position != "POSE":
            self._undo.enter_context(overridden(owner.data, pose_position="POSE"))

    def show(self) -> None:
        """Pose the rig as the stride now is. Call it after any change of frame."""
        rig, bases = self.rig, self._puppet.bases(self.stride.orientations, self.stride.positions)
        self._bases[self._rows[self._puppet.bones]] = bases.swapaxes(1, 2)
        for assign, was, value in self._switches:
            assign(type(was)(value))
        self._own.put_back_transform()
        rig.object.pose.bones.foreach_set("matrix_basis", self._bases.ravel())
        rig.object.update_tag()

    def close(self) -> None:
        self._undo.close()
