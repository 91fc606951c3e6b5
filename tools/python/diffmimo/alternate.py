"""Times two builds against each other, in a way that survives a shared machine.

Both stay running on one core and take turns of two milliseconds, so whatever the neighbours do
falls on both. What a process keeps for life, such as where its pages lie, does not cancel that way,
so both are started afresh for each round, and the rounds are the sample. A row gets more of them
for as long as its verdict is open. It is looked at after each, so it takes a wide interval.

A GPU may let only one process hold it, so for its rows the builds come one after the other. It has
no neighbours, and its own clock times the work.
"""

import math
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from diffmimo.benchmarks import Row
from diffmimo.files import BadInput
from diffmimo.native import GPU
from diffmimo.verdicts import Comparison, Verdict, decide, paired, trimmed_estimate, unmatched

TURN_SECONDS = 0.002
TURNS = 9
LEAST_ROUNDS = 5
MOST_SECONDS = 150  # after which no round beyond the least is begun, unless --rounds asks
MOST_ROUNDS = 100
PASS_RISK, FAIL_RISK = 0.005, 0.0001  # of each look at a row


class _RowFailed(Exception):
    pass


class _Build:
    """A running `diffmimo bench --serve`."""

    def __init__(self, program: Path, process: "subprocess.Popen[str]") -> None:
        assert process.stdin and process.stdout and process.stderr
        self._to, self._from = process.stdin, process.stdout
        self.names = list(iter(lambda: self._from.readline().strip(), ""))
        if not self.names:
            raise BadInput(f"{program} has nothing to time: {process.stderr.read().strip()}")

    def ask(self, request: str) -> float:
        try:
            print(request, file=self._to, flush=True)
            answer = self._from.readline().strip()
        except BrokenPipeError:
            answer = ""
        if not answer or answer.startswith("error "):
            raise _RowFailed(answer.removeprefix("error ") or "the program ended")
        return float(answer)


@contextmanager
def _started(program: Path, options: list[str], core: int, gpu: bool) -> Iterator[_Build]:
    command = [os.path.abspath(program), "bench", "--serve", "--quick", "--threads", "1", *options]
    pipe = subprocess.PIPE
    # OpenMP would move the process from its core, to the first of its own places.
    binding = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY")
    unbound = {key: value for key, value in os.environ.items() if key not in binding}
    if not gpu:
        unbound["DIFFMIMO_DISABLE"] = f"{unbound.get('DIFFMIMO_DISABLE', '')},{GPU}"
    try:
        process = subprocess.Popen(
            command,
            stdin=pipe,
            stdout=pipe,
            stderr=pipe,
            text=True,
            errors="replace",
            env=unbound,
            preexec_fn=lambda: os.sched_setaffinity(0, {core}),
        )
    except OSError as error:
        raise BadInput(f"--run: cannot start {program}: {error.strerror}") from None
    try:
        yield _Build(program, process)
    finally:
        process.kill()
        process.communicate()


