"""What every way of directing a character shares: its library, its style and its surroundings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import bpy
import numpy as np

from ..solvers.blending.styling import styled
from ..solvers.body.skeleton import BoneMap
from ..solvers.directing.perform import Walk, Walker
from ..solvers.directing.tracing import as_table, trace_prints
from ..solvers.refusal import Refusal
from ..solvers.routes.route import Stand
from ..solvers.style import Style
from .bake import Baked, bake, check_editable
from .destination import Destination
from .libraries import OpenLibrary, keep_copy, open_library
from .rigs import Rig, read_rig
from .sampling import scene_rate
from .scratch import keeping_selection
from .settings import VERSION
from .starting import standing_on
from .surroundings import Surroundings

STANCES = "footfall_stances"
"""On a baked action: a version, and for each foot the frames of contact and of foot off, from the first.

One that stays in place also has its footprints, which its keys do not show.
"""


@dataclass(frozen=True)
class Conditions:
    library: str = ""
    ground: str = ""
    obstacles: str = ""
    style: Style = field(default_factory=Style)


@dataclass(frozen=True)
class Walked:
    walk: Walk
    baked: Baked
    bone_map: BoneMap
    warnings: tuple[str, ...]


@contextmanager
def out_of_edit_mode() -> Iterator[None]:
    """Edit mode holds back changes to bones, curves and meshes until it ends."""
    if bpy.context.mode.startswith("EDIT"):
        with keeping_selection():
            yield
    else:
        yield


def check_speed(speed: float) -> None:
    # Blender turns an infinite argument into the largest float.
    if not 0 <= speed < 1e30:
        raise Refusal("The speed must be a number, zero or more: give metres a second, or 0 for the natural pace.")


def stored_conditions(armature: bpy.types.Object) -> Conditions:
    settings = armature.footfall
    return Conditions(settings.library, settings.ground_name(), settings.obstacles_name(), settings.style.read())


def _remember(settings: bpy.types.PropertyGroup, conditions: Conditions) -> None:
    settings.version, settings.library = VERSION, conditions.library
    ground = bpy.context.scene.objects.get(conditions.ground)
    settings.ground = ground if ground and ground.type == "MESH" else None
    settings.ground_collection = None if settings.ground else bpy.data.collections.get(conditions.ground)
    settings.obstacles = bpy.data.collections.get(conditions.obstacles)
    settings.style.remember(conditions.style)


@dataclass(frozen=True)
class Actor:
    """A character that is ready to be directed."""

    rig: Rig
    walker: Walker
    surroundings: Surroundings
    library: OpenLibrary
    conditions: Conditions

    @classmethod
    def of(
        cls,
        armature: bpy.types.Object,
        conditions: Conditions,
        shared: Surroundings | None = None,
        rig: Rig | None = None,
    ) -> "Actor":
        """Outside Edit mode. Nothing is changed."""
        check_editable(armature)
        if armature.footfall.version > VERSION:
            raise Refusal(f"{armature.name} was set up by a newer Footfall: update the add-on.")
        surroundings = shared or Surroundings(conditions.ground, conditions.obstacles, [armature])
        library, rig = open_library(conditions.library), rig or read_rig(armature)
        mixer = styled(library.mixer, conditions.style)
        walker = Walker(rig.fit.body, mixer, scene_rate(bpy.context.scene), surroundings.ground)
        return cls(rig, walker, surroundings, library, conditions)

    def stand(self, frame: int) -> Stand:
        """Where the character stands: as its animation has it at `frame`, or else as it is placed in the scene."""
        return standing_on(self.rig, frame, self.walker.ground is not None)

    def bake(self, walk: Walk, destination: Destination, warnings: tuple[str, ...] = ()) -> Walked:
        """Key `walk`, and leave the sidebar with the conditions that it was made under."""
        baked = bake(self.rig, walk.motion, destination, walk.route)
        left, right = (np.clip(s * walk.motion.rate, -1, len(walk.motion.pelvis)) for s in walk.motion.stances)
        baked.action[STANCES] = {"version": 1, "left": left.ravel().tolist(), "right": right.ravel().tolist()}
        if destination.travel == "IN_PLACE":
            baked.action[STANCES]["prints"] = as_table(trace_prints(walk.motion)).ravel().tolist()
        keep_copy(self.library)
        _remember(self.rig.object.footfall, self.conditions)
        return Walked(walk, baked, self.rig.bone_map, warnings + self.library.warnings + walk.warnings + baked.warnings)
