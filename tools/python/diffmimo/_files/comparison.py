"""What `compare` finds: a verdict on each row, and what was compared on which machine."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

MEASURED = ("slower", "faster", "same", "too noisy", "differs", "agrees")
VERDICTS = (*MEASURED, "new", "missing", "skipped", "error")


@dataclass
class Verdict:
    name: str
    verdict: str = ""
    passed: bool = True
    base: float | None = None  # seconds, or what a BER file measures
    new: float | None = None
    change: float | None = None  # new / base - 1
    margin: float | None = None  # half of the change's 95% interval
    p_value: float | None = None  # corrected for the number of rows
    note: str = ""
    detectable: float | None = None  # the least slowdown that is caught nine times in ten

    @property
    def size_of_change(self) -> float:
        """The size of the change as a logarithm, so that twice as fast is as large as twice as
        slow."""
        return abs(math.log1p(max(self.change or 0, -1 + 1e-15)))


@dataclass
class Side:
    """One of the two files or builds that are compared. A field that is not known is empty."""

    name: str = ""  # a file, a program, or what a commit is to the gate
    commit: str = ""
    subject: str = ""  # the first line of the commit's message
    depth: int = 0  # the number of commits up to this one, which puts a history in order

    def __str__(self) -> str:
        commit = self.commit[:12] + ("-dirty" if self.commit.endswith("-dirty") else "")
        return f"{commit} ({self.name})" if commit and self.name else commit or self.name


@dataclass
class Comparison:
    kind: str  # "benchmarks" or "ber"
    rows: list[Verdict]
    threshold: float
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # reasons to doubt the verdicts
    base: Side = field(default_factory=Side)
    new: Side = field(default_factory=Side)
    machine: str = ""
    label: str = ""  # the gate's name for the machine, under which it keeps the history
    accepted: list[str] = field(default_factory=list)  # the names that --accept was given
    # The gate's comparisons of the same new build with older commits than the base.
    anchors: list["Comparison"] = field(default_factory=list)

    @property
    def compared(self) -> int:
        return sum(row.verdict in MEASURED for row in self.rows)

    @property
    def unjudged(self) -> list[Verdict]:
        return [row for row in self.rows if row.verdict == "too noisy"]

    @property
    def detectable(self) -> float | None:
        """The least slowdown that would have been caught in every row that was found the same."""
        unchanged = (row.detectable for row in self.rows if row.verdict == "same")
        return max(filter(None, unchanged), default=None)

    @property
    def passed(self) -> bool:
        return self.compared > 0 and all(row.passed for part in self.parts() for row in part.rows)

    def parts(self) -> Iterator["Comparison"]:
        """The comparison with the base, and then the one with each anchor."""
        yield self
        yield from self.anchors


def split_names(text: str) -> list[str]:
    """The names in a list that is separated by commas."""
    return [name.strip() for name in text.split(",") if name.strip()]


def is_named(row_name: str, given: str) -> bool:
    """Whether the name that a user has given means this row. The name may be cut off at a slash,
    and * stands for any text."""
    pattern = given.rstrip("/").replace("[", "[[]").replace("?", "[?]") + "/*"
    return fnmatchcase(f"{row_name}/", pattern)


def accept(comparison: Comparison, names: Sequence[str]) -> None:
    """Lets the rows with these names be slower."""
    comparison.accepted += names
    for name in names:
        rows = [row for row in comparison.rows if is_named(row.name, name)]
        if not rows:
            comparison.notes.append(f"--accept {name} names no row, so it accepts nothing")
        for row in rows:
            if row.verdict == "slower" or (row.verdict == "too noisy" and not row.passed):
                row.passed, row.note = True, "accepted"
