"""The figures. Each is sized for one column of a paper, which also suits a phone."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, NullFormatter

from diffmimo.analysis import BACKENDS, Bounds, Entry
from diffmimo.curves import Curve
from diffmimo.text import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = ("o", "s", "^", "D", "P", "X", "*")
_BACKEND_COLOURS = dict(zip(BACKENDS, ("#777777", *COLOURS[4:5], *COLOURS[:3]), strict=True))

matplotlib.rcParams.update(
    {
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "diffmimo",
        "pdf.fonttype": 42,
    }
)


def plain(label: str, width: int = 60) -> str:
    """Matplotlib reads dollars as mathematics, and hides a label that begins with an underscore."""
    text = textwrap.fill(printable(label)[:200], width).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def new_axes(title: str, x_label: str, y_label: str, height: float = 3.2) -> Any:
    axes = Figure(figsize=(4.6, height)).add_subplot()
    axes.set_title(plain(title, 52), fontsize=10, loc="left")
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(color="#e4e4e4", linewidth=0.6)
    axes.set_axisbelow(True)
    return axes


def finish(axes: Any) -> Figure:
    """Puts the legend below, where it covers nothing."""
    labels = axes.get_legend_handles_labels()[1]
    if labels:
        columns = max(1, min(4, 58 // (max(map(len, labels)) + 7)))
        below = -0.45 / (axes.figure.get_figheight() * axes.get_position().height)  # in inches
        axes.legend(loc="upper center", bbox_to_anchor=(0.47, below), ncol=columns, frameon=False)
    figure: Figure = axes.figure
    return figure


def save(figure: Figure, file_format: str) -> bytes:
    """The same bytes for the same figure."""
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a label's glyph that the font lacks
        figure.savefig(buffer, format=file_format, dpi=200, bbox_inches="tight", metadata=undated)
    return buffer.getvalue()


def _log_axes(axes: Any, x_base: int) -> None:
    axes.set_xscale("log", base=x_base)
    axes.set_yscale("log")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.10g}"))
    axes.yaxis.set_major_formatter(EngFormatter())
    axes.yaxis.set_minor_formatter(NullFormatter())


def throughput(
    title: str, key: str, series: dict[tuple[str, str], list[Entry]], machines: list[str]
) -> Figure:
    """Medians, in a band from the slowest repetition to the fastest."""
    x_label = "frames in the batch" if key == "batch" else "receive antennas"
    axes = new_axes(title, x_label, "items per second")
    for (machine, backend), entries in series.items():
        x, colour = [entry.value(key) for entry in entries], _BACKEND_COLOURS[backend]
        index = machines.index(machine)
        axes.plot(
            x,
            [entry.row.rate for entry in entries],
            color=colour,
            marker=MARKERS[index % len(MARKERS)],
            markersize=4,
            linestyle=("-", "--", ":", "-.")[index % 4],
            label=plain(backend if len(machines) == 1 else f"{backend}, {machine}"),
        )
        spread = zip(*(entry.row.rate_range for entry in entries), strict=True)
        axes.fill_between(x, *spread, color=colour, alpha=0.18, linewidth=0)
    _log_axes(axes, 4 if key == "batch" else 2)
    return finish(axes)


def speed_ups(title: str, bars: Sequence[tuple[str, str, float]]) -> Figure:
    """Work, back end and ratio; the back ends of one work share a line."""
    works = list(dict.fromkeys(work for work, _, _ in bars))
    axes = new_axes(title, "times as fast", "", 1 + 0.2 * len(works))
    for backend, marker in zip(BACKENDS, MARKERS, strict=False):
        if mine := [(ratio, works.index(work)) for work, b, ratio in bars if b == backend]:
            axes.scatter(
                *zip(*mine, strict=True),
                c=_BACKEND_COLOURS[backend],
                marker=marker,
                s=22,
                label=backend,
            )
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}×"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_yticks(range(len(works)), [plain(work, 44) for work in works], fontsize=8)
    axes.set_ylim(len(works) - 0.4, -0.6)
    return finish(axes)


def roofline(title: str, bounds: dict[str, Bounds], entries: list[Entry]) -> Figure:
    """The points are numbered from 1, in the order of `entries`."""
    axes = new_axes(title, "operations per byte", "operations per second", 3.8)
    x = np.geomspace(0.05, 100, 200)
    for backend, bound in bounds.items():
        for rate, style in ((bound.fastest_read, "-"), (bound.slowest_read, ":")):
            y = np.minimum(bound.operations_per_second, x * rate)
            label = backend if style == "-" else None
            axes.plot(x, y, style, color=_BACKEND_COLOURS[backend], linewidth=1.2, label=label)
    operations = [entry.row.figure("operations_per_second") or 1 for entry in entries]
    points = [
        (rate / (entry.row.figure("bytes_per_second") or 1), rate)
        for entry, rate in zip(entries, operations, strict=True)
    ]
    for entry, point in zip(entries, points, strict=True):
        axes.plot(*point, "o", color=_BACKEND_COLOURS[entry.backend], markersize=3.5)
    _log_axes(axes, 10)
    heights = operations + [bound.operations_per_second for bound in bounds.values()]
    axes.set(xlim=(x[0], x[-1]), ylim=(min(heights) / 1.4, max(heights) * 1.2))
    if max(heights) < 20 * min(heights):
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    _number(axes, points)
    return finish(axes)


def _number(axes: Any, points: list[tuple[float, float]]) -> None:
    """Puts each point's number on the side of it that has most room."""
    sides = [7 * np.array(side) for side in ((0, 1), (0, -1), (1.2, 0), (-1.2, 0))]
    places = [axes.transData.transform(point) * 72 / axes.figure.dpi for point in points]
    taken = list(places)
    for index, (point, place) in enumerate(zip(points, places, strict=True)):
        others = np.array(taken[:index] + taken[index + 1 :] or [(0, 0)])
        side = sides[np.argmax([np.hypot(*(others - place - s).T).min() for s in sides])]
        taken.append(place + side)
        axes.annotate(
            index + 1, point, side, textcoords="offset points", fontsize=7, ha="center", va="center"
        )


