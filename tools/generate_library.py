"""Write presets/built_in.fflib from the gait model in solvers/gait.

python tools/generate_library.py
"""

import json

from footfall.formats.library import BUILT_IN, dumps
from footfall.solvers.gait.generate import generate

if __name__ == "__main__":
    BUILT_IN.write_text(dumps(generate(json.loads(BUILT_IN.with_name("gait_norms.json").read_text()))), newline="\n")
