from pathlib import Path

from matplotlib.figure import Figure

from diffmimo._files.ber_file import BerFile, Point
from diffmimo._report import plots
from papers.catalogue import Plot
from papers.runs import Rows

_X_LABELS = {"snr_db": "SNR (dB)", "ebn0_db": "Eb/N0 (dB)", "speed_m_s": "terminal speed (m/s)"}


def points_of(plot: Plot, rows: Rows, label: str) -> list[Point]:
    """The points of one curve. Their SNR fields hold whatever the plot has on its x axis."""
    return [
        Point(
            snr_db=row[plot.x],
            ebn0_db=row[plot.x],
            **{key: row[key] for key in ("ber", "ber_low", "ber_high", "bits", "stop", "method")},
        )
        for row in rows
        if row["curve"] == label
    ]


def error_rates(plot: Plot, rows: Rows) -> Figure:
    curves = [(name, BerFile(Path(), {}, "", points_of(plot, rows, name))) for name in plot.curves]
    return plots.ber_curves(plot.title, curves, _X_LABELS[plot.x])


def trace(rows: Rows) -> Figure:
    axes = plots.new_axes("One channel coefficient, K = 30", "coherence intervals", "magnitude")
    x, step, sinc = ([row[key] for row in rows] for key in ("intervals", "step", "sinc"))
    axes.step(x, step, where="post", color=plots.COLOURS[1], linewidth=1, label="step")
    axes.plot(x, sinc, color=plots.COLOURS[0], label="sinc")
    return plots.finish(axes)


def truncation(rows: Rows) -> Figure:
    axes = plots.new_axes("Truncating the sum, against K = 4000", "K", "mean relative error (%)")
    for matrices, colour in zip((50, 10), plots.COLOURS, strict=False):
        mine = [row for row in rows if row["matrices"] == matrices]
        x, y = [row["half_width"] for row in mine], [100 * row["error"] for row in mine]
        axes.loglog(x, y, ".-", color=colour, linewidth=1, label=f"Nm = {matrices}")
    return plots.finish(axes)
