"""What goes into the scene beside a solved character's keys: its object, its ramp, and its physics."""

from dataclasses import replace

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.balance.checking import Burden, check
from ..solvers.body.humanoid import GRAVITY
from ..solvers.body.motion import Motion
from ..solvers.keying.root_motion import root_moves, travel
from ..solvers.routes.route import Route
from ..solvers.scenario import Scenario
from ..solvers.solution import Solution
from . import props
from .checking import keep_burden, keep_physics
from .destination import Destination
from .placing import Placing

_LAPS = 8
"""Of a loop, that its ramp is long enough for."""


def _moves(motion: Motion, placing: Placing, route: Route, destination: Destination) -> Array:
    """(frames, 4, 4): whatever holds the character in place holds its object too."""
    if destination.travel == "IN_PLACE":
        return np.linalg.inv(root_moves(*travel(motion, route), placing.origin, placing.turn))
    return np.tile(np.eye(4), (len(motion.pelvis), 1, 1))


def _burden(scenario: Scenario, solution: Solution, placing: Placing) -> Burden:
    report, outside = solution.report, None
    if "outside_force" in report:
        outside = np.hstack([report[name] @ placing.turn.T for name in ("outside_force", "outside_moment")])
        outside[:, 3:] *= report["scale"]
    return Burden(report["mass"], scenario["friction"], scenario.given.get("gravity", GRAVITY), outside)


def stage(
    armature: bpy.types.Object,
    scenario: Scenario,
    solution: Solution,
    placing: Placing,
    destination: Destination,
    action: bpy.types.Action,
    chosen: bpy.types.Object | None,
) -> None:
    """`chosen` is the user's object; without one a box stands in."""
    motion, size, report = placing.motion(solution.motion), solution.motion.body.size, solution.report
    moves = _moves(motion, placing, placing.route(solution.motion), destination)
    if destination.replace:
        props.remove_stand_ins(armature, chosen, destination.first_frame if destination.nla else None)
    earlier = props.stand_ins(armature)
    if solution.prop:
        items = [chosen] if chosen else []
        handled = solution.prop.rods is not None and len(solution.prop.rods) > 0
        if not chosen or (handled and props.MADE_FOR not in chosen):
            items.append(props.add_stand_in(armature, solution.prop, placing, size, box=not chosen))
        for item in items:
            props.key_prop(item, solution.prop, placing, moves, destination, solution.cyclic)
    if solution.slope:
        length = np.diff(solution.motion.pelvis[[0, -1], 0])[0] / np.cos(solution.slope)
        props.add_ramp(
            armature, placing, solution.slope, np.array([0, length * (_LAPS if solution.cyclic else 1)]), size
        )
    for item in set(props.stand_ins(armature)) - set(earlier):
        item[props.FIRST_FRAME] = destination.first_frame
    burden = _burden(scenario, solution, placing)
    keep_burden(action, motion, burden)
    if len(motion.pelvis) < 3:
        return
    physics = check(motion, burden)
    if scenario.method == "balance" and scenario["model"] == "character":
        # The solver's own figures are exact, where a check can only estimate them from the frames.
        com, zmp, none = placing.points(report["com"]), placing.points(report["zmp"]), np.zeros((0, 2), int)
        force = report["ground_force"] @ placing.turn.T
        physics = replace(physics, com=com, zmp=zmp, force=force, margin=report["margin"], falls=none, slips=none)
    keep_physics(armature, action, physics, destination.first_frame + np.arange(len(moves)), moves, size)
