"""One machine's speed from commit to commit, and where it changed."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence

from diffmimo import plots, score
from diffmimo.machines import Machine
from diffmimo.native import GPU
from diffmimo.page import Section, Table
from diffmimo.score import WORKS, Scope, Speed

LEAST_STEP = math.log(1.03)
STEP_ERRORS = 4  # standard errors, since the best of all places is tested
MOST_COLUMNS = 6  # of one machine's runs, beyond which only the first and last are set side by side


def _scatter(logs: Sequence[float]) -> float:
    """Between runs, from the neighbours' differences, which a step or two does not move."""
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
    """By binary segmentation: the runs at which a new level begins, and the change in speed."""
    logs = [math.log(speed.value) for speed in speeds]
    noise = max(_scatter(logs), statistics.fmean(speed.margin for speed in speeds) / 2)
    edges = [0, *_split(logs, noise, 0, len(logs)), len(logs)]
    levels = [statistics.fmean(logs[a:b]) for a, b in zip(edges, edges[1:], strict=False)]
    return {edges[i]: math.expm1(levels[i] - levels[i - 1]) for i in range(1, len(levels))}


def series_of(machines: list[Machine]) -> list[list[Machine]]:
    """The runs of each machine that has several commits, by the dates of the runs."""
    runs = defaultdict(list)
    for machine in machines:
        runs[machine.identity].append(machine)
    return [
        sorted(series, key=lambda run: run.fact("date"))
        for series in runs.values()
        if len({run.fact("commit") for run in series}) > 1
    ]


def worth_a_column(machines: list[Machine]) -> list[Machine]:
    hidden = {run.name for s in series_of(machines) if len(s) > MOST_COLUMNS for run in s[1:-1]}
    return [machine for machine in machines if machine.name not in hidden]


def _traces(series: list[Machine]) -> Iterator[tuple[str, list[str], list[Speed]]]:
    """Of each work: the best CPU back end's on one core, and the GPU's."""
    for work in WORKS:
        best = score.score_of(series[-1], Scope.ONE_CORE, [work])
        for backend, scope in (
            (best.backend if best else "", Scope.ONE_CORE),
            (GPU, Scope.WHOLE),
        ):
            runs = [(run, e) for run in series if (e := score.entry_for(run, backend, work, scope))]
            if len(runs) > 1:
                commits = [run.fact("commit")[:7] for run, _ in runs]
                yield f"{work.title}, {backend}", commits, [score.speed_of(e) for _, e in runs]


def sections(machines: list[Machine]) -> Iterator[Section]:
    for series in series_of(machines):
        name = series[-1].name
        section = Section(
            "History",
            f"{name} and its {len(series) - 1} earlier runs, in the order of their dates. A line "
            "marks the commit at which a step began. A creep shows in the change over all runs.",
        )
        rows = []
        for title, commits, speeds in _traces(series):
            steps = steps_in(speeds)
            section.figures[f"history, {title}, {name}"] = plots.history(
                title, commits, speeds, steps
            )
            overall = f"{speeds[-1].value / speeds[0].value - 1:+.1%}"
            found = ", ".join(f"{change:+.1%} at {commits[i]}" for i, change in steps.items())
            rows.append([title, "tie" if speeds[0].ties_with(speeds[-1]) else overall, found])
        section.tables.append(Table(["row", "speed, first to last", "steps"], rows, range(1, 2)))
        yield section
