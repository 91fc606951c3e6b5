"""The two commands. The C program has already checked their options, and gives their help."""

import argparse
import io
import os
import sys
from pathlib import Path

from diffmimo.files import BadInput
from diffmimo.text import printable


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="diffmimo")
    parser.add_argument("command", choices=["compare", "report"])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--threshold", type=lambda text: float(text.rstrip("% ")) / 100)
    parser.add_argument("--rounds", type=lambda text: int(float(text)))
    parser.add_argument("--run", action="store_true")
    parser.add_argument("--out", type=Path, default=Path("report.html"))
    for name in ("--json", "--markdown", "--csv", "--figures"):
        parser.add_argument(name, type=Path)
    for name in ("--filter", "--backend", "--require", "--format"):
        parser.add_argument(name)
    return parser


def main(arguments: list[str]) -> int:
    """Runs a command, and returns its exit status."""
    options = _parser().parse_intermixed_args(arguments)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each would reserve memory, for nothing
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an ASCII locale has no µ
    try:
        if options.command == "compare":
            from diffmimo.compare import run
        else:
            from diffmimo.report import run
        return run(options)
    except BadInput as problem:
        message = str(problem)
    except ModuleNotFoundError as missing:
        message = (
            f"{sys.executable} lacks {missing.name}; install python3-scipy, python3-matplotlib and "
            "python3-jinja2, or name a Python that has them in DIFFMIMO_PYTHON"
        )
    except KeyboardInterrupt:
        return 130
    print(f"diffmimo: {printable(message)}", file=sys.stderr)
    return 2
