"""One BER curve on any Matplotlib axes. Unlike the report's figures, it changes no settings."""

import textwrap
from typing import Any

from diffmimo.curves import BerFile, Point
from diffmimo.text import printable

AXIS_LABELS = {"snr": "SNR (dB)", "ebn0": "Eb/N0 (dB)"}


def plain(label: str, width: int = 60) -> str:
    """Matplotlib reads dollars as mathematics, and hides a label that begins with an underscore."""
    text = textwrap.fill(printable(label)[:200], width).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def x_of(point: Point, axis: str) -> float:
    return point.ebn0_db if axis == "ebn0" else point.snr_db


def draw_curve(
    axes: Any, curve: BerFile, label: str, style: dict[str, Any], axis: str = "snr"
) -> None:
    """With 95% intervals. A sampled point is hollow, and one whose BER is only known to be small
    is an arrow down from its upper bound."""
    seen = [point for point in curve.points if point.is_known]
    line, _, _ = axes.errorbar(
        [x_of(point, axis) for point in seen],
        [point.ber for point in seen],
        yerr=[[p.ber - p.ber_low for p in seen], [p.ber_high - p.ber for p in seen]],
        label=plain(label),
        **{"markersize": 3.5, "linewidth": 1.1, "capsize": 2} | style,
    )
    colour = line.get_color()
    if sampled := [point for point in seen if point.method == "importance"]:
        x, y = [x_of(point, axis) for point in sampled], [point.ber for point in sampled]
        hollow = {"markerfacecolor": "white", "markersize": line.get_markersize() + 1, "zorder": 3}
        axes.plot(x, y, linestyle="", marker=line.get_marker(), color=colour, **hollow)
    if bounded := [point for point in curve.points if 0 < point.union_bound <= 1]:
        x, y = [x_of(point, axis) for point in bounded], [point.union_bound for point in bounded]
        axes.plot(x, y, ":" if len(x) > 1 else "_", color=colour, linewidth=1)
    if clean := [point for point in curve.points if not point.is_known]:
        tops = [point.ber_high for point in clean]
        x, drops = [x_of(point, axis) for point in clean], [top / 2 for top in tops]
        axes.errorbar(x, tops, yerr=drops, uplims=True, fmt="_", color=colour, linewidth=1)
