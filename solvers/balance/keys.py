"""The keys of a balance scenario."""

from ..scenario import Key

MODELS = ("character", "spatial", "planar")
WORKS = ("walk", "push", "pull", "carry", "carry-one-hand", "backpack", "pick-up", "deliver", "wind")

KEYS = (
    Key(
        "model", "character", "The character's own body and a natural gait, or a paper's", choices=MODELS, slider=False
    ),
    Key("work", "walk", "What the character does", choices=WORKS, slider=False),
    Key("force", 0.0, "How hard the object or the wind resists", 0, 20000, "N"),
    Key("load", 0.0, "The mass that is carried", 0, 2000, "kg"),
    Key("side", "right", "The hand that carries, or the leg that is stiff or weak", choices=("left", "right")),
    Key("stiffness", 0.0, "The share of that knee's bend that is lost", 0, 1),
    Key("weakness", 0.0, "The share of that leg's strength that is lost", 0, 0.9),
    Key("slope", 0.0, "The ground's rise along the way; negative is downhill", -40, 40, "degrees"),
    Key("friction", 0.8, "The coefficient between the soles and the ground", 0.05, 2),
    Key("yaw", 0.0, "The most moment about the ground's normal; 0 leaves it to friction", 0, 1000, "N m"),
    Key("mass", 0.0, "The character's mass; 0 takes it from the height, or from the paper", 0, 5000, "kg"),
    Key("steps", 8, "How many times a foot is lifted", 0, 2000),
    Key("distance", 0.0, "How far those steps go; 0 lets the effort set their length", 0, 2000, "m"),
    Key("speed", 0.0, "Along the ground; 0 lets the effort set it", 0, 10, "m/s"),
    Key("ends", "moving", "Repeat one steady stride, or start and stop", choices=("moving", "standing")),
    Key("loop", False, "Key one steady stride that repeats for ever, in place of the steps"),
    Key("strength", 1.0, "The joints' torque limits, as a multiple of a fit adult's", 0.1, 100),
    Key("effort", 1.0, "How much torque is penalised against looking like a plain walk", 0, 100),
    Key("depth", 0.0, "Of the object, for an adult; 0 for the usual. A chosen object has its own", 0, 5, "m"),
    Key("width", 0.0, "Of the object, likewise", 0, 5, "m"),
    Key("height", 0.0, "Of the object, likewise", 0, 5, "m"),
    Key("grip", 0.0, "The height of the hands that push or pull, for an adult; 0 for the usual", 0, 2, "m"),
)
