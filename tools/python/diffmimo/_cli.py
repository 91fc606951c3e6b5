"""Runs `diffmimo compare` or `diffmimo report`. The C program has already checked the command's
options, and is also what prints its help."""

import argparse
import io
import os
import sys
import traceback
from pathlib import Path

from diffmimo._files.access import BadInput
from diffmimo._files.text import printable


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="diffmimo")
    parser.add_argument("command", choices=["compare", "report"])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--threshold", type=lambda text: float(text.rstrip("% ")) / 100)
    parser.add_argument("--rounds", type=lambda text: int(float(text)))
    parser.add_argument("--timeout", type=float)
    for name in ("--run", "--all", "--leave-clocks", "--overwrite"):
        parser.add_argument(name, action="store_true")
    parser.add_argument("--price", action="append", default=[])
    parser.add_argument("--baseline")
    parser.add_argument("--axis", default="snr")
    parser.add_argument("--out", type=Path, default=Path("report.html"))
    for name in ("--json", "--markdown", "--junit", "--csv", "--figures"):
        parser.add_argument(name, type=Path)
    for name in ("--filter", "--backend", "--require", "--format", "--accept", "--fail-on"):
        parser.add_argument(name)
    return parser


def main(arguments: list[str]) -> int:
    """Runs a command, and returns its exit status, which is 1 only for a failed gate."""
    options = _parser().parse_intermixed_args(arguments)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each would reserve memory, for nothing
    os.environ.pop("MPLBACKEND", None)  # a notebook's would not load, and no window is opened
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an ASCII locale has no µ
    try:
        if options.command == "compare":
            from diffmimo._compare.command import run
        else:
            from diffmimo._report.command import run
        return run(options)
    except BadInput as problem:
        message = str(problem)
    except ImportError as failure:
        message = (
            f"{sys.executable} cannot import what it needs ({failure}); install python3-scipy, "
            "python3-matplotlib and python3-jinja2, or name a Python that has them in "
            "DIFFMIMO_PYTHON"
        )
    except KeyboardInterrupt:
        return 130
    except Exception as failure:  # a crash must not be taken for a failed gate
        place = traceback.extract_tb(failure.__traceback__)[-1]
        message = f"{options.command} could not finish: {failure!r} in {place.filename}"
    print(f"diffmimo: {printable(message)}", file=sys.stderr)
    return 2
