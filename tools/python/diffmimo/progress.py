"""The progress of a run, as a line on standard error or as calls of a function."""

import ctypes
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from diffmimo._binding import structs
from diffmimo._binding.interrupts import Stops

_SECONDS_BETWEEN_LINES = 0.2
_FAST_RNG_NOTE = (
    'This run will take over a minute. A new run with rng="fast" counts most links faster, on '
    "another random stream."
)


@dataclass(frozen=True)
class Progress:
    """The state of a run, as the `progress` function of `Link.ber` gets it.

    Attributes:
        index: The number of the point that is running, from 0.
        count: The number of points in the run.
        snr_db: The point's SNR, in dB.
        ber: The point's BER so far; NaN if the link counts wrong words.
        seconds_left: The time that the point still needs, in seconds; infinite when unknown.
        finished: True once for each point, in the last report of that point.
        task: What the point is doing in place of frames: "planning" or "union bound". It is None
            while the point runs frames.
        task_done: The share of the task's present step that is done, from 0 to 1.
        suggests_fast_rng: True in at most one report of a run: when a counted run that names no
            `rng` is found to take over a minute.
        wer: The point's word error rate so far; NaN unless the link counts wrong words.
        bler: The point's block error rate so far; NaN without an outer code.
        information: The point's information so far; NaN unless the run measures it.
    """

    index: int
    count: int
    snr_db: float
    ber: float
    seconds_left: float
    finished: bool
    task: str | None = None
    task_done: float = 0
    suggests_fast_rng: bool = False
    wer: float = math.nan
    bler: float = math.nan
    information: float = math.nan

    def __str__(self) -> str:
        point = f"[{self.index + 1}/{self.count}] {self.snr_db:g} dB"
        if self.task:
            return f"{point}: {self.task}, {self.task_done:.0%}"
        left = f"{self.seconds_left:.0f} s" if math.isfinite(self.seconds_left) else "?"
        rate = f"BER {self.ber:.2e}" if math.isnan(self.wer) else f"WER {self.wer:.2e}"
        if not math.isnan(self.bler):
            rate = f"BLER {self.bler:.2e}"
        if not math.isnan(self.information):
            rate += f", information {self.information:.4f}"
        return f"{point}: {rate}, {left} left"


def _progress_of(report: structs.Progress) -> Progress:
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
        suggests_fast_rng=report.suggests_fast_rng,
        wer=point.wer,
        bler=point.bler,
        information=point.information,
    )


class _Line:
    """A line of progress on standard error, which each report overwrites. A run of less than a
    fifth of a second shows none."""

    def __init__(self) -> None:
        self._width, self._shown_at = 0, time.monotonic()

    def show(self, progress: Progress) -> None:
        if progress.suggests_fast_rng:
            self.clear()
            print(_FAST_RNG_NOTE, file=sys.stderr)
        if time.monotonic() - self._shown_at >= _SECONDS_BETWEEN_LINES:
            print(f"\r{progress!s:{self._width}}", end="", file=sys.stderr, flush=True)
            self._width, self._shown_at = max(self._width, len(str(progress))), time.monotonic()

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


def _is_watched() -> bool:
    """Whether a person would see a line of progress, in a notebook or a terminal."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _listener(
    progress: bool | Callable[[Progress], object] | None, line: _Line
) -> Callable[[Progress], object] | None:
    """The function that the `progress` argument of Link.ber stands for; None for silence."""
    if callable(progress):
        return progress
    is_shown = _is_watched() if progress is None else progress
    return line.show if is_shown else None


@contextmanager
def watching(
    progress: bool | Callable[[Progress], object] | None, stops: Stops
) -> Iterator[object]:
    """Gives the callback for a run of the library. The callback passes each report on as `progress`
    asks, and ends the run once `stops` holds a reason to."""
    line = _Line()
    listener = _listener(progress, line)

    def report(pointer: "ctypes._Pointer[structs.Progress]", _: int) -> bool:
        try:
            if listener:
                listener(_progress_of(pointer.contents))
        except BaseException as failure:
            stops.note(failure)
        return not stops

    try:
        yield structs.ProgressCallback(report)
    finally:
        line.clear()
