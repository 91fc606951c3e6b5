"""Draws one BER curve on any Matplotlib axes. Unlike the report's figures, it changes no global
settings."""

import textwrap
from typing import Any

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from diffmimo._files.ber_file import BerFile, Point
from diffmimo._files.text import printable

AXIS_LABELS = {"snr": "SNR (dB)", "ebn0": "Eb/N0 (dB)"}
MARKERS = ("o", "s", "^", "D", "P", "X", "*")
_LINE_STYLES = ("-", "--", "-.")  # a dotted line is a union bound
_LEAST_LABEL_WIDTH = 12  # in characters


def plain(label: str, width: int = 60) -> str:
    """Wraps a label, and escapes it so that Matplotlib shows it as it is. Matplotlib would read
    dollars as mathematics, and hide a label that begins with an underscore."""
    text = textwrap.fill(printable(label)[:200], width).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def x_of(point: Point, axis: str) -> float:
    return point.ebn0_db if axis == "ebn0" else point.snr_db


def scale_of(curve: BerFile) -> str:
    """The scale of the y axis for a curve's measure."""
    return "log" if curve.measure.errors else "linear"


def _curves_on(axes: Any) -> list[Any]:
    """The curves that draw_curve has put on the axes."""
    return [drawn for drawn in axes.containers if getattr(drawn, "is_ber_curve", False)]


def style_of_next_curve(axes: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The given style, with "lw" and the like spelled out, over a marker and a line style that the
    curves already on the axes do not have."""
    style: dict[str, Any] = normalize_kwargs(given, Line2D)
    if "fmt" in style:  # which names a marker and a line style itself
        return style
    index = len(_curves_on(axes))
    marker, line_style = MARKERS[index % len(MARKERS)], _LINE_STYLES[index % len(_LINE_STYLES)]
    return {"marker": marker, "linestyle": line_style} | style


def draw_legend_within(axes: Any) -> None:
    """Draws the legend, with the curves' labels wrapped so that it is no wider than the axes."""
    curves = {curve: curve.get_label() for curve in _curves_on(axes)}
    width = max((len(line) for label in curves.values() for line in label.splitlines()), default=0)
    room = 0.9 * axes.get_window_extent().width  # a tight layout may yet take a little from them
    legend_style = {"fontsize": "small", "handlelength": 3}
    while _width_of(axes.legend(**legend_style)) > room and width > _LEAST_LABEL_WIDTH:
        width = int(0.9 * width)
        for curve, label in curves.items():
            curve.set_label(textwrap.fill(label, width, break_long_words=False))


def _width_of(legend: Any) -> float:
    """A legend's width in pixels. Matplotlib before 3.6 needs a renderer to measure it."""
    figure = legend.get_figure()
    return float(legend.get_window_extent(RendererAgg(1, 1, figure.dpi)).width)


def draw_curve(
    axes: Any, curve: BerFile, label: str, style: dict[str, Any], axis: str = "snr"
) -> None:
    """Draws a curve with its 95% intervals. A sampled point is hollow. A point whose BER is only
    known to be small is an arrow down from its upper bound."""
    is_error_rate = bool(curve.measure.errors)
    seen = [point for point in curve.points if point.is_known or not is_error_rate]
    drawn = axes.errorbar(
        [x_of(point, axis) for point in seen],
        [point.ber for point in seen],
        yerr=[[p.ber - p.ber_low for p in seen], [p.ber_high - p.ber for p in seen]],
        label=plain(label),
        **{"markersize": 3.5, "linewidth": 1.1, "capsize": 2} | style,
    )
    drawn.is_ber_curve = True
    line = drawn[0]
    colour = line.get_color()
    if sampled := [point for point in seen if point.method == "importance"]:
        x, y = [x_of(point, axis) for point in sampled], [point.ber for point in sampled]
        hollow = {"markerfacecolor": "white", "markersize": line.get_markersize() + 1, "zorder": 3}
        axes.plot(x, y, linestyle="", marker=line.get_marker(), color=colour, **hollow)
    if bounded := [point for point in curve.points if 0 < point.union_bound <= 1]:
        x, y = [x_of(point, axis) for point in bounded], [point.union_bound for point in bounded]
        axes.plot(x, y, ":" if len(x) > 1 else "_", color=colour, linewidth=1)
    if clean := [point for point in curve.points if is_error_rate and not point.is_known]:
        tops = [point.ber_high for point in clean]
        x, drops = [x_of(point, axis) for point in clean], [top / 2 for top in tops]
        axes.errorbar(x, tops, yerr=drops, uplims=True, fmt="_", color=colour, linewidth=1)