class _Alternation:
    def __init__(
        self, programs: list[Path], options: dict[str, str], wanted: re.Pattern[str]
    ) -> None:
        self._programs, self._options = programs, options
        self._cores = sorted(os.sched_getaffinity(0))
        self._checked: set[bool] = set()  # on the GPU, on the CPU, or both
        self.times: dict[str, list[tuple[float, float]]] = {}
        self.records: list[dict[str, Row]] = []  # of each side's rows, and their errors
        flags = [f"--{name}={value}" for name, value in options.items()]
        for program in programs:
            with _started(program, flags, self._cores[0], gpu=True) as build:
                self.records.append(
                    {name: Row(name) for name in build.names if wanted.search(name)}
                )

    @contextmanager
    def _start(self, side: int, core: int, gpu: bool) -> Iterator[_Build]:
        backend = GPU if gpu else self._options.get("backend")
        if gpu and self._options.get("backend") == "auto":
            backend = "auto"  # which may stand for another GPU than the first
        flags = [f"--backend={backend}"] if backend else []
        with _started(self._programs[side], flags, core, gpu) as build:
            if gpu in self._checked:
                build.ask("checked 0")
            yield build

    def _take_turn(self, build: _Build, side: int, name: str) -> float:
        try:
            return build.ask(f"{name} {TURN_SECONDS}")
        except _RowFailed as failure:
            self.records[side][name].error = str(failure)
            raise

    def _note(self, name: str, base: list[float], new: list[float]) -> None:
        usual = statistics.median(base)
        ratio = statistics.median(b / a for a, b in zip(base, new, strict=True))
        self.times.setdefault(name, []).append((usual, usual * ratio))

    def _time_in_turns(self, names: list[str], core: int) -> None:
        with self._start(0, core, gpu=False) as base, self._start(1, core, gpu=False) as new:
            for name in names:
                times: tuple[list[float], list[float]] = ([], [])
                with suppress(_RowFailed):
                    for turn in range(TURNS):
                        for side in (0, 1) if turn % 2 else (1, 0):
                            times[side].append(self._take_turn((base, new)[side], side, name))
                    self._note(name, *times)

    def _time_one_at_a_time(self, names: list[str], core: int, first: int) -> None:
        times: list[dict[str, list[float]]] = [{}, {}]
        for side in (first, 1 - first):
            with self._start(side, core, gpu=True) as build:
                for name in names:
                    with suppress(_RowFailed):
                        times[side][name] = [
                            self._take_turn(build, side, name) for _ in range(TURNS)
                        ]
        for name in times[0].keys() & times[1].keys():
            self._note(name, times[0][name], times[1][name])

    def run_round(self, index: int, only: set[str]) -> None:
        core = self._cores[index % len(self._cores)]
        base, new = self.records
        names = [
            name
            for name in new
            if name in only and unmatched(name, base.get(name), new[name]) is None
        ]
        if on_cpu := [name for name in names if new[name].parts[1] != GPU]:
            self._time_in_turns(on_cpu, core)
            self._checked.add(False)
        if on_gpu := [name for name in names if new[name].parts[1] == GPU]:
            self._time_one_at_a_time(on_gpu, core, first=index % 2)
            self._checked.add(True)


def is_open(times: list[tuple[float, float]], threshold: float) -> bool:
    """Whether more rounds could still change a row's verdict."""
    if len(times) < LEAST_ROUNDS:
        return True
    estimate, limit = trimmed_estimate(times), math.log1p(threshold)
    if estimate.mean > limit:
        return estimate.mean - estimate.reach(FAIL_RISK) <= limit / 2 or (
            estimate.mean - estimate.reach(PASS_RISK) <= limit
        )
    if estimate.mean < -limit:
        return estimate.mean + estimate.reach(FAIL_RISK) >= 0
    return estimate.mean + estimate.reach(PASS_RISK) >= limit or estimate.reach(0.025) > limit


def _rounds_until(deadline: float, last_started: float) -> float:
    """Further rounds, for one open row, would each take no longer than the last."""
    now = time.monotonic()
    return max(deadline - now, 0) / max(now - last_started, TURN_SECONDS)


def compare_builds(
    programs: list[Path],
    options: dict[str, str],
    wanted: re.Pattern[str],
    threshold: float,
    rounds: int | None,
) -> Comparison:
    """`options` go to both programs' `bench`."""
    deadline = math.inf if rounds else time.monotonic() + MOST_SECONDS
    alternation = _Alternation(programs, options, wanted)
    base, new = alternation.records
    still_open = set(new)
    most_rounds = rounds or MOST_ROUNDS
    for index in range(most_rounds):
        if sys.stderr.isatty():
            print(f"\rround {index + 1}: {len(still_open)} rows\033[K\r", end="", file=sys.stderr)
        started = time.monotonic()
        alternation.run_round(index, still_open)
        still_open = {
            name
            for name in still_open & alternation.times.keys()
            if base[name].timed and new[name].timed and is_open(alternation.times[name], threshold)
        }
        if not still_open or (index + 1 >= LEAST_ROUNDS and time.monotonic() > deadline):
            break

    spare_rounds = _rounds_until(deadline, last_started=started)
    possible_rounds = int(min(index + 1 + spare_rounds, most_rounds))
    family = len(alternation.times)
    rows: list[Verdict] = [
        unmatched(name, base.get(name), new.get(name))
        or paired(name, alternation.times[name], threshold, family, possible_rounds)
        for name in sorted(base | new)
    ]
    return decide(rows, threshold)
