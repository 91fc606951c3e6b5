"""When does differential modulation beat pilots? The Eb/N0 that each receiver needs, by Doppler."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from diffmimo._report import plots
from papers.runs import Rows, points_of_run

BER = 1e-3
ANTENNAS = (2, 8)
DOPPLERS = (0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.014, 0.02, 0.03, 0.045, 0.06)
# Each receiver gets the best of its settings at each Doppler frequency.
RECEIVERS = {
    "differential": ("",),
    "feedback": ("--window 4", "--window 8"),
    "pilots": ("--pilots 2", "--pilots 3", "--pilots 5", "--pilots 10", "--pilots 20"),
}
_MATRICES = 60  # in a frame, which every spacing of the pilots divides
_STEP_DB, _LEAST_STEP, _MOST_STEP = 0.5, -24, 72  # the Eb/N0 is searched for in such steps


@dataclass(frozen=True)
class Crossing:
    """The Eb/N0 at which a link's BER falls to `BER`, with its 95% interval and its last run."""

    ebn0_db: float
    low: float
    high: float
    command: str


@cache
def _point(build: Path, link: str, step: int) -> dict[str, Any]:
    """Runs one point. It is quiet, because a search passes many points that have too few errors."""
    options = f"{link} --max-bits 2e7 --ebn0 {step * _STEP_DB:g}"
    return next(points_of_run(build, options, quiet=True))


def _crossing(build: Path, link: str) -> Crossing | None:
    """Halves the range of steps, and interpolates between the last two. A link whose floor is above
    `BER` has no crossing."""
    above, below = _LEAST_STEP, _MOST_STEP
    while below - above > 1:
        middle = (above + below) // 2
        if _point(build, link, middle)["ber"] > BER:
            above = middle
        else:
            below = middle
    if below == _MOST_STEP:
        return None
    before, after = _point(build, link, above), _point(build, link, below)
    fall = math.log(before["ber"] / after["ber"])

    def at(key: str) -> float:
        middle = math.log(before[key] * after[key] / BER**2) / 2
        return (above + 0.5 + middle / fall) * _STEP_DB

    return Crossing(at("ber"), at("ber_low"), at("ber_high"), after["command"])


def simulate(build: Path) -> Rows:
    """Returns a row for each Doppler frequency at which a receiver reaches `BER`."""
    rows = []
    for antennas in ANTENNAS:
        for receiver, settings in RECEIVERS.items():
            print(f"Receivers: {antennas}×{antennas}, {receiver}", flush=True)
            for doppler in DOPPLERS:
                link = f"--tx {antennas} --fading symbol --doppler {doppler}"
                link += f" --coherence {_MATRICES * antennas}"
                found = [c for setting in settings if (c := _crossing(build, f"{link} {setting}"))]
                if not found:
                    break
                best = min(found, key=lambda crossing: crossing.ebn0_db)
                rows.append(
                    {"antennas": antennas, "receiver": receiver, "doppler": doppler} | vars(best)
                )
    return rows


def figure(rows: Rows) -> Figure:
    title = "Weyl codes at rate 1, with fading in every symbol"
    axes = plots.new_axes(
        title, "Doppler frequency × symbol time", "Eb/N0 for a BER of 1e-3 (dB)", 3.8
    )
    axes.set_xscale("log")
    for antennas, style in zip(ANTENNAS, ("o-", "s--"), strict=True):
        for receiver, colour in zip(RECEIVERS, plots.COLOURS, strict=False):
            mine = [r for r in rows if (r["antennas"], r["receiver"]) == (antennas, receiver)]
            x, y = [row["doppler"] for row in mine], [row["ebn0_db"] for row in mine]
            label = f"{antennas}×{antennas} {receiver}"
            axes.plot(x, y, style, color=colour, markersize=3.5, linewidth=1.1, label=label)
    return plots.finish(axes)
