"""One live frame, a hundred characters against one, and fifty crossing a square.

python benchmarks/crowds.py [RIG]

Times are CPU seconds. RIG is driven in place of the mannequin.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet

TAKE = "forward 3, forward+left 2, forward+run 3, forward+run+right 2, wait 2, step_left 2, back+right 2, left 2"


def seconds(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def empty_scene() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def live_frame(rig: str) -> str:
    """All that Footfall does for a frame, down to writing the pose, beside Blender's evaluation of that pose."""
    from footfall.scene.conditions import Conditions
    from footfall.scene.driving import DriveOptions, Session
    from footfall.scene.files import open_rig
    from footfall.solvers.live.takes import read_take

    empty_scene()
    if rig:
        open_rig(rig)
    else:
        bpy.ops.footfall.add_mannequin()
    bpy.context.scene.render.fps = 30
    take = read_take(TAKE, 30)
    times = np.empty((5, len(take), 2))
    for run in times:
        session = Session(bpy.context.object, DriveOptions(), Conditions(), 1)
        for frame, held in zip(run, take, strict=True):
            start = time.process_time()
            session.driver.advance(held)
            session.preview.show()
            frame[:] = time.process_time() - start, seconds(bpy.context.view_layer.update)
        session.close()
    ours, blenders = 1000 * times.min(axis=0).T
    return (
        f"live frame, each the best of {len(times)}: mean {ours.mean():.2f} ms, slowest {ours.max():.2f} ms, "
        f"{ours.mean() / blenders.mean():.2f} of Blender's evaluation of the pose"
    )


def square(count: int, unlike: bool = False) -> list[bpy.types.Object]:
    """With `unlike`, no two characters have the same mesh, so that each must be measured."""
    empty_scene()
    bpy.ops.footfall.add_crowd_example(example="SQUARE", count=count, bake=False)
    characters = sorted(bpy.context.selected_objects, key=lambda item: item.name)
    for number, armature in enumerate(characters if unlike else ()):
        body = armature.children[0]
        body.data = body.data.copy()
        body.data.vertices[0].co.x += 1e-5 * number
    bpy.context.view_layer.update()
    return characters


def alone(number: int) -> float:
    """The time to bake one of the hundred in a scene that holds nobody else."""
    characters = square(100)
    characters.pop(number)
    bpy.data.batch_remove([item for other in characters for item in (other, other.footfall.target, *other.children)])
    bpy.context.view_layer.update()
    return seconds(bpy.ops.footfall.walk_crowd)


def hundred() -> str:
    """Each crowd is timed between two samples of its members alone, since a machine's speed drifts."""
    alone(0)
    lines = []
    for unlike, kind in ((False, "copies"), (True, "different characters")):
        ones = [alone(number) for number in range(3, 100, 13)]
        square(100, unlike)
        taken = seconds(bpy.ops.footfall.walk_crowd)
        one = np.mean(ones + [alone(number) for number in range(8, 100, 13)])
        lines.append(f"100 {kind} crossing a square: {taken:.1f} s, {taken / one:.0f} times one ({one:.3f} s)")
    return "\n".join(lines)


def fifty() -> str:
    """Measured on the keys, at every frame."""
    from footfall.scene.sampling import sample_bones

    characters = square(50)
    bpy.ops.footfall.walk_crowd()
    frames = np.arange(1, bpy.context.scene.frame_end + 1)
    hips = np.array([sample_bones(one, ["thigh.L", "thigh.R"], frames)[..., :2, 3].mean(axis=1) for one in characters])
    distances = np.linalg.norm(hips[:, None] - hips, axis=3).min(axis=2)[np.triu_indices(len(hips), 1)]
    misses = np.linalg.norm(hips[:, -1] - [one.footfall.target.location[:2] for one in characters], axis=1)
    return (
        f"fifty crossing a square: closest hips {distances.min():.2f} m; all arrive by {frames[-1] / 24:.1f} s, "
        f"with the hips at most {100 * misses.max():.1f} cm from the target"
    )


def main(rig: str = "") -> None:
    footfall.register()
    for measure in (lambda: live_frame(rig), fifty, hundred):
        with quiet():
            line = measure()
        print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:2])
    leave(0)
