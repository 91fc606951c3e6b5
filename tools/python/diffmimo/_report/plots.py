"""Draws the report's figures. Each is sized for one column of a paper, which also suits a phone."""

import io
import warnings
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import (
    EngFormatter,
    FuncFormatter,
    LogLocator,
    NullFormatter,
    PercentFormatter,
)

from diffmimo._binding.library import GPU, backend_names
from diffmimo._files.ber_file import BerFile
from diffmimo._files.ber_plot import AXIS_LABELS, MARKERS, draw_curve, plain, scale_of, x_of
from diffmimo._machines.analysis import Bounds, Entry, Series
from diffmimo._machines.score import Speed
from diffmimo._report.closed_forms import closed_form
from diffmimo._report.page import Chart
from diffmimo._report.timeline import Reading, changes_from_first

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")

matplotlib.rcdefaults()  # whatever the user's matplotlibrc says, such as text.usetex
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


def _colour_of(backend: str) -> str:
    """The colour of a back end in every figure. The reference's is grey."""
    order = (7, 4, 0, 1, 2, 3, 5, 6)
    return COLOURS[order[backend_names().index(backend) % len(order)]]


def new_axes(title: str, x_label: str, y_label: str, height: float = 3.2) -> Any:
    axes = Figure(figsize=(4.6, height)).add_subplot()
    axes.set_title(plain(title, 52), fontsize=10, loc="left")
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(color="#e4e4e4", linewidth=0.6)
    axes.set_axisbelow(True)
    return axes


