"""A bake's time beside Blender's own `nla.bake`, and how its time and memory grow with length.

python benchmarks/bake.py RIG
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import bpy

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet

FPS = 30


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def walker(duration: float) -> Callable[[], Any]:
    """A bake of about `duration` seconds along a winding curve."""
    data = bpy.data.curves.new("Road", "CURVE")
    spline = data.splines.new("BEZIER")
    spline.bezier_points.add(round(duration / 5))
    for index, point in enumerate(spline.bezier_points):
        point.co = (index % 2 * 2.0, -5.7 * index, 0)
        point.handle_left_type = point.handle_right_type = "AUTO"
    curve = bpy.data.objects.new("Road", data)
    bpy.context.collection.objects.link(curve)
    return lambda: bpy.ops.footfall.walk_path(path=curve.name)


def peak_memory(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def blenders_bake(armature: bpy.types.Object) -> float:
    """The same frames, and the same bones."""
    from footfall.scene.actions import curves_of

    action = armature.animation_data.action
    keyed = {curve.group.name for curve in curves_of(action)}
    bpy.ops.object.mode_set(mode="POSE")
    for bone in armature.pose.bones:
        (bone if hasattr(bone, "select") else bone.bone).select = bone.name in keyed
    first, last = map(round, action.frame_range)
    taken = seconds(
        lambda: bpy.ops.nla.bake(frame_start=first, frame_end=last, visual_keying=True, bake_types={"POSE"})
    )
    bpy.ops.object.mode_set(mode="OBJECT")
    return taken


def main(rig: str) -> None:
    from footfall.scene.files import open_rig

    with quiet():
        footfall.register()
        armature = open_rig(rig)
        bpy.context.scene.render.fps = FPS
        minute, ten_minutes = walker(60), walker(600)
        first = seconds(minute)
        again = min(seconds(minute) for _ in range(3))
        frames = armature.animation_data.action.frame_range[1]
        peer = blenders_bake(armature)
        longer = min(seconds(ten_minutes) for _ in range(2))
        length = armature.animation_data.action.frame_range[1] / frames
        memory = peak_memory(ten_minutes) / peak_memory(minute)
    print(f"{frames:.0f} frames: nla.bake {peer:.2f} s")
    print(f"first bake {first:.2f} s, {first / peer:.3f} of it; later bakes {again:.2f} s, {again / peer:.3f} of it")
    print(f"{length:.1f} times the length: {longer / again:.1f} times the time, {memory:.1f} times the memory")


if __name__ == "__main__":
    main(sys.argv[1])
    leave(0)
