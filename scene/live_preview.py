"""Showing poses on a rig without keying them, and putting everything back afterwards."""

from contextlib import ExitStack

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.fitting.rigify import rigify_bases
from ..solvers.live.puppet import Puppet
from ..solvers.live.stride import Stride
from ..solvers.routes.route import Route
from .actions import playing_paths
from .controls import find_rigify, steering
from .destination import Destination
from .placing import Placing
from .posing import pose_bones
from .rigs import Rig
from .scratch import keeping_frame, overridden

_CHANNELS = {"location": 3, "rotation_quaternion": 4, "rotation_euler": 3, "rotation_axis_angle": 4, "scale": 3}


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
        self._rigify, self._own = find_rigify(rig), _Snapshot(owner)
        self._puppet = None if self._rigify else Puppet(rig.fit, rig.armature, rig.standing, steering(rig))
        self._rest_heading = float(rot.heading(Placing.of(rig.fit).turn))
        self._rows = np.argsort([rig.fit.skeleton.index[bone.name] for bone in owner.pose.bones])
        animated = {path.rpartition(".")[0] for path in playing_paths(owner)}
        self._bases = np.array([bone.matrix_basis.transposed() for bone in owner.pose.bones], np.float32)
        for row, standing in zip(self._rows.tolist(), rig.standing, strict=True):
            if owner.pose.bones[row].path_from_id() in animated or not np.allclose(standing, np.eye(4), atol=1e-6):
                self._bases[row] = standing.T
        route = Route(1.0, np.zeros((1, 3)), np.array([stride.steering.heading]), np.zeros((1, 2)), (0.0, 0.0))
        posed = pose_bones(rig, stride.motion(), Destination("", 0), route)
        self._set(posed.bases)
        self._switches = []
        for switch in posed.switches:
            bone, name = owner.pose.bones[switch.group], switch.path.rpartition('["')[2].removesuffix('"]')
            self._switches.append((bone, name, type(bone[name])(switch.values[0, 0])))

        # A change of frame discards what the user has posed or moved and not yet keyed, on any animated object.
        others = [_Snapshot(item) for item in scene.objects if item.animation_data and item.is_editable]
        self._undo.callback(bpy.context.view_layer.update)
        for snapshot in (self._own, *others):
            self._undo.callback(snapshot.put_back)
        for bone, name, _ in self._switches:
            self._undo.callback(bone.__setitem__, name, bone[name])
        self._undo.enter_context(keeping_frame(scene))
        if owner.data.pose_position != "POSE":
            self._undo.enter_context(overridden(owner.data, pose_position="POSE"))

    def _set(self, bases: dict[int, Array]) -> None:
        self._bases[self._rows[list(bases)]] = [basis[0].T for basis in bases.values()]

    def show(self) -> None:
        """Pose the rig as the stride now is. Call it after any change of frame."""
        rig, stride = self.rig, self.stride
        if self._puppet:
            bases = self._puppet.bases(stride.orientations, stride.positions)
            self._bases[self._rows[self._puppet.bones]] = bases.swapaxes(1, 2)
        elif self._rigify:
            facing, root = rot.about(rot.Z, np.array([stride.steering.heading - self._rest_heading])), np.eye(4)[None]
            self._set(
                rigify_bases(stride.motion(), rig.fit, rig.armature, rig.standing, self._rigify, root, facing, True)
            )
        for bone, name, value in self._switches:
            bone[name] = value
        self._own.put_back_transform()
        rig.object.pose.bones.foreach_set("matrix_basis", self._bases.ravel())
        rig.object.update_tag()

    def close(self) -> None:
        self._undo.close()