def finish(axes: Any) -> Figure:
    """Adds the legend below the axes, where it covers nothing, and returns the figure."""
    labels = axes.get_legend_handles_labels()[1]
    if labels:
        columns = max(1, min(4, 58 // (max(map(len, labels)) + 7)))
        below = -0.45 / (axes.figure.get_figheight() * axes.get_position().height)  # in inches
        axes.legend(loc="upper center", bbox_to_anchor=(0.47, below), ncol=columns, frameon=False)
    figure: Figure = axes.figure
    return figure


def save(figure: Figure, file_format: str) -> bytes:
    """A figure as the bytes of a file. The file has no date, so the same figure always gives the
    same bytes."""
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


def bars(chart: Chart) -> Figure:
    """A chart of the page, as a figure for a paper."""
    labels = [plain(bar.label, 34) for bar in chart.bars]
    lines = max(label.count("\n") for label in labels) + 1.6
    title = ", ".join(filter(None, [chart.title, chart.note]))
    axes = new_axes(title, "", "", 0.6 + 0.16 * lines * len(labels))
    below = [bar.value - bar.interval[0] for bar in chart.bars]
    above = [bar.interval[1] - bar.value for bar in chart.bars]
    drawn = axes.barh(
        range(len(labels)),
        [bar.value for bar in chart.bars],
        xerr=[below, above],
        color=[COLOURS[-1 if bar.is_baseline else 0] for bar in chart.bars],
    )
    axes.bar_label(drawn, [bar.text for bar in chart.bars], padding=3, fontsize=8)
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    axes.invert_yaxis()
    axes.grid(visible=False)
    axes.margins(x=0.15)
    return finish(axes)


def _label_commits(axes: Any, commits: list[str], always: Iterable[int]) -> None:
    ticks = sorted({*range(0, len(commits), len(commits) // 12 + 1), *always})
    axes.set_xticks(ticks, [plain(commits[i]) for i in ticks], rotation=60, fontsize=7)


def time_by_commit(row: str, commits: list[str], readings: dict[int, Reading]) -> Figure:
    """A row's time in a band of its 95% interval, with a dot where the row failed the gate."""
    title = row.replace("/", " ")  # which lets it wrap between its words
    axes = new_axes(title, "", "time, against the first commit", 2.4)
    changes = changes_from_first(readings)
    places, values = list(changes), np.array(list(changes.values()))
    margins = (1 + values) * np.array([reading.margin for reading in readings.values()])
    axes.fill_between(places, values - margins, values + margins, color=COLOURS[0], alpha=0.2, lw=0)
    axes.plot(places, values, color=COLOURS[0], marker="o", markersize=2)
    failed = [place for place in places if readings[place].failed]
    axes.plot(failed, [changes[place] for place in failed], "o", color=COLOURS[1], markersize=5)
    _label_commits(axes, commits, always=())
    axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    return finish(axes)


def history(
    title: str, unit: str, commits: list[str], speeds: list[Speed], steps: dict[int, float]
) -> Figure:
    axes = new_axes(title, "", unit, 2.4)
    rates, margins = [s.value for s in speeds], [s.value * s.margin for s in speeds]
    axes.errorbar(range(len(rates)), rates, margins, marker="o", markersize=3, color=COLOURS[0])
    for index, change in steps.items():
        colour = COLOURS[1 if change < 0 else 2]
        axes.axvline(index, color=colour, linestyle="--", linewidth=1)
        top = axes.get_xaxis_transform()
        axes.text(index, 1, f" {change:+.0%}", transform=top, color=colour, va="top", fontsize=8)
    _label_commits(axes, commits, always=steps)
    axes.set_ylim(min(rates) * 0.85, max(rates) * 1.12)
    axes.yaxis.set_major_formatter(EngFormatter())
    return finish(axes)


def throughput(title: str, key: str, series: Series, machines: list[str]) -> Figure:
    """Draws the median rates, in a band from the slowest repetition to the fastest."""
    x_label = {"batch": "frames in the batch", "rx": "receive antennas"}.get(key, key)
    axes = new_axes(title, x_label, "bits per second" if key == "threads" else "items per second")
    for (machine, backend), entries in series.items():
        x, index = [entry.value(key) for entry in entries], machines.index(machine)
        colour = _colour_of(backend) if len(machines) == 1 else COLOURS[index % len(COLOURS)]
        axes.plot(
            x,
            [entry.row.rate for entry in entries],
            color=colour,
            marker=MARKERS[index % len(MARKERS)],
            markersize=4,
            linestyle="--" if backend == GPU else "-",
            label=plain(backend if len(machines) == 1 else f"{backend}, {machine}"),
        )
        spread = zip(*(entry.row.rate_range for entry in entries), strict=True)
        axes.fill_between(x, *spread, color=colour, alpha=0.18, linewidth=0)
    _log_axes(axes, 4 if key == "batch" else 2)
    low, high = axes.get_ylim()
    if high < 20 * low:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
    return finish(axes)


def speed_ups(title: str, bars: Sequence[tuple[str, str, float]]) -> Figure:
    """Draws speed-ups. Each of `bars` is a work, a back end and a ratio, and the back ends of one
    work share a line."""
    works = list(dict.fromkeys(work for work, _, _ in bars))
    axes = new_axes(title, "times as fast", "", 1 + 0.2 * len(works))
    for backend, marker in zip(backend_names(), MARKERS, strict=False):
        if mine := [(ratio, works.index(work)) for work, b, ratio in bars if b == backend]:
            axes.scatter(
                *zip(*mine, strict=True),
                c=_colour_of(backend),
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
    """Draws the roofline, with its points numbered from 1 in the order of `entries`."""
    axes = new_axes(title, "operations per byte", "operations per second", 3.8)
    x = np.geomspace(0.05, 100, 200)
    for backend, bound in bounds.items():
        for rate, style in ((bound.fastest_read, "-"), (bound.slowest_read, ":")):
            y = np.minimum(bound.operations_per_second, x * rate)
            label = backend if style == "-" else None
            axes.plot(x, y, style, color=_colour_of(backend), linewidth=1.2, label=label)
    operations = [entry.row.figure("operations_per_second") or 1 for entry in entries]
    points = [
        (rate / (entry.row.figure("bytes_per_second") or 1), rate)
        for entry, rate in zip(entries, operations, strict=True)
    ]
    for entry, point in zip(entries, points, strict=True):
        axes.plot(*point, "o", color=_colour_of(entry.backend), markersize=3.5)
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


def ber_curves(
    title: str, curves: Sequence[tuple[str, BerFile]], x_label: str = "", axis: str = "snr"
) -> Figure:
    """Draws curves that all have the same measure."""
    y_label = curves[0][1].measure.title if curves else "bit error rate"
    axes = new_axes(title, x_label or AXIS_LABELS[axis], y_label, 3.8)
    axes.set_yscale(scale_of(curves[0][1]) if curves else "log")
    has_theory = False
    for (label, curve), colour, marker in zip(curves, cycle(COLOURS), cycle(MARKERS), strict=False):
        draw_curve(axes, curve, label, {"color": colour, "marker": marker}, axis)
        if curve.points and (theory := closed_form(curve.link)):
            floor = min(point.ber or point.ber_high for point in curve.points) / 10
            x = np.linspace(curve.points[0].snr_db, curve.points[-1].snr_db, 80)
            y = [value if (value := theory(snr_db)) > floor else np.nan for snr_db in x]
            name = None if has_theory else "closed form"
            shift = x_of(curve.points[0], axis) - curve.points[0].snr_db
            axes.plot(x + shift, y, "k--", linewidth=0.8, zorder=3, label=name)
            has_theory = True
    points = [point for _, curve in curves for point in curve.points]
    if any(point.method == "importance" for point in points):
        axes.plot([], [], "ko", markerfacecolor="white", markersize=4, label="sampled")
    if any(point.union_bound for point in points):
        axes.plot([], [], "k:", linewidth=1, label="union bound")
    return finish(axes)
