"""The result of a run, as arrays, a table, a plot and a file."""

import ctypes
import json
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diffmimo._binding import library
from diffmimo._binding.library import c_text
from diffmimo._files import ber_file, text

PathName = str | os.PathLike[str]


class _Column:
    """An attribute of a Curve that gives one field of every point, as a new array."""

    def __init__(self, meaning: str) -> None:
        self.__doc__ = meaning

    def __set_name__(self, owner: type, name: str) -> None:
        self._key = name

    def __get__(self, curve: "Curve | None", owner: type) -> NDArray[Any]:
        if curve is None:
            return self  # type: ignore[return-value]
        return np.array([point.get(self._key, math.nan) for point in curve._document["points"]])


def _estimate(point: dict[str, Any], measure: ber_file.Measure) -> tuple[str, str]:
    """A point's value of a measure, and its interval, as the table shows them."""
    value, low, high = (point[key] for key in measure.rates)
    is_known = (value > 0 and point["stop"] != "underflow") or not measure.errors
    interval = f"{measure.written(low, 2)} .. {measure.written(high, 2)}"
    return measure.written(value) if is_known else f"< {high:.2e}", interval


class Curve:
    """The points of a run, in the run's order. `Link.ber`, `load` and `merge` make a curve.

    Each column, such as `snr_db` or `ber`, is a new NumPy array with one value for each point. A
    column holds NaN at a point that it does not apply to. `len(curve)` is the number of points, and
    printing a curve shows its table. A curve never changes, and can be pickled.

    Args:
        document: The JSON text of a BER file.

    Example:
        >>> import diffmimo as dm
        >>> curve = dm.Link(scheme="dpsk").ber(snr_db=[0, 10])
        >>> curve.stop.tolist()
        ['frame_errors', 'frame_errors']
        >>> bool(all((curve.ber_low < curve.ber) & (curve.ber < curve.ber_high)))
        True
    """

    snr_db = _Column("The SNR of each point, as Es/N0 at each receive antenna, in dB.")
    ebn0_db = _Column("The Eb/N0 of each point, which is its SNR over the link's rate, in dB.")
    ber = _Column("The bit error rate of each point; 0 where no error was counted.")
    ber_low = _Column("The lower end of the 95% interval of each point's BER.")
    ber_high = _Column("The upper end of each BER's 95% interval. It holds even without errors.")
    bit_errors = _Column("The number of data bits in error; NaN at a sampled point.")
    bits = _Column("The number of data bits sent; NaN at a sampled point.")
    frame_errors = _Column("The number of frames with any error; NaN at a sampled point.")
    frames = _Column("The number of frames sent; NaN at a sampled point.")
    trials = _Column("The number of trials of importance sampling; NaN at a counted point.")
    union_bound = _Column("The union bound on each point's BER; NaN unless the run asked for it.")
    seconds = _Column("The time that each point took, in seconds.")
    method = _Column('The method that found each point\'s BER: "count" or "importance".')
    stop = _Column('The limit that ended each point, such as "frame_errors"; or "unfinished".')
    wer = _Column("The word error rate of each point; NaN unless the link counts wrong words.")
    wer_low = _Column("The lower end of the 95% interval of each point's word error rate.")
    wer_high = _Column("The upper end of the 95% interval of each point's word error rate.")
    word_errors = _Column("The number of words in error; NaN where they are not counted.")
    words = _Column("The number of data words sent; NaN where wrong words are not counted.")
    bler = _Column("The block error rate of each point; NaN without an outer code.")
    bler_low = _Column("The lower end of the 95% interval of each point's block error rate.")
    bler_high = _Column("The upper end of the 95% interval of each point's block error rate.")
    block_errors = _Column("The number of blocks with a wrong bit; NaN without an outer code.")
    blocks = _Column("The number of blocks sent; NaN without an outer code.")
    mean_iterations = _Column("The decoder's mean iterations on a block; NaN without one.")
    information = _Column("The information in each bit's LLR; NaN unless the run measured it.")
    information_low = _Column("The lower end of the 95% interval of each point's information.")
    information_high = _Column("The upper end of the 95% interval of each point's information.")

    def __init__(self, document: str) -> None:
        self._text = document
        self._document: dict[str, Any] = json.loads(document)

    def __reduce__(self) -> tuple[type["Curve"], tuple[str]]:
        return Curve, (self._text,)

    def __len__(self) -> int:
        return len(self._document["points"])

    @property
    def link(self) -> dict[str, Any]:
        """The settings of the link that was run, as `Link.description` gives them."""
        return dict(self._document["link"])

    @property
    def complete(self) -> bool:
        """Whether every point has met one of its limits. An interrupted run's curve has not."""
        return bool(self._document["complete"])

    @property
    def warnings(self) -> list[str]:
        """One message for each point whose BER may be wrong, with its SNR and the reason."""
        points = (point for point in self._document["points"] if "warning" in point)
        return [
            f"{p['snr_db']:g} dB: {library.in_python_terms(p['warning'].encode())}" for p in points
        ]

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """Returns a new dict of the columns by name, which `pandas.DataFrame` accepts. It has those
        of bits, words, blocks and information only if the run has measured them."""
        ours = ber_file.measures_of(self.link)
        others = {key for one in ber_file.MEASURES if one not in ours for key in one.keys}
        return {
            key: getattr(self, key)
            for key, kind in vars(Curve).items()
            if isinstance(kind, _Column) and key not in others
        }

    def _as_file(self) -> ber_file.BerFile:
        return ber_file.parse(Path("curve"), self._document)

    def __repr__(self) -> str:
        with_bound = any("union_bound" in point for point in self._document["points"])
        measures = ber_file.measures_of(self.link)
        counted = next(measure for measure in measures if measure.errors)
        effort = [counted.errors, counted.sent, *(counted.others or ["trials"])]
        rows = [["SNR dB", "Eb/N0"]]
        rows[0] += [heading for measure in measures for heading in (measure.name, "95% interval")]
        rows[0] += [key.replace("_", " ") for key in effort]
        rows[0] += [*(["union bound"] if with_bound else []), "stop"]
        for p in self._document["points"]:
            row = [f"{p['snr_db']:.2f}", f"{p['ebn0_db']:.2f}"]
            row += [field for measure in measures for field in _estimate(p, measure)]
            row += [str(round(p[key], 2)) if key in p else "" for key in effort]
            row += [f"{p.get('union_bound', math.nan):.3e}"] if with_bound else []
            rows.append([*row, p["stop"]])
        table = text.columns(rows, numeric=range(len(rows[0]) - 1))
        return f"{text.printable(self._as_file().label())}\n{table}"

    def plot(
        self,
        ax: Any = None,
        *,
        label: str | None = None,
        axis: str = "snr",
        measure: str | None = None,
        **style: Any,
    ) -> Any:
        """Draws an error rate or the information, with its 95% intervals, on Matplotlib axes.

        Sampled points are hollow, and a union bound is a dotted line. Each curve on the axes gets a
        marker and a line style of its own, so that the curves can be told apart in grey.

        Args:
            ax: The axes to draw on. The default is pyplot's current axes.
            label: The curve's entry in the legend. The default describes the link.
            axis: What the x axis shows, in dB: "snr" or "ebn0".
            measure: What the y axis shows: "ber", "wer", "bler" or "information". The default is
                the block error rate if the run has one, or else any information, or else its error
                rate.
            **style: Keywords of Matplotlib's `errorbar`, or their short forms.

        Returns:
            The axes.

        Raises:
            ValueError: `axis` is neither "snr" nor "ebn0", or the run does not have `measure`.
        """
        from diffmimo._files import ber_plot

        if axis not in ber_plot.AXIS_LABELS:
            raise ValueError(f'axis is "snr" or "ebn0", not {axis!r}')
        file = self._as_file()
        views = {one.rates[0]: view for one, view in file.views().items()}
        if measure is not None and measure not in views:
            raise ValueError(
                f"measure is {' or '.join(map(repr, views))} in this run, not {measure!r}"
            )
        file = file if measure is None else views[measure]
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.gca()
        label = file.label() if label is None else label
        ber_plot.draw_curve(ax, file, label, ber_plot.style_of_next_curve(ax, style), axis)
        ax.set(
            xlabel=ber_plot.AXIS_LABELS[axis],
            ylabel=file.measure.title,
            yscale=ber_plot.scale_of(file),
        )
        ax.grid(visible=True, alpha=0.3)
        ber_plot.draw_legend_within(ax)
        return ax

    def save(self, path: PathName, *, overwrite: bool = False) -> None:
        """Writes the curve as the command's JSON file, or as CSV if the name ends in .csv.

        Args:
            path: The file to write. An existing file is replaced atomically.
            overwrite: Replace even a file that holds an unfinished run or another kind of result.

        Raises:
            ValueError: The file needs `overwrite`, or a run is writing it.
            OSError: The file cannot be written.
        """
        results = library.create("results_from_text", c_text("curve", self._text))
        kind = b"csv" if Path(path).suffix.lower() == ".csv" else b"json"
        library.call(
            "results_save", results, c_text("path", os.fspath(path)), kind, bool(overwrite)
        )


