"""What to tell the user when a constraint cannot be met."""

_CONSTRAINTS = {
    # By a row's group: its name, what would happen, and the way out.
    "balance": ("balance constraint", "the character would fall", "lessen the force, the load or the slope"),
    "pressing": ("contact constraint", "the feet would leave the ground", "lessen the speed or the slope"),
    "friction": ("friction limit", "the feet would slip", "raise the friction, or lessen the force or the slope"),
    "yaw": ("yaw limit", "a foot would twist on the ground", "raise the friction or yaw, or take shorter steps"),
    "slip": ("no-slip constraint", "the legs cannot reach their footprints", "take shorter steps, or lessen the slope"),
    "clearance": ("ground clearance", "a swinging foot would scrape", "lessen the stiffness or the slope"),
    "feet": ("gap between the feet", "they would collide", "lessen the load or the stiffness"),
    "grip": ("grip constraint", "the hands cannot reach the object", "give it another size or grip height"),
    "load": ("object's clearance", "it would pass through the body", "choose a smaller object, or take shorter steps"),
    "strength": ("torque limit", "a joint is too weak", "raise the strength, or lessen the force or the load"),
}


def unmet(group: str) -> str:
    name, consequence, advice = _CONSTRAINTS[group]
    return f"The {name} cannot be met, since {consequence}: {advice}."


def stalled(group: str, late: bool) -> str:
    name, consequence, advice = _CONSTRAINTS[group]
    if late:
        return f"Time ran out with the {name} furthest from being met: raise the time limit, or {advice}."
    return f"The solver found no motion that meets the {name} ({consequence}): {advice}."
