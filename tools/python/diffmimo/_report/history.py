"""One machine's speed from commit to commit, and where it changed."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timezone

from diffmimo._files.text import counted
from diffmimo._machines import score_1, score_2
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import WORKS, Scope, Speed
from diffmimo._report import plots
from diffmimo._report.page import Section, Table

LEAST_STEP = math.log(1.03)
STEP_ERRORS = 4  # standard errors, since the best of all places is tested
MOST_SHOWN = 6  # of one machine's runs, beyond which only the first and last are set side by side
# ISO 8601, and what older releases of Google Benchmark wrote.
_DATE_FORMATS = [
    f"%Y-%m-%d{between}%H:%M{seconds}{zone}"
    for between in "T "
    for seconds in (":%S", ":%S.%f", "")
    for zone in ("%z", " %z", "")
] + ["%Y-%m-%d", "%Y/%m/%d-%H:%M:%S", "%m/%d/%y %H:%M:%S"]


def _scatter(logs: Sequence[float]) -> float:
    """Estimates the noise between runs from the differences of neighbouring runs, so that a step or
    two in speed does not inflate it."""
    jumps = [abs(b - a) for a, b in zip(logs, logs[1:], strict=False)]
    return 1.05 * statistics.median_low(jumps) if len(jumps) > 1 else 0


def _split(logs: Sequence[float], noise: float, start: int, end: int) -> Iterator[int]:
    def change_at(cut: int) -> float:
        return abs(statistics.fmean(logs[cut:end]) - statistics.fmean(logs[start:cut]))

    def errors_at(cut: int) -> float:
        return change_at(cut) / (noise * math.sqrt(1 / (cut - start) + 1 / (end - cut)))

    cut = max(range(start + 1, end), key=errors_at, default=0)
    if cut and errors_at(cut) > STEP_ERRORS and change_at(cut) > LEAST_STEP:
        yield from _split(logs, noise, start, cut)
        yield cut
        yield from _split(logs, noise, cut, end)


def steps_in(speeds: Sequence[Speed]) -> dict[int, float]:
    """Finds the steps in a series of speeds, by binary segmentation. Returns the relative change of
    speed by the index of the run at which each new level begins."""
    logs = [math.log(speed.value) for speed in speeds]
    noise = max(_scatter(logs), statistics.fmean(speed.margin for speed in speeds) / 2)
    edges = [0, *_split(logs, noise, 0, len(logs)), len(logs)]
    levels = [statistics.fmean(logs[a:b]) for a, b in zip(edges, edges[1:], strict=False)]
    return {edges[i]: math.expm1(levels[i] - levels[i - 1]) for i in range(1, len(levels))}


def _moment(run: Machine) -> datetime | None:
    """When a run was made. A date without a time zone is taken to be in UTC."""
    for pattern in _DATE_FORMATS:
        with suppress(ValueError):
            moment = datetime.strptime(run.fact("date").strip(), pattern)
            return moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)
    return None


def _in_order(runs: list[Machine]) -> list[Machine]:
    """Sorts runs by their dates. If any date cannot be read, they keep the order in which they were
    given."""
    dated = [(moment, run) for run in runs if (moment := _moment(run))]
    if len(dated) < len(runs):
        return runs
    return [run for _, run in sorted(dated, key=lambda pair: pair[0])]


def _spans_commits(runs: Sequence[Machine]) -> bool:
    return len({run.fact("commit") for run in runs}) > 1


def series_of(machines: list[Machine]) -> list[list[Machine]]:
    """The runs of each machine that has several commits, from the first to the last."""
    runs = defaultdict(list)
    for machine in machines:
        runs[machine.identity].append(machine)
    return [_in_order(series) for series in runs.values() if _spans_commits(series)]


def worth_showing(machines: list[Machine]) -> list[Machine]:
    hidden = {run.name for s in series_of(machines) if len(s) > MOST_SHOWN for run in s[1:-1]}
    return [machine for machine in machines if machine.name not in hidden]


Trace = list[tuple[Machine, Speed]]


def _traces_of_score_2(series: list[Machine]) -> Iterator[tuple[str, Trace]]:
    """Yields the history of each score, and of each work on one core and on the GPUs. A run is left
    out if it used another back end, or another part of the machine, than the last run."""
    for scope in Scope:
        standings = [s for run in series if (s := score_2.standing_of(run, scope)).is_ranked]
        if not standings:
            continue
        last = standings[-1]
        alike = [s for s in standings if (s.backend, s.extent) == (last.backend, last.extent)]
        yield f"score on {scope.value}", [(s.machine, s.score) for s in alike if s.score]
        for work in WORKS if scope is not Scope.CPU else ():
            trace = [(s.machine, s.speeds[work]) for s in alike if work in s.speeds]
            yield f"{work.title}, {last.backend}", trace


def _traces_of_ordinary_rows(series: list[Machine]) -> Iterator[tuple[str, Trace]]:
    """Yields the history of each work on one core, with the last run's best back end, and on the
    GPU."""
    for scope in (Scope.ONE_CORE, Scope.GPU):
        backends = [score_1.standing_of(run, scope).backend for run in series]
        backend = next(filter(None, reversed(backends)), "")
        speeds = [(run, score_1.speeds_of(run, backend, WORKS, scope)) for run in series]
        for work in WORKS:
            trace = [(run, its[work]) for run, its in speeds if work in its]
            yield f"{work.title}, {backend}", trace


def _section(series: list[Machine], traces: Iterator[tuple[str, Trace]], source: str) -> Section:
    name = series[-1].name
    order = "of their dates" if all(map(_moment, series)) else "given, since a date is unreadable"
    section = Section(
        "History",
        f"{name} and its {counted(len(series) - 1, 'earlier run')}, in the order {order}, by "
        f"{source}. A line marks the commit at which a step began. A creep shows in the change "
        "over all runs.",
    )
    rows = []
    for title, trace in traces:
        if len(trace) < 2:
            continue
        commits = [run.fact("commit")[:7] for run, _ in trace]
        speeds = [speed for _, speed in trace]
        steps = steps_in(speeds)
        unit = "score" if title.startswith("score") else "items per second"
        figure = plots.history(title, unit, commits, speeds, steps)
        section.figures[f"history, {title}, {name}"] = figure
        overall = f"{speeds[-1].value / speeds[0].value - 1:+.1%}"
        found = ", ".join(f"{change:+.1%} at {commits[i]}" for i, change in steps.items())
        rows.append([title, "tie" if speeds[0].ties_with(speeds[-1]) else overall, found])
    section.tables.append(Table(["row", "speed, first to last", "steps"], rows, range(1, 2)))
    return section


def sections(machines: list[Machine]) -> Iterator[Section]:
    """Yields each machine's history. The rows of score 2 and the ordinary rows get separate
    sections, since on one line the change of method would look like a step."""
    for series in series_of(machines):
        scored = [run for run in series if score_2.is_in(run)]
        if _spans_commits(scored):
            yield _section(scored, _traces_of_score_2(scored), "the rows of score 2")
        if len(scored) < len(series):
            yield _section(series, _traces_of_ordinary_rows(series), "the ordinary rows")
