"""The script that `diffmimo compare` and `diffmimo report` start. It uses no new syntax, so that
even a Python 3 that is too old can say so."""

import os
import sys
from importlib.util import find_spec

LEAST_PYTHON = (3, 10)
GATE_FAILED = 10  # the program turns it into 1, which Python itself ends in for other reasons

if sys.version_info < LEAST_PYTHON:
    print(
        f"diffmimo: {sys.executable} is Python {sys.version.split()[0]}, and compare and report "
        "need 3.10 or later; name one in DIFFMIMO_PYTHON",
        file=sys.stderr,
    )
    sys.exit(2)

# The user's own packages are shut out, unless they are the only ones that there are.
needed = ["diffmimo", "numpy", "scipy"] + (
    ["matplotlib", "jinja2"] if sys.argv[1:2] == ["report"] else []
)
if sys.flags.isolated and not all(map(find_spec, needed)):
    os.execv(sys.executable, [sys.executable, "-B", *sys.argv])

from diffmimo._cli import main  # noqa: E402

status = main(sys.argv[1:])
sys.exit(GATE_FAILED if status == 1 else status)