def draw_curve(axes: Any, curve: Curve, label: str, style: dict[str, Any]) -> None:
    """With 95% intervals. A point without errors is an arrow down from its upper bound."""
    seen = [point for point in curve.points if point.ber > 0]
    axes.errorbar(
        [point.snr_db for point in seen],
        [point.ber for point in seen],
        yerr=[[p.ber - p.ber_low for p in seen], [p.ber_high - p.ber for p in seen]],
        label=plain(label),
        markersize=3.5,
        linewidth=1.1,
        capsize=2,
        **style,
    )
    if clean := [point for point in curve.points if point.ber == 0]:
        tops = [point.ber_high for point in clean]
        x, drops = [point.snr_db for point in clean], [top / 2 for top in tops]
        axes.errorbar(x, tops, yerr=drops, uplims=True, fmt="_", color=style["color"], linewidth=1)


def ber_curves(
    title: str, curves: Sequence[tuple[str, Curve]], x_label: str = "SNR (dB)"
) -> Figure:
    axes = new_axes(title, x_label, "bit error rate", 3.8)
    axes.set_yscale("log")
    has_theory = False
    for (label, curve), colour, marker in zip(curves, cycle(COLOURS), cycle(MARKERS), strict=False):
        draw_curve(axes, curve, label, {"color": colour, "marker": marker})
        if curve.points and (theory := curve.closed_form()):
            floor = min(point.ber or point.ber_high for point in curve.points) / 10
            x = np.linspace(curve.points[0].snr_db, curve.points[-1].snr_db, 80)
            y = [value if (value := theory(snr_db)) > floor else np.nan for snr_db in x]
            name = None if has_theory else "closed form"
            axes.plot(x, y, "k--", linewidth=0.8, zorder=3, label=name)
            has_theory = True
    return finish(axes)
