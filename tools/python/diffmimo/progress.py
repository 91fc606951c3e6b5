"""What happens in Python while the library runs: a line of progress, and a Ctrl-C."""

import ctypes
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from dataclasses import dataclass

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
    """The start of a dm_progress."""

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

    def __str__(self) -> str:
        left = f"{self.seconds_left:.0f} s" if math.isfinite(self.seconds_left) else "?"
        return (
            f"[{self.index + 1}/{self.count}] {self.snr_db:g} dB: BER {self.ber:.2e}, {left} left"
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
def watching(progress: bool | Callable[[Progress], object] | None) -> Iterator[object]:
    """Gives the library's callback. An exception cannot pass through C, so it stops the run, and is
    raised afterwards. A Ctrl-C only stops it."""
    line = _Line()
    wanted = _is_watched() if progress is None else progress
    listener = progress if callable(progress) else line.show if wanted else None
    stops: list[BaseException] = []

    def report(pointer: "ctypes._Pointer[_Report]", _: int) -> bool:
        try:
            if listener:
                r, point = pointer.contents, pointer.contents.point.contents
                listener(
                    Progress(r.index, r.count, point.snr_db, point.ber, r.seconds_left, r.finished)
                )
        except BaseException as failure:
            stops.append(failure)
        return not stops

    takes_signal = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if takes_signal:
        signal.signal(signal.SIGINT, lambda *_: stops.append(KeyboardInterrupt()))
    try:
        yield Callback(report)
    finally:
        if takes_signal:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        line.clear()
    for failure in stops:
        if not isinstance(failure, KeyboardInterrupt):
            raise failure
