"""How one row is timed in one round.

As in the score, a turn is far shorter than the scheduler's time slice. Most turns therefore run
without interruption even beside busy programs, and only those turns count. The score takes its
quickest turn. The gate cannot do that, since the quickest turn misses a cost that only some calls
pay. So the gate adds up the uninterrupted turns, and a turn holds enough runs for such a cost to
show.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from diffmimo._binding.library import GPU
from diffmimo._files.access import number
from diffmimo._files.benchmarks import Row

RUNS_IN_A_TURN = 32
SHORTEST_TURN_SECONDS, LONGEST_TURN_SECONDS = 1e-4, 1e-3
BURST_SECONDS = 4e-4  # one build's turns last this long before the other has the core
ROUND_SECONDS = 5e-3  # each build's turns in one round last this long in all
LEAST_BURSTS = 8
# An interruption adds a time slice to a turn, while a run that is done twice at most doubles it.
BROKEN_TURN_RATIO = 2.5
LEAST_REACH = 0.1  # how far a pair's ratio may always lie from the median, as a logarithm


def is_threaded(row: Row) -> bool:
    return number(row.parts[2].get("threads")) > 1


class Place(Enum):
    """What a row runs on."""

    ONE_CORE = "one core"
    ALL_CPUS = "all CPUs"
    GPU = "the GPU"

    @staticmethod
    def of(row: Row) -> "Place":
        if row.parts[1] == GPU:
            return Place.GPU
        return Place.ALL_CPUS if is_threaded(row) else Place.ONE_CORE


@dataclass(frozen=True)
class Turns:
    """The length and the number of one build's turns in a round."""

    seconds: float  # of each turn
    in_a_burst: int
    bursts: int


def turns_for(place: Place, run_seconds: float) -> Turns:
    if place is Place.ALL_CPUS:  # long enough to hide the waking of the threads
        return Turns(seconds=4e-3, in_a_burst=1, bursts=LEAST_BURSTS)
    if place is Place.GPU:  # which has no neighbours, and whose own clock times the work
        return Turns(seconds=2e-3, in_a_burst=9, bursts=1)
    seconds = min(max(RUNS_IN_A_TURN * run_seconds, SHORTEST_TURN_SECONDS), LONGEST_TURN_SECONDS)
    in_a_burst = max(round(BURST_SECONDS / seconds), 1)
    bursts = max(round(ROUND_SECONDS / (in_a_burst * seconds)), LEAST_BURSTS)
    return Turns(seconds, in_a_burst, bursts)


@dataclass(frozen=True)
class Timing:
    """What one round says of one row."""

    base_seconds: float  # of one run
    log_ratio: float  # of the new build's time to the base's


def timing_of(base: Sequence[float], new: Sequence[float], turn_seconds: float) -> Timing:
    """Sums up a round. `base` and `new` hold the seconds of one run in each turn, and turns of the
    same index ran side by side."""
    least_base, least_new = min(base), min(new)
    unbroken = [
        (a, b)
        for a, b in zip(base, new, strict=True)
        if a <= BROKEN_TURN_RATIO * least_base and b <= BROKEN_TURN_RATIO * least_new
    ] or [(least_base, least_new)]
    # A pair is also left out if a neighbour came or went between its turns. One more run in a
    # turn is the build's own doing, and stays within reach.
    runs_in_a_turn = max(turn_seconds / least_base, 1)
    reach = max(LEAST_REACH, 1.5 / runs_in_a_turn)
    usual = statistics.median_low(math.log(b / a) for a, b in unbroken)
    kept = [(a, b) for a, b in unbroken if abs(math.log(b / a) - usual) <= reach]
    base_sum, new_sum = (math.fsum(side) for side in zip(*kept, strict=True))
    return Timing(base_seconds=base_sum / len(kept), log_ratio=math.log(new_sum / base_sum))
