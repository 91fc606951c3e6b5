"""Each row's time from commit to commit, from the comparisons that the gate has kept.

Times from different days differ by whatever else the runner was doing. The ratio of two builds that
were timed in alternation does not. So a commit's time is that of an earlier commit, multiplied by
the measured ratio between the two. The earlier commit is the anchor if there is one, and otherwise
the base, since the errors of a long chain of bases would add up.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from diffmimo._files.access import BadInput
from diffmimo._files.comparison import Comparison, Side, Verdict


@dataclass(frozen=True)
class Reading:
    """One row at one commit."""

    log_seconds: float
    margin: float = 0  # half of the 95% interval of the change that it comes from
    step: float | None = None  # the change from the base, if the gate found one
    failed: bool = False


@dataclass
class Timeline:
    """The history of one machine."""

    machine: str
    commits: list[Side] = field(default_factory=list)  # the oldest first
    records: list[Comparison] = field(default_factory=list)  # the oldest first
    rows: dict[str, dict[int, Reading]] = field(default_factory=dict)  # by place in `commits`


def require_commits(path: Path, record: Comparison) -> None:
    if record.kind != "benchmarks":
        raise BadInput(f"{path} compares two BER files; give report those files themselves")
    if not all(part.base.commit for part in record.parts()) or not record.new.commit:
        raise BadInput(f"{path} does not name the commits that it compares, so it is no history")


def _key(side: Side) -> str:
    """The first twelve digits of a side's commit. A build records only those, while the gate
    records all."""
    return str(Side(commit=side.commit))


def _commits_in_order(records: Sequence[Comparison]) -> list[Side]:
    """The records' commits, sorted by depth. If any depth is unknown, they keep the order in which
    they were given."""
    sides: dict[str, Side] = {}
    for record in records:
        for side in (*(part.base for part in reversed(list(record.parts()))), record.new):
            sides.setdefault(_key(side), side)
    commits = list(sides.values())
    if all(side.depth for side in commits):
        commits.sort(key=lambda side: side.depth)
    return commits


def _links(record: Comparison) -> dict[str, list[tuple[Side, Verdict]]]:
    """For each row, its changes from earlier commits. The change from the anchor comes before that
    from the base."""
    links = defaultdict(list)
    for part in reversed(list(record.parts())):
        for row in part.rows:
            is_timed = row.change is not None and 1e-30 < (row.new or 0) < 1e30
            if is_timed and 1e-9 < 1 + (row.change or 0) < 1e9:
                links[row.name].append((part.base, row))
    return links


def _add(timeline: Timeline, record: Comparison, places: dict[str, int]) -> None:
    for name, links in _links(record).items():
        readings = timeline.rows.setdefault(name, {})
        changes = [(places[_key(side)], math.log1p(row.change or 0), row) for side, row in links]
        place, change, row = next((link for link in changes if link[0] in readings), changes[0])
        if place in readings:
            level = readings[place].log_seconds + change
        else:  # the history begins here, or goes on after a gap
            level = math.log(row.new or 1)
        for place, change, _ in changes:
            readings.setdefault(place, Reading(level - change))
        last_side, last = links[-1]
        is_step = last_side is record.base and last.verdict in ("slower", "faster")
        readings[places[_key(record.new)]] = Reading(
            log_seconds=min(max(level, -100), 100),
            margin=min(row.margin or 0, 1),
            step=last.change if is_step else None,
            failed=any(not verdict.passed for _, verdict in links),
        )


def timelines_of(records: Sequence[Comparison]) -> Iterator[Timeline]:
    by_machine = defaultdict(list)
    for record in records:
        by_machine[record.label or record.machine].append(record)
    for machine, its in by_machine.items():
        timeline = Timeline(machine or "an unknown machine", _commits_in_order(its))
        places = {_key(side): place for place, side in enumerate(timeline.commits)}
        timeline.records = sorted(its, key=lambda record: places[_key(record.new)])
        for record in timeline.records:
            _add(timeline, record, places)
        timeline.rows = {name: dict(sorted(r.items())) for name, r in sorted(timeline.rows.items())}
        yield timeline


def changes_from_first(readings: dict[int, Reading]) -> dict[int, float]:
    """A row's relative change of time at each commit, against its first commit."""
    first = next(iter(readings.values())).log_seconds
    return {place: math.expm1(r.log_seconds - first) for place, r in readings.items()}
