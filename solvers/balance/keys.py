"""The keys of a balance scenario."""

from ..scenario import Key

KEYS = (
    Key("model", "character", "Whose body and costs", choices=("character", "spatial", "planar"), slider=False),
    Key("mass", 0.0, "The character's mass; 0 takes it from the character's height", 0, 5000, "kg"),
    Key("force", 0.0, "How hard the object or the wind resists", 0, 20000, "N"),
    Key("load", 0.0, "The mass that is carried", 0, 2000, "kg"),
    Key("slope", 0.0, "The ground's rise; negative is downhill", -40, 40, "degrees"),
    Key("friction", 0.8, "Between the soles and the ground", 0.05, 2),
)
