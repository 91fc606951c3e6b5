"""Decides which rows get the next round, and gives the verdicts at the end."""

import math
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack

from diffmimo._compare.alternate.clocks import steady_clock
from diffmimo._compare.alternate.evidence import Evidence, State
from diffmimo._compare.alternate.pair import BASE, NEW, Pair
from diffmimo._compare.alternate.turns import Place, Timing
from diffmimo._compare.verdicts import decide, unmatched
from diffmimo._files.comparison import Comparison

LEAST_ROUNDS, MOST_ROUNDS = 5, 100  # of one row
MOST_SECONDS = 150  # after which no round beyond the least is begun, unless --rounds asks
SHARE_OF_SUSPECTS = 0.75  # of the time, while other rows are open too


class _Rounds:
    def __init__(self, pair: Pair, most_rounds: int | None) -> None:
        """Without `most_rounds`, the rounds are limited by MOST_ROUNDS and by MOST_SECONDS."""
        self._pair = pair
        self._most_rounds = most_rounds or MOST_ROUNDS
        self._deadline = math.inf if most_rounds else time.monotonic() + MOST_SECONDS
        self._timings: dict[str, dict[int, Timing]] = {name: {} for name in pair.common_rows()}
        self._count = 0
        self._last_seconds = 0.0

    def run_least(self) -> dict[str, dict[int, Timing]]:
        """Runs the rounds that every row gets. Returns the timings, to which `run_more` adds."""
        for _ in range(min(LEAST_ROUNDS, self._most_rounds)):
            self._run(self._pair.common_rows())
        self._timings = {name: self._timings[name] for name in self._pair.common_rows()}
        return self._timings

    def run_more(self, evidence: Evidence) -> None:
        """Runs more rounds of the rows that have no verdict yet, and above all of the suspects,
        which are those that look slower."""
        spent = {State.SUSPECT: 0.0, State.OPEN: 0.0}
        states = {name: evidence.state_of(name) for name in self._timings}
        while time.monotonic() < self._deadline:
            waiting: dict[State, list[str]] = {state: [] for state in State}
            for name in self._pair.common_rows():
                if len(self._timings[name]) < self._most_rounds:
                    waiting[states[name]].append(name)
            suspects_are_due = spent[State.SUSPECT] <= SHARE_OF_SUSPECTS * sum(spent.values())
            if waiting[State.SUSPECT] and (suspects_are_due or not waiting[State.OPEN]):
                chosen = State.SUSPECT
            elif waiting[State.OPEN]:
                chosen = State.OPEN
            else:
                return
            self._run(waiting[chosen])
            spent[chosen] += self._last_seconds
            states |= {name: evidence.state_of(name) for name in waiting[chosen]}

    def possible_rounds(self, name: str) -> int:
        """The number of rounds that a row could have had if it had looked slower, assuming that
        each takes as long as the last."""
        spare = max(self._deadline - time.monotonic(), 0) / max(self._last_seconds, 1e-3)
        return int(min(len(self._timings[name]) + spare, self._most_rounds))

    def _run(self, names: Sequence[str]) -> None:
        if sys.stderr.isatty():
            print(f"\rround {self._count + 1}: {len(names)} rows\033[K\r", end="", file=sys.stderr)
        started = time.monotonic()
        for name, timing in self._pair.run_round(self._count, names).items():
            self._timings[name][self._count] = timing
        self._count += 1
        self._last_seconds = time.monotonic() - started


def _verdicts(pair: Pair, threshold: float, most_rounds: int | None) -> Comparison:
    base, new = pair.rows
    pair.check(NEW, list(new))
    rounds = _Rounds(pair, most_rounds)
    evidence = Evidence(rounds.run_least(), threshold)
    rounds.run_more(evidence)
    measured = {
        name: evidence.measure(name, rounds.possible_rounds(name)) for name in pair.common_rows()
    }
    # The checks take as long as several rounds, and the base's matter only where it looks faster:
    # a wrong kernel may be fast, and mending it is no slowdown.
    pair.check(BASE, [name for name, row in measured.items() if (row.change or 0) > threshold])
    rows = [
        unmatched(name, base.get(name), new.get(name)) or measured[name]
        for name in sorted(base | new)
    ]
    return decide(rows, threshold)


def compare_builds(
    pair: Pair, threshold: float, most_rounds: int | None = None, lock_clock: bool = True
) -> Comparison:
    places = {Place.of(pair.rows[NEW][name]) for name in pair.common_rows()}
    notes: list[str] = []
    with ExitStack() as stack:
        if lock_clock and Place.GPU in places:
            notes = stack.enter_context(steady_clock(pair.gpu_bus_id()))
        comparison = _verdicts(pair, threshold, most_rounds)
    comparison.notes += notes
    if pair.links_lack_threads:
        comparison.notes.append("the new build has one CPU to run on, so threads were not timed")
    return comparison
