"""Runs the simulations. Their files are checkpoints, so a second call goes on from the first."""

import csv
import hashlib
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from diffmimo._files.access import read_json
from papers.catalogue import LIMITS, SPEEDS, Plot

Rows = list[dict[str, Any]]
_FIELDS = ("ber", "ber_low", "ber_high", "bits", "bit_errors", "frame_errors", "stop", "method")


def points_of_run(build: Path, options: str, *, quiet: bool = False) -> Iterator[dict[str, Any]]:
    """Runs `diffmimo ber` with these options, and yields each point with the command. A quiet run
    shows its messages only if it fails."""
    words = shlex.split(f"{LIMITS} {options}")
    # A curve's own options come last and win; the command is recorded without those they replace.
    for option in ("--min-frame-errors", "--max-bits", "--ebn0"):
        while words.count(option) > 1:
            del words[(at := words.index(option)) : at + 2]
    command = shlex.join(["diffmimo", "ber", *words])
    file = build / "papers" / f"{hashlib.sha256(command.encode()).hexdigest()[:12]}.json"
    file.parent.mkdir(exist_ok=True)
    program = [str(build / "bin" / "diffmimo"), "ber", *words, "--json", str(file), "--resume"]
    run = subprocess.run(program, check=False, capture_output=True, text=True)
    if run.returncode or not quiet:
        sys.stderr.write(run.stderr)
    run.check_returncode()
    for point in read_json(file).members["points"]:
        yield point | {"command": command}


def simulate(build: Path, plot: Plot) -> Rows:
    """Runs a plot's curves, and returns a row for each point, with the command that gives it."""
    rows = []
    for label, options in plot.curves.items():
        print(f"{plot.title}: {label}", flush=True)
        for speed in SPEEDS if plot.x == "speed_m_s" else [None]:
            for point in points_of_run(
                build, options + ("" if speed is None else f" --speed {speed}")
            ):
                x = round(point[plot.x], 6) if speed is None else speed
                fields = {key: point.get(key, "") for key in (*_FIELDS, "command")}
                rows.append({"curve": label, plot.x: x} | fields)
    return rows


def channel_data(build: Path, which: str) -> Rows:
    text = subprocess.check_output([build / "tools" / "sinc", which], text=True)
    return [{key: float(x) for key, x in row.items()} for row in csv.DictReader(text.splitlines())]
