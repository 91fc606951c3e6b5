"""Times two builds against each other, in a way that survives a shared machine.

Both stay running on one core and take turns of two milliseconds, so whatever the neighbours do
falls on both. What a process keeps for life, such as where its pages lie, does not cancel that way,
so both are started afresh for each round, and the rounds are the sample. The first rounds only
find suspects; a suspect is judged on the later ones alone, so choosing it cannot bias its test.
"""

import os
import re
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from diffmimo.benchmarks import Row
from diffmimo.files import BadInput
from diffmimo.verdicts import Comparison, Verdict, decide, paired, unmatched

TURN_SECONDS = 0.002
TURNS = 9
SCREENING_ROUNDS = 3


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
def _started(program: Path, options: list[str], core: int) -> Iterator[_Build]:
    command = [os.path.abspath(program), "bench", "--serve", "--quick", "--threads", "1", *options]
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, text=True, errors="replace"
        )
    except OSError as error:
        raise BadInput(f"--run: cannot start {program}: {error.strerror}") from None
    try:
        os.sched_setaffinity(process.pid, {core})
        yield _Build(program, process)
    finally:
        process.kill()
        process.communicate()


def _time_row(
    builds: list[_Build], name: str, records: list[dict[str, Row]]
) -> tuple[float, float]:
    times: tuple[list[float], list[float]] = ([], [])
    for turn in range(TURNS):
        for side in (0, 1) if turn % 2 else (1, 0):
            try:
                times[side].append(builds[side].ask(f"{name} {TURN_SECONDS}"))
            except _RowFailed as failure:
                records[side][name].error = str(failure)
                raise
    base = statistics.median(times[0])
    return base, base * statistics.median(b / a for a, b in zip(*times, strict=True))


class _Contest:
    def __init__(self, programs: list[Path], options: list[str], wanted: re.Pattern[str]) -> None:
        self._programs, self._options, self._wanted = programs, options, wanted
        self.records: list[dict[str, Row]] = []  # of each side's rows, and their errors
        self.times: dict[str, list[tuple[float, float]]] = {}

    def play_round(self, index: int, only: set[str] | None) -> None:
        cores = sorted(os.sched_getaffinity(0))
        with ExitStack() as stack:
            core = cores[index % len(cores)]
            builds = [stack.enter_context(_started(p, self._options, core)) for p in self._programs]
            if index == 0:
                self.records = [
                    {name: Row(name) for name in build.names if self._wanted.search(name)}
                    for build in builds
                ]
            else:
                for build in builds:
                    build.ask("checked 0")
            for name in self.records[1]:
                sides = [record.get(name) for record in self.records]
                if (only is None or name in only) and unmatched(name, *sides) is None:
                    try:
                        pair = _time_row(builds, name, self.records)
                    except _RowFailed:
                        continue
                    self.times.setdefault(name, []).append(pair)


def compare_builds(
    programs: list[Path], options: list[str], wanted: re.Pattern[str], threshold: float, rounds: int
) -> Comparison:
    """`options` go to both programs' `bench`."""
    contest = _Contest(programs, options, wanted)
    suspects: set[str] | None = None
    for index in range(rounds):
        if index == SCREENING_ROUNDS and rounds - index >= SCREENING_ROUNDS:
            screened = (paired(n, t) for n, t in contest.times.items() if len(t) > 1)
            suspects = {
                row.name
                for row in screened
                if abs(row.change or 0) > threshold / 2 or (row.margin or 0) > threshold
            }
            contest.times.update({name: [] for name in suspects})
        if suspects is not None and not suspects:
            break
        if sys.stderr.isatty():
            print(f"\rround {index + 1} of at most {rounds}\033[K\r", end="", file=sys.stderr)
        contest.play_round(index, suspects)

    base, new = contest.records
    rows: list[Verdict] = [
        unmatched(name, base.get(name), new.get(name)) or paired(name, contest.times[name])
        for name in sorted(base | new)
    ]
    return decide(rows, threshold)
