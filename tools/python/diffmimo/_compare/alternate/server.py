"""Drives a build through `diffmimo bench --serve`, whose requests bench/serve.h describes.

The base may be any release, so nothing here needs more of a build than release 1.0.0 could do.
"""

import ctypes
import json
import os
import select
import signal
import subprocess
import tempfile
from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from diffmimo._binding.library import GPU
from diffmimo._files.access import BadInput

PATIENCE_SECONDS = 30.0
# A kernel that hangs takes many rows with it, so a build that has hung once gets less patience.
PATIENCE_AFTER_HANG_SECONDS = 5.0
# Patience is counted in such slices, so that a machine that was suspended has used up only one.
_SLICE_SECONDS = 0.25
_PR_SET_PDEATHSIG = 1
# The OpenMP variables that would move a process from its CPUs, or take threads away from it.
_OPENMP_SETTINGS = (
    "OMP_PROC_BIND",
    "OMP_PLACES",
    "GOMP_CPU_AFFINITY",
    "KMP_AFFINITY",
    "OMP_NUM_THREADS",
    "OMP_THREAD_LIMIT",
    "GOMP_SPINCOUNT",
    "KMP_BLOCKTIME",
)


class RowFailed(Exception):
    """A build could not time a row. The message is the row's error."""


@dataclass
class Build:
    """A `diffmimo` program, and how long it may take over one answer."""

    program: Path
    patience_seconds: float = PATIENCE_SECONDS

    def info(self) -> dict[str, Any]:
        """The build's `info --json`; empty for release 1.0.0, which has none."""
        with suppress(OSError, ValueError, subprocess.TimeoutExpired):
            done = subprocess.run(
                [os.path.abspath(self.program), "info", "--json", "-"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=self.patience_seconds,
            )
            document = json.loads(done.stdout)
            return document if isinstance(document, dict) else {}
        return {}


@dataclass(frozen=True)
class Placement:
    """Where a server runs, and with which options of `bench`."""

    cpus: Set[int]
    flags: Sequence[str]
    may_open_gpu: bool


def _has_gpu_driver() -> bool:
    with suppress(OSError):
        return bool(ctypes.CDLL("libcuda.so.1"))
    return False


def _environment(program: Path, placement: Placement) -> dict[str, str]:
    variables = {key: value for key, value in os.environ.items() if key not in _OPENMP_SETTINGS}
    variables["OMP_WAIT_POLICY"] = "passive"  # idle threads would spin in the other build's turn
    if not placement.may_open_gpu:
        variables["DIFFMIMO_DISABLE"] = f"{variables.get('DIFFMIMO_DISABLE', '')},{GPU}"
    elif not variables.get("DIFFMIMO_CUDA_MODULE"):
        # The `bench` of releases 1.0.0 and 1.1.0 finds its module only under the build's PREFIX.
        module = program.resolve().parent.parent / "lib" / "diffmimo" / "cuda.so"
        if module.exists() and _has_gpu_driver():
            variables["DIFFMIMO_CUDA_MODULE"] = str(module)
    return variables


class Server:
    """A build's process. If the process hangs or dies, it is ended, and the next request starts
    another."""

    def __init__(self, build: Build, placement: Placement, checked: bool = False) -> None:
        """With `checked`, the process skips its full checks against the reference."""
        self._build, self._placement, self._checked = build, placement, checked
        self._process: subprocess.Popen[bytes] | None = None
        self._unread = b""
        self._names: list[str] = []

    def __enter__(self) -> "Server":
        self._messages = tempfile.TemporaryFile()  # a pipe that filled up would stop the process
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()
        self._messages.close()

    @property
    def is_running(self) -> bool:
        """Whether the process is still there. After a RowFailed, that tells whether the requests
        after the failed one will still be answered."""
        return self._process is not None

    def names(self) -> list[str]:
        """The rows that the build offers."""
        try:
            self._start()
        except RowFailed as failure:
            self._messages.seek(0)
            reason = self._messages.read(4000).decode(errors="replace").strip()
            causes = "; ".join(filter(None, [reason, str(failure)]))
            raise BadInput(f"{self._build.program} has nothing to time: {causes}") from None
        return self._names

    def send(self, requests: Sequence[str]) -> None:
        """Sends requests to the process. `receive` then gives the answer to each, in order."""
        process = self._start()
        assert process.stdin
        with suppress(BrokenPipeError):  # `receive` says how the process ended
            process.stdin.write("".join(f"{request}\n" for request in requests).encode())

    def receive(self) -> str:
        answer = self._read_line()
        if answer.startswith("error "):
            raise RowFailed(answer.removeprefix("error "))
        return answer

    def receive_seconds(self) -> float:
        answer = self.receive()
        with suppress(ValueError):
            if 1e-30 < (seconds := float(answer)) < 1e30:
                return seconds
        self._stop()  # a stray line would put every later answer out of step
        raise RowFailed(f"its time is {answer[:60]!r}")

    def time(self, name: str, turn_seconds: float, turns: int) -> list[float]:
        """Times a row in several turns, back to back, and returns the seconds of one run in each
        turn."""
        self.send([f"{name} {turn_seconds}"] * turns)
        try:
            return [self.receive_seconds() for _ in range(turns)]
        except RowFailed:
            self._stop()  # the other turns' answers would pass for the next row's
            raise

    def _start(self) -> "subprocess.Popen[bytes]":
        if self._process:
            return self._process
        program = self._build.program
        prctl = ctypes.CDLL(None).prctl

        def enter() -> None:
            os.setpgid(0, 0)  # so that a script's children are killed with it
            prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # a hung build must not outlive the gate
            os.sched_setaffinity(0, self._placement.cpus)

        try:
            self._process = process = subprocess.Popen(
                [os.path.abspath(program), "bench", "--serve", "--quick", *self._placement.flags],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._messages,
                bufsize=0,
                env=_environment(program, self._placement),
                preexec_fn=enter,
            )
        except OSError as error:
            raise BadInput(f"--run: cannot start {program}: {error.strerror}") from None
        self._names = list(iter(self._read_line, ""))
        if self._checked:
            self.send(["checked 0"])
            self._read_line()
        return process

    def _stop(self) -> int | None:
        """Ends the process, and gives its exit status."""
        process, self._process, self._unread = self._process, None, b""
        if not process:
            return None
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        for pipe in filter(None, (process.stdin, process.stdout)):
            pipe.close()
        with suppress(subprocess.TimeoutExpired):  # a process that is stuck in a GPU's driver
            process.wait(PATIENCE_AFTER_HANG_SECONDS)
        return process.returncode

    def _read_line(self) -> str:
        assert self._process and self._process.stdout
        pipe = self._process.stdout
        patience = self._build.patience_seconds
        waited = 0.0
        while b"\n" not in self._unread:
            if waited >= patience:
                self._stop()
                self._build.patience_seconds = min(patience, PATIENCE_AFTER_HANG_SECONDS)
                raise RowFailed(f"it hangs: there was no answer in {patience:g} s")
            if not select.select([pipe], [], [], _SLICE_SECONDS)[0]:
                waited += _SLICE_SECONDS
            elif received := pipe.read(1 << 16):
                self._unread += received
            else:
                raise RowFailed(_describe_end(self._stop()))
        line, _, self._unread = self._unread.partition(b"\n")
        return line.decode(errors="replace").strip()


def _describe_end(status: int | None) -> str:
    if status is not None and status < 0:
        return f"the program ended: {signal.strsignal(-status)}"
    return f"the program ended with status {status}"