def curve_of(results: library.Handle) -> Curve:
    """Copies the library's results into a new Curve."""
    document = ctypes.c_void_p()
    library.call("results_to_text", results, ctypes.byref(document))
    try:
        return Curve(ctypes.string_at(document).decode(errors="replace"))
    finally:
        library.functions().dm_text_free(document)


def load(path: PathName) -> Curve:
    """Reads a curve from a result file or a checkpoint, of this release or an earlier one.

    Args:
        path: A JSON file from `Curve.save`, `Link.ber` or `diffmimo ber`, of at most 16 MiB.

    Raises:
        OSError: The file does not exist.
        ValueError: The file is damaged, is no BER file, or is of a newer format.

    Example:
        >>> import diffmimo as dm
        >>> dm.Link(scheme="dpsk").ber(snr_db=[0, 5]).save("dpsk.json")
        >>> dm.load("dpsk.json").snr_db.tolist()
        [0.0, 5.0]
    """
    os.stat(path)  # so that a missing file is the usual exception
    return curve_of(library.create("results_read", c_text("path", os.fspath(path))))


def merge(paths: PathName | Iterable[PathName]) -> Curve:
    """Adds up the files of all shards of a run, and returns the curve of the whole run.

    Args:
        paths: The shards' JSON files, in any order. A run of one shard may be given as one path.

    Raises:
        ValueError: A file cannot be read, or a shard is missing, repeated, unfinished or of another
            run.

    Example:
        >>> import diffmimo as dm
        >>> link = dm.Link(scheme="dpsk")
        >>> for i in range(2):
        ...     _ = link.ber(5, max_bits=64000, shard=(i, 2), json=f"shard-{i}.json")
        >>> dm.merge(["shard-0.json", "shard-1.json"]).bits.tolist()
        [64000]
    """
    if isinstance(paths, str | bytes | os.PathLike):
        paths = [paths]
    names = [c_text("path", os.fspath(path)) for path in paths]
    return curve_of(
        library.create("results_merge", (ctypes.c_char_p * len(names))(*names), len(names))
    )
