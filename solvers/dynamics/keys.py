"""The keys of a dynamics scenario."""

from ..scenario import Key

KEYS = (
    Key("costs", "walk", "The fitted costs and limits, or the paper's six", choices=("walk", "paper"), slider=False),
    Key("source", "built-in", "Of the paper's phase ends", choices=("built-in", "action"), slider=False),
    Key("speed", 0.0, "0 is the natural pace for this body and this gravity", 0, 10, "m/s"),
    Key("pace", 1.0, "With a speed of 0, the share of the natural pace", 0.35, 1.55),
    Key("step_length", 0.0, "0 is what suits the speed", 0, 10, "m"),
    Key("step_width", 0.0, "Between the ankles; 0 is what suits the body", 0, 3, "m"),
    Key(
        "stature", 0.0, "Solve for the standard body at this height; 0 takes the character's", 0, 20, "m", slider=False
    ),
    Key("mass", 0.0, "The character's mass; 0 takes it from the character's height", 0, 5000, "kg"),
    Key("build", 1.0, "With a mass of 0, the multiple of the natural mass", 0.3, 5),
    Key("gravity", 9.81, "1.62 on the Moon, 3.71 on Mars", 0.5, 25, "m/s²"),
    Key("load", 0.0, "The mass that is carried on the back", 0, 2000, "kg"),
    Key("friction", 0.8, "Between the soles and the ground", 0.05, 2),
    Key("joint", "knee", "The joint that is weak or stiff", choices=("hip", "knee", "ankle")),
    Key("side", "right", "The leg that is weak or stiff", choices=("left", "right")),
    Key("weakness", 0.0, "The share of the joint's strength that is lost", 0, 0.95),
    Key("stiffness", 0.0, "The share of the joint's range in a walk that is lost", 0, 1),
    Key("impacts", False, "Stop a landing foot by an impulse"),
    Key("steps", 8, "How many steps to bake", 1, 2000),
    Key("loop", False, "Bake one stride that repeats for ever, in place of the steps"),
)
