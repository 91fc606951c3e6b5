"""The progress of a run, as a line on standard error or as calls of a function."""

import ctypes
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from dataclasses import dataclass

from diffmimo._binding.interrupts import Stops

_SECONDS_BETWEEN_LINES = 0.2


class _Point(ctypes.Structure):
    """The start of a dm_point."""

    _fields_ = (
        ("size", c_size_t),
        ("snr_db", c_double),
        ("ebn0_db", c_double),
        ("counters", c_uint64 * 4),
        ("ber", c_double),
    )


class _Report(ctypes.Structure):
    """A dm_progress."""

    _fields_ = (
        ("size", c_size_t),
        ("backend", c_char_p),
        ("threads", c_int),
        ("index", c_size_t),
        ("count", c_size_t),
        ("point", ctypes.POINTER(_Point)),
        ("finished", c_bool),
        ("bits_per_second", c_double),
        ("seconds_left", c_double),
        ("form", c_char_p),
        ("task", c_char_p),
        ("task_done", c_double),
    )


Callback = ctypes.CFUNCTYPE(c_bool, ctypes.POINTER(_Report), c_void_p)


@dataclass(frozen=True)
class Progress:
    """Of point `index` among `count`."""

    index: int
    count: int
    snr_db: float
    ber: float
    seconds_left: float  # for this point; infinite when unknown
    finished: bool
    task: str | None = None  # "planning" or "union bound"; None while the point runs frames
    task_done: float = 0  # the share of that task's present step

    def __str__(self) -> str:
        point = f"[{self.index + 1}/{self.count}] {self.snr_db:g} dB"
        if self.task:
            return f"{point}: {self.task}, {self.task_done:.0%}"
        left = f"{self.seconds_left:.0f} s" if math.isfinite(self.seconds_left) else "?"
        return f"{point}: BER {self.ber:.2e}, {left} left"


def _progress_of(report: _Report) -> Progress:
    point = report.point.contents
    return Progress(
        index=report.index,
        count=report.count,
        snr_db=point.snr_db,
        ber=point.ber,
        seconds_left=report.seconds_left,
        finished=report.finished,
        task=report.task and report.task.decode(),
        task_done=report.task_done,
    )


class _Line:
    """On standard error, where each replaces the last. A short run shows none."""

    def __init__(self) -> None:
        self._width, self._shown_at = 0, time.monotonic()

    def show(self, progress: Progress) -> None:
        if time.monotonic() - self._shown_at >= _SECONDS_BETWEEN_LINES:
            print(f"\r{progress!s:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width, self._shown_at = max(self._width, len(str(progress))), time.monotonic()

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def watching(
    progress: bool | Callable[[Progress], object] | None, stops: Stops
) -> Iterator[object]:
    """Gives the library's callback, which ends the run once `stops` holds a reason to."""
    line = _Line()
    wanted = _is_watched() if progress is None else progress
    listener = progress if callable(progress) else line.show if wanted else None

    def report(pointer: "ctypes._Pointer[_Report]", _: int) -> bool:
        try:
            if listener:
                listener(_progress_of(pointer.contents))
        except BaseException as failure:
            stops.note(failure)
        return not stops

    try:
        yield Callback(report)
    finally:
        line.clear()
