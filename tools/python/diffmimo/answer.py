"""The report's first screen: which machine is faster, and by how much."""

import math
from collections.abc import Sequence

from diffmimo import plots, score
from diffmimo.machines import Machine, warnings_of
from diffmimo.page import Answer, Cell, Table
from diffmimo.score import WORKS, Scope, Speed

_OPENINGS = {Scope.WHOLE: "With all cores or the GPU", Scope.ONE_CORE: "On one core"}


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _ranking(speeds: Sequence[Speed]) -> str:
    first, second, *others = ranked = sorted(speeds, key=lambda speed: -speed.value)
    if first.ties_with(second):
        tied = [speed.machine for speed in ranked if first.ties_with(speed)]
        return f"{_listed(tied)} tie{' for first place' if len(tied) < len(ranked) else ''}"
    ratio = f"{first.value / second.value:.2f}×"
    if others:
        return f"{first.machine} is the fastest, at {ratio} the speed of {second.machine}"
    return f"{first.machine} is {ratio} as fast as {second.machine}"


def _sentence_for(machines: list[Machine], scope: Scope) -> str:
    """By the scores; failing those, by the works that all of the machines did."""
    scores = [found for machine in machines if (found := score.score_of(machine, scope))]
    if len(scores) > 1:
        return f"{_OPENINGS[scope]}, {_ranking(scores)}."
    if len(machines) == 1:
        return "".join(f"{_OPENINGS[scope]}, {s.machine} scores {s.value:,.0f}." for s in scores)
    done = [score.works_done(machine, scope) for machine in machines]
    common = [work for work in WORKS if all(work in works for works in done)]
    partial = [found for machine in machines if (found := score.score_of(machine, scope, common))]
    if len(partial) < 2:
        return ""
    basis = f"in the {len(common)} of the score's {len(WORKS)} rows that all of them ran"
    return f"{_OPENINGS[scope]}, {basis}, {_ranking(partial)}."


def _cell(machine: Machine, scope: Scope) -> Cell:
    if found := score.score_of(machine, scope):
        margin = found.value * math.expm1(found.margin)
        return Cell(f"{found.value:,.0f} ± {math.ceil(margin):,} ({found.backend})")
    lacking = max(len(WORKS) - len(score.works_done(machine, scope)), 1)
    return Cell(f"missing {lacking} of {len(WORKS)} rows", "missing")


def answer(machines: list[Machine]) -> Answer | None:
    machines = [machine for machine in machines if any(entry.backend for entry in machine.entries)]
    if not machines:
        return None
    scopes = list(_OPENINGS)
    scores = {m.name: [score.score_of(m, scope) for scope in scopes] for m in machines}
    machines.sort(key=lambda machine: [-s.value if s else 0 for s in scores[machine.name]])
    sentence = " ".join(filter(None, (_sentence_for(machines, scope) for scope in scopes)))
    rows = [[Cell(m.name), *(_cell(m, scope) for scope in scopes)] for m in machines]
    titles = [scope.value for scope in scopes]
    scored = {m.name: scores[m.name] for m in machines if any(scores[m.name])}
    warnings = [warning for machine in machines for warning in warnings_of(machine)]
    releases = sorted({machine.fact("version") for machine in machines} - {""})
    if len(releases) > 1:
        warnings.append(f"The machines ran different releases of diffmimo: {_listed(releases)}.")
    return Answer(
        sentence=sentence or "These files lack the rows of a score, which `bench --quick` has.",
        scores=Table(["machine", *titles], rows, range(1, 3)),
        chart=plots.scores(titles, scored) if scored else None,
        warnings=warnings,
        note=f"Score {score.VERSION}: the geometric mean over {len(score.LINKS)} links and "
        f"{len(score.HOT_LOOPS)} kernels, with its 95% interval. Higher is faster; one core of a "
        "2 GHz Skylake Xeon scores about 100.",
    )
