"""The two builds that are compared: which rows they have, their checks, and one round of timing
those rows."""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

from diffmimo._binding.library import GPU
from diffmimo._compare.alternate.server import Build, Placement, RowFailed, Server
from diffmimo._compare.alternate.turns import (
    SHORTEST_TURN_SECONDS,
    Place,
    Timing,
    is_threaded,
    timing_of,
    turns_for,
)
from diffmimo._files.access import BadInput
from diffmimo._files.benchmarks import Row
from diffmimo._files.text import printable

BASE, NEW = 0, 1
MOST_CHECKING_PROCESSES = 8


@dataclass(frozen=True)
class Selection:
    """Which rows are compared."""

    wanted: re.Pattern[str]
    backend: str | None = None
    require: str | None = None


class Pair:
    def __init__(self, builds: Sequence[Build], selection: Selection) -> None:
        self._builds, self._selection = builds, selection
        self._cpus = sorted(os.sched_getaffinity(0))
        self._run_seconds: dict[str, float] = {}  # the least that was seen, which sizes the turns
        offered = [self._list_rows(build) for build in builds]
        self._offers_no_threads = Place.ALL_CPUS not in map(Place.of, offered[NEW])
        # Each build's rows by name. A row holds its error, and no times.
        self.rows = [{row.name: row for row in its if self._is_compared(row)} for its in offered]

    @property
    def links_lack_threads(self) -> bool:
        """Whether the CPU's links are compared, but the new build offers none on all CPUs."""
        return self._offers_no_threads and any(
            row.parts[0] == "link" and Place.of(row) is Place.ONE_CORE
            for row in self.rows[NEW].values()
        )

    def common_rows(self) -> list[str]:
        """The rows that both builds have, and that have not failed in either."""
        base, new = self.rows
        return [name for name in new if name in base and base[name].timed and new[name].timed]

    def gpu_bus_id(self) -> str:
        """The PCI address of the GPU that is timed; empty if neither build can tell."""
        for build in reversed(self._builds):
            with Server(build, self._placement(Place.GPU)) as server, suppress(RowFailed):
                server.send(["gpu 0"])
                return server.receive()
        return ""

    def check(self, side: int, names: Sequence[str]) -> None:
        """Has one build check these rows against the reference, and run each of them once."""
        for place, rows in self._by_place(names).items():
            processes = min(len(self._cpus), MOST_CHECKING_PROCESSES)
            shares = _share_out(rows, processes if place is Place.ONE_CORE else 1)
            with ExitStack() as stack:
                build, placement = self._builds[side], self._placement(place)
                servers = [stack.enter_context(Server(build, placement)) for _ in shares]
                for server, share in zip(servers, shares, strict=True):
                    with suppress(RowFailed):  # _collect_checks starts such a server again
                        server.send(_first_requests(share))
                for server, share in zip(servers, shares, strict=True):
                    self._collect_checks(server, side, share)

    def run_round(self, index: int, names: Sequence[str]) -> dict[str, Timing]:
        """Times these rows in fresh processes. A row that fails gets its error, and no timing."""
        timings: dict[str, Timing] = {}
        core = self._cpus[index % len(self._cpus)]
        for place, rows in self._by_place(names).items():
            placement = self._placement(place, core)
            if place is Place.GPU:
                timings |= self._time_one_build_at_a_time(rows, placement, first=index % 2)
            else:
                timings |= self._time_by_turns(rows, placement, place)
        for name, timing in timings.items():
            self._note_run(name, timing.base_seconds)
        return timings

    def _placement(self, place: Place, core: int | None = None) -> Placement:
        backend = self._selection.backend
        if place is Place.GPU and backend != "auto":  # which may stand for another GPU than 0
            backend = GPU
        flags = [f"--backend={backend}"] if backend else []
        if place is Place.ALL_CPUS:  # on as many threads as the build itself would choose
            return Placement(set(self._cpus), flags, may_open_gpu=False)
        cpus = set(self._cpus) if core is None else {core}
        return Placement(cpus, [*flags, "--threads=1"], may_open_gpu=place is Place.GPU)

    def _list_rows(self, build: Build) -> list[Row]:
        options = {"backend": self._selection.backend, "require": self._selection.require}
        flags = [f"--{name}={value}" for name, value in options.items() if value]
        with Server(build, Placement(set(self._cpus), flags, may_open_gpu=True)) as server:
            offered = [Row(name) for name in server.names()]
        if not offered:
            raise BadInput(f"{build.program} has nothing to time")
        return offered

    def _is_compared(self, row: Row) -> bool:
        # A kernel's row on several threads times the threads of `bench`, and not the library's.
        is_cpu_link = row.parts[0] == "link" and Place.of(row) is not Place.GPU
        if is_threaded(row) and not is_cpu_link:
            return False
        return bool(self._selection.wanted.search(row.name))

    def _by_place(self, names: Sequence[str]) -> dict[Place, list[str]]:
        places = defaultdict(list)
        for name in names:
            places[Place.of(self.rows[NEW][name])].append(name)
        return places

    def _note_run(self, name: str, seconds: float) -> None:
        self._run_seconds[name] = min(seconds, self._run_seconds.get(name, seconds))

    @contextmanager
    def _blaming(self, side: int, name: str) -> Iterator[None]:
        """Records a failure within the block as the error of this build's row, and prints it at
        once."""
        try:
            yield
        except RowFailed as failure:
            self.rows[side][name].error = str(failure)
            whose = self._builds[side].program
            print(printable(f"diffmimo: {name} of {whose}: {failure}"), file=sys.stderr)
            raise

    def _collect_checks(self, server: Server, side: int, names: Sequence[str]) -> None:
        for index, name in enumerate(names):
            with suppress(RowFailed), self._blaming(side, name):
                if not server.is_running:
                    server.send(_first_requests(names[index:]))
                self._note_run(name, server.receive_seconds())

    def _time_by_turns(
        self, names: Sequence[str], placement: Placement, place: Place
    ) -> dict[str, Timing]:
        timings = {}
        with ExitStack() as stack:
            servers = [
                stack.enter_context(Server(build, placement, checked=True))
                for build in self._builds
            ]
            for name in names:
                turns = turns_for(place, self._run_seconds[name])
                times: tuple[list[float], list[float]] = ([], [])
                with suppress(RowFailed):
                    for burst in range(turns.bursts):
                        for side in (BASE, NEW) if burst % 2 else (NEW, BASE):
                            with self._blaming(side, name):
                                taken = servers[side].time(name, turns.seconds, turns.in_a_burst)
                            times[side].extend(taken)
                    timings[name] = timing_of(times[BASE], times[NEW], turns.seconds)
        return timings

    def _time_one_build_at_a_time(
        self, names: Sequence[str], placement: Placement, first: int
    ) -> dict[str, Timing]:
        """Times rows in one build and then in the other, since a GPU may admit only one process at
        a time."""
        turns = turns_for(Place.GPU, run_seconds=0)
        times: tuple[dict[str, list[float]], dict[str, list[float]]] = ({}, {})
        for side in (first, 1 - first):
            with Server(self._builds[side], placement, checked=True) as server:
                for name in names:
                    with suppress(RowFailed), self._blaming(side, name):
                        times[side][name] = server.time(name, turns.seconds, turns.in_a_burst)
        return {
            name: timing_of(times[BASE][name], times[NEW][name], turns.seconds)
            for name in times[BASE].keys() & times[NEW].keys()
        }


def _first_requests(names: Sequence[str]) -> list[str]:
    """The shortest request to time each row. It serves as a check, since a process checks a row
    when it is first asked to time it."""
    return [f"{name} {SHORTEST_TURN_SECONDS}" for name in names]


def _share_out(names: Sequence[str], most_shares: int) -> list[list[str]]:
    """Divides rows among processes. The rows of one kernel and back end share a check, so they stay
    together."""
    kernels = defaultdict(list)
    for name in names:
        kernels[Row(name).parts[:2]].append(name)
    shares: list[list[str]] = [[] for _ in range(min(most_shares, len(kernels)))]
    for index, rows in enumerate(kernels.values()):
        shares[index % len(shares)] += rows
    return shares
