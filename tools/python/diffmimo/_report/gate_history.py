"""The report's section on the results that the gate has kept: every row, commit by commit."""

import math

from diffmimo._compare import render
from diffmimo._files.text import counted
from diffmimo._report import plots
from diffmimo._report.page import Field, Section, Sparkline, Table
from diffmimo._report.timeline import Reading, Timeline, changes_from_first

MOST_FIGURES = 12
MOST_STEPS_NAMED = 4
LEAST_HEIGHT = math.log(1.1)  # of a sparkline, above and below the first commit: noise stays flat


def _sparkline(timeline: Timeline, readings: dict[int, Reading]) -> Sparkline:
    first = next(iter(readings.values())).log_seconds
    height = max(LEAST_HEIGHT, *(abs(reading.log_seconds - first) for reading in readings.values()))
    width = max(len(timeline.commits) - 1, 1)
    points = {
        place: (place / width, (reading.log_seconds - first) / height)
        for place, reading in readings.items()
    }
    marked = [points[place] for place, reading in readings.items() if reading.failed]
    return Sparkline(list(points.values()), marked)


def _overall(readings: dict[int, Reading]) -> float:
    return list(changes_from_first(readings).values())[-1]


def _steps(timeline: Timeline, readings: dict[int, Reading]) -> str:
    steps = [
        f"{reading.step:+.1%} at {timeline.commits[place].commit[:7]}"
        for place, reading in readings.items()
        if reading.step
    ]
    earlier = [f"{len(steps) - MOST_STEPS_NAMED} earlier"] if len(steps) > MOST_STEPS_NAMED else []
    return ", ".join(earlier + steps[-MOST_STEPS_NAMED:])


def _table(timeline: Timeline, names: list[str], caption: str) -> Table:
    rows = [
        [
            Field(name),
            Field("", sparkline=_sparkline(timeline, timeline.rows[name])),
            Field(f"{_overall(timeline.rows[name]):+.1%}"),
            Field(_steps(timeline, timeline.rows[name])),
        ]
        for name in names
    ]
    headings = ["row", "time, by commit", "time, first to last", "steps"]
    return Table(headings, rows, numeric=range(2, 3), caption=caption)


def _commits(timeline: Timeline) -> Table:
    rows = [
        [record.new.commit[:12], record.new.subject, render.summary(record)]
        for record in timeline.records
    ]
    return Table(["commit", "subject", "the gate"], rows, folded_as=counted(len(rows), "result"))


def section(timeline: Timeline) -> Section:
    threshold = timeline.records[-1].threshold
    changed = [
        name
        for name, readings in timeline.rows.items()
        if abs(_overall(readings)) > threshold or any(r.step or r.failed for r in readings.values())
    ]
    changed.sort(key=lambda name: abs(_overall(timeline.rows[name])), reverse=True)
    unchanged = [name for name in timeline.rows if name not in changed]
    first, last = (timeline.commits[end].commit[:12] for end in (0, -1))
    found = Section(
        f"The gate on {timeline.machine}",
        f"Each row's time over {counted(len(timeline.commits), 'commit')}, from {first} to {last}, "
        "as the gate measured it by turns. Higher is slower, and a dot marks a commit at which the "
        "row failed. A creep is a change from first to last that has no step.",
    )
    commits = [side.commit[:7] for side in timeline.commits]
    for name in changed[:MOST_FIGURES]:
        figure = plots.time_by_commit(name, commits, timeline.rows[name])
        found.figures[f"gate, {name}, {timeline.machine}"] = figure
    found.tables = [
        _table(timeline, changed, caption="Rows that changed"),
        _table(timeline, unchanged, caption="Rows that did not change"),
        _commits(timeline),
    ]
    return found
