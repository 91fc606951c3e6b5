"""Ctrl-C, and other exceptions, while the library runs.

An exception cannot pass through C. So one that arises in a callback is noted, the callback tells
the library to stop, and the exception is dealt with once the library has returned.
"""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

SECOND_CTRL_C_SECONDS = 5
_last_ctrl_c_at = -math.inf


class Stops:
    """The reasons for which a call into the library is to stop."""

    def __init__(self) -> None:
        self.failure: BaseException | None = None
        self.ctrl_c = False
        self.ctrl_c_is_repeated = False  # another Ctrl-C came within the last five seconds

    def __bool__(self) -> bool:
        return self.ctrl_c or self.failure is not None

    def note(self, exception: BaseException) -> None:
        """Records an exception from a callback. A KeyboardInterrupt counts as a Ctrl-C."""
        global _last_ctrl_c_at
        if not isinstance(exception, KeyboardInterrupt):
            self.failure = self.failure or exception
            return
        now = monotonic()
        self.ctrl_c = True
        self.ctrl_c_is_repeated |= now - _last_ctrl_c_at <= SECOND_CTRL_C_SECONDS
        _last_ctrl_c_at = now


@contextmanager
def held_back() -> Iterator[Stops]:
    """Within the block, a Ctrl-C is recorded in the Stops, and not raised.

    On leaving the block, any other exception that was recorded is raised. The caller decides what a
    recorded Ctrl-C leads to.
    """
    stops = Stops()
    takes_signal = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if takes_signal:
        signal.signal(signal.SIGINT, lambda *_: stops.note(KeyboardInterrupt()))
    try:
        yield stops
    finally:
        if takes_signal:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if stops.failure:
        raise stops.failure
