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
    """One field of every point."""

    def __init__(self, meaning: str) -> None:
        self.__doc__ = meaning

    def __set_name__(self, owner: type, name: str) -> None:
        self._key = name

    def __get__(self, curve: "Curve | None", owner: type) -> NDArray[Any]:
        if curve is None:
            return self  # type: ignore[return-value]
        return np.array([point.get(self._key, math.nan) for point in curve._document["points"]])


class Curve:
    """The points of a run, in its order, from `Link.ber` or `load`.

    Each column is a NumPy array. One that does not apply to a point is NaN there: a sampled point
    has trials, and no counters.
    """

    snr_db = _Column("Es/N0 at each receive antenna.")
    ebn0_db = _Column("The SNR over the link's rate.")
    ber = _Column("The bit error rate; 0 where no error was counted.")
    ber_low = _Column("The lower end of its 95% interval.")
    ber_high = _Column("The upper end, which holds even without errors.")
    bit_errors = _Column("That were counted.")
    bits = _Column("That were sent.")
    frame_errors = _Column("The frames with any error.")
    frames = _Column("That were sent.")
    trials = _Column("Of importance sampling.")
    union_bound = _Column("Where it was asked for.")
    seconds = _Column("That each point took.")
    method = _Column('"count" or "importance".')
    stop = _Column("The limit that ended each point.")

    def __init__(self, document: str) -> None:
        self._text = document
        self._document: dict[str, Any] = json.loads(document)

    def __reduce__(self) -> tuple[type["Curve"], tuple[str]]:
        return Curve, (self._text,)

    def __len__(self) -> int:
        return len(self._document["points"])

    @property
    def link(self) -> dict[str, Any]:
        """As `Link.description`."""
        return dict(self._document["link"])

    @property
    def complete(self) -> bool:
        """Whether every point has met one of its limits."""
        return bool(self._document["complete"])

    @property
    def warnings(self) -> list[str]:
        """Of the points that may be off."""
        points = (point for point in self._document["points"] if "warning" in point)
        return [
            f"{p['snr_db']:g} dB: {library.in_python_terms(p['warning'].encode())}" for p in points
        ]

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """The columns by name, as `pandas.DataFrame` takes them."""
        return {
            key: getattr(self, key)
            for key, kind in vars(Curve).items()
            if isinstance(kind, _Column)
        }

    def _as_file(self) -> ber_file.BerFile:
        return ber_file.parse(Path("curve"), self._document)

    def __repr__(self) -> str:
        with_bound = any("union_bound" in point for point in self._document["points"])
        rows = [["SNR dB", "Eb/N0", "BER", "95% interval", "bit errors", "bits", "trials"]]
        rows[0] += [*(["union bound"] if with_bound else []), "stop"]
        for p in self._document["points"]:
            is_known = p["ber"] > 0 and p["stop"] != "underflow"
            row = [f"{p['snr_db']:.2f}", f"{p['ebn0_db']:.2f}"]
            row.append(f"{p['ber']:.3e}" if is_known else f"< {p['ber_high']:.2e}")
            row.append(f"{p['ber_low']:.2e} .. {p['ber_high']:.2e}")
            row += [str(p.get(key, "")) for key in ("bit_errors", "bits", "trials")]
            row += [f"{p.get('union_bound', math.nan):.3e}"] if with_bound else []
            rows.append([*row, p["stop"]])
        table = text.columns(rows, numeric=range(len(rows[0]) - 1))
        return f"{text.printable(self._as_file().label())}\n{table}"

    def plot(
        self, ax: Any = None, *, label: str | None = None, axis: str = "snr", **style: Any
    ) -> Any:
        """Draws the BER with its intervals on `ax`, or on the current axes, and returns those.

        `axis` is "snr" or "ebn0". Sampled points are hollow, and a union bound is a dotted line.
        Each curve on the axes gets a marker and a line style of its own, so that they can be told
        apart in grey. Other keywords are those of Matplotlib's `errorbar`, or their short forms.
        """
        from diffmimo._files import ber_plot

        if axis not in ber_plot.AXIS_LABELS:
            raise ValueError(f'axis is "snr" or "ebn0", not {axis!r}')
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.gca()
        file = self._as_file()
        label = file.label() if label is None else label
        ber_plot.draw_curve(ax, file, label, ber_plot.style_of_next_curve(ax, style), axis)
        ax.set(xlabel=ber_plot.AXIS_LABELS[axis], ylabel="bit error rate", yscale="log")
        ax.grid(visible=True, alpha=0.3)
        ber_plot.draw_legend_within(ax)
        return ax

    def save(self, path: PathName, *, overwrite: bool = False) -> None:
        """As the program's JSON file, or as its table if the name ends in .csv.

        Only with `overwrite` does it replace an unfinished run, or a result of another kind.
        """
        results = library.create("results_from_text", c_text("curve", self._text))
        kind = b"csv" if Path(path).suffix.lower() == ".csv" else b"json"
        library.call(
            "results_save", results, c_text("path", os.fspath(path)), kind, bool(overwrite)
        )


def curve_of(results: library.Handle) -> Curve:
    """A copy of the library's results."""
    document = ctypes.c_void_p()
    library.call("results_to_text", results, ctypes.byref(document))
    try:
        return Curve(ctypes.string_at(document).decode(errors="replace"))
    finally:
        library.functions().dm_text_free(document)


def load(path: PathName) -> Curve:
    """A result file or a checkpoint, of this release or an earlier one."""
    os.stat(path)  # so that a missing file is the usual exception
    return curve_of(library.create("results_read", c_text("path", os.fspath(path))))


def merge(paths: PathName | Iterable[PathName]) -> Curve:
    """Adds up the files of all of a run's shards. A run of one shard may be given as one path."""
    if isinstance(paths, str | bytes | os.PathLike):
        paths = [paths]
    names = [c_text("path", os.fspath(path)) for path in paths]
    return curve_of(
        library.create("results_merge", (ctypes.c_char_p * len(names))(*names), len(names))
    )
