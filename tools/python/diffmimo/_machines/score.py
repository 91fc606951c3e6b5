"""What every version of the score is made of: its works, and a machine's standing in them.

`diffmimo score` works score 2 out, and score_2.py only reads it. score_1.py works out the score of
older files. docs/score.md describes both.
"""

import math
from dataclasses import dataclass, field
from enum import Enum

from diffmimo._files.text import listed
from diffmimo._machines.analysis import Entry
from diffmimo._machines.machines import Machine


class Scope(Enum):
    """The part of a machine that a figure of the score rates."""

    ONE_CORE = "one core"
    CPU = "all CPUs"
    GPU = "all GPUs"

    @property
    def key(self) -> str:
        """The name of this scope's member in a file's `score`."""
        return self.name.lower()


@dataclass(frozen=True)
class Work:
    """A kernel or link in one shape, at any batch and on any number of threads."""

    title: str
    kernel: str
    shape: str
    unit_rate: float = 1  # the items a second that score 100 in score 1

    def is_done_by(self, entry: Entry) -> bool:
        is_same = entry.row.parts[0] == self.kernel and entry.work_shape == self.shape
        return is_same and bool(entry.backend)


LINKS = (
    Work("Weyl 8×8 link", "link", "scheme:weyl/tx:8/rx:8", 2.5e7),
    Work("DSFM link", "link", "scheme:dsfm/subcarriers:128", 2.2e8),
    Work("Alamouti SF link", "link", "scheme:alamouti-sf/subcarriers:48", 2.0e8),
)
HOT_LOOPS = (
    Work("Gaussian draws", "gaussian", "count:128", 1.0e9),
    Work("channel synthesis", "synthesis", "tx:8/rx:8/times:26/rank:8", 1.8e9),
    Work("FFT of 64 points", "fft", "points:64", 4.0e7),
    Work("Weyl 8×8 detection", "weyl", "tx:8/rate:1/rx:8", 1.4e7),
    Work("Alamouti detection", "alamouti", "psk:2/rx:2/count:16", 6.0e8),
    Work("cyclic search", "cyclic", "entries:4/words:16/rx:1/count:16", 6.0e8),
)
WORKS = LINKS + HOT_LOOPS


@dataclass(frozen=True)
class Speed:
    """A rate or a score, with its margin, and the machine and back end that achieved it."""

    machine: str
    backend: str
    value: float
    margin: float  # half of its 95% interval, as a logarithm

    @property
    def interval(self) -> tuple[float, float]:
        return self.value * math.exp(-self.margin), self.value * math.exp(self.margin)

    def margin_against(self, other: "Speed") -> float:
        """The margin of the ratio of this speed to the other."""
        return math.hypot(self.margin, other.margin)

    def ties_with(self, other: "Speed") -> bool:
        return abs(math.log(self.value / other.value)) <= self.margin_against(other)


def speed_of(entry: Entry) -> Speed:
    return Speed(entry.machine, entry.backend, entry.row.rate, entry.row.margin)


@dataclass(frozen=True)
class Standing:
    """How one part of one machine did, in one version of the score."""

    machine: Machine
    scope: Scope
    backend: str = ""
    speeds: dict[Work, Speed] = field(default_factory=dict)  # of the works that it finished
    score: Speed | None = None  # unless it lacks a work
    extent: str = ""  # such as "16 of 128 threads", if it did not use them all
    withheld: bool = False  # it left CPUs idle that it could have used, so it is not ranked

    @property
    def is_ranked(self) -> bool:
        return not self.withheld and bool(self.score or self.speeds)

    @property
    def lacking(self) -> list[Work]:
        return [] if self.score else [work for work in WORKS if work not in self.speeds]

    @property
    def why_unscored(self) -> str:
        if not self.lacking:
            return "its file has the rows, but does not record the figure"
        return f"a row is missing or failed for {listed([work.title for work in self.lacking])}"

    @property
    def name(self) -> str:
        return f"{self.machine.name} ({self.extent})" if self.extent else self.machine.name
