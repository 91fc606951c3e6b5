"""clock_keeper.py BUS_ID: locks a GPU's clock until standard input ends, and then frees it.

A locked clock stays locked until the machine restarts, so freeing it must not depend on how the
gate ends. The gate holds the other end of this process's input, and the system closes that end
even if the gate is killed. This file runs by itself, and imports nothing of the package.

It prints two lines, one after locking and one after freeing. Each is a note for the user, or empty.
"""

import ctypes
import os
import signal
import sys
from contextlib import suppress

_SM_CLOCK = 1
_CLOCK_AT_TDP = 0xFFFFFF01  # the base clock, which the GPU can hold under any load
_CLOCK_IS_SET_BY_USER = 0x2  # among the reasons for the present clock
_ERRORS = {
    3: "this GPU does not support it",
    4: "that needs root",
    6: "NVML does not know the GPU",
    9: "the driver is not loaded",
}
LOCKED = "the GPU's clock was locked to its base rate"


class NvmlError(Exception):
    pass


class Gpu:
    """A GPU, through NVIDIA's management library."""

    def __init__(self, bus_id: str) -> None:
        try:
            self._library = ctypes.CDLL("libnvidia-ml.so.1")
        except OSError:
            raise NvmlError("libnvidia-ml.so.1 does not load") from None
        if not bus_id:
            raise NvmlError("the builds do not say which GPU they use")
        self._handle = ctypes.c_void_p()
        self._call("nvmlInit_v2")
        self._call("nvmlDeviceGetHandleByPciBusId_v2", bus_id.encode(), ctypes.byref(self._handle))

    def _call(self, name: str, *arguments: object) -> None:
        if not hasattr(self._library, name):
            raise NvmlError(f"this driver has no {name}")
        if status := getattr(self._library, name)(*arguments):
            raise NvmlError(_ERRORS.get(status, f"{name} gave error {status}"))

    def has_chosen_clock(self) -> bool:
        """Whether someone has already set this GPU's clock. Such a clock is left alone, since NVML
        cannot report it, and so it could not be restored."""
        reasons = ctypes.c_ulonglong()
        for kind in ("Event", "Throttle"):  # the newer name, and the older
            with suppress(NvmlError):
                name = f"nvmlDeviceGetCurrentClocks{kind}Reasons"
                self._call(name, self._handle, ctypes.byref(reasons))
                break
        return bool(reasons.value & _CLOCK_IS_SET_BY_USER)

    def clock_mhz(self) -> int:
        """The present clock, or 0 if it cannot be read."""
        mhz = ctypes.c_uint()
        with suppress(NvmlError):
            self._call("nvmlDeviceGetClockInfo", self._handle, _SM_CLOCK, ctypes.byref(mhz))
        return mhz.value

    def lock(self) -> None:
        least = most = ctypes.c_uint(_CLOCK_AT_TDP)
        self._call("nvmlDeviceSetGpuLockedClocks", self._handle, least, most)

    def free(self) -> None:
        self._call("nvmlDeviceResetGpuLockedClocks", self._handle)


def free_clock(bus_id: str) -> str:
    """Unlocks a GPU's clock. Returns a note if the clock stays locked, and otherwise an empty
    text."""
    try:
        Gpu(bus_id).free()
    except NvmlError as error:
        return f"the GPU's clock is still locked: {error}; run nvidia-smi --reset-gpu-clocks"
    return ""


def _lock_clock(bus_id: str) -> str:
    """Locks a GPU's clock, and returns a note. The note begins with LOCKED if the clock must be
    unlocked later."""
    try:
        gpu = Gpu(bus_id)
        if gpu.has_chosen_clock():
            return "the GPU's clock was already set, and was left as it is"
        gpu.lock()
    except NvmlError as error:
        return f"the GPU's clock could not be locked, so its rows may be noisier: {error}"
    mhz = gpu.clock_mhz()
    return f"{LOCKED}, {mhz} MHz" if mhz else LOCKED


def _say(note: str) -> None:
    with suppress(OSError):  # the gate has gone
        os.write(sys.stdout.fileno(), f"{note}\n".encode())


def main(bus_id: str) -> None:
    for request_to_end in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(request_to_end, signal.SIG_IGN)
    note = _lock_clock(bus_id)
    _say(note)
    sys.stdin.buffer.read()
    _say(free_clock(bus_id) if note.startswith(LOCKED) else "")


if __name__ == "__main__":
    main(sys.argv[1])
