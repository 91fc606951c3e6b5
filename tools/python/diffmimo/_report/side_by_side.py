"""Each work as sorted bars, one for each machine, relative to the baseline."""

from collections.abc import Sequence

from diffmimo._binding.library import backend_names
from diffmimo._files.text import listed, rounded, with_prefix
from diffmimo._machines import score, score_1
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import WORKS, Scope, Speed, Work
from diffmimo._report.page import Bar, Chart, Panel, Section
from diffmimo._report.ranking import Standings, standings_of

MOST_OPEN_CHARTS = 12


def unscored_works(machines: Sequence[Machine]) -> list[Work]:
    """The links and kernels of the files that the score leaves out."""
    found = {
        (entry.row.parts[0], entry.work_shape)
        for machine in machines
        for entry in machine.entries
        if entry.backend
    }
    found -= {(work.kernel, work.shape) for work in WORKS}
    return [
        Work(f"{kernel} {shape.removeprefix('scheme:').replace('/', ' ')}", kernel, shape)
        for kernel, shape in sorted(found)
    ]


def unit_of(work: Work) -> str:
    return "bit/s" if work.kernel == "link" else "items/s"


def _chart(
    title: str, speeds: dict[str, Speed | None], base: Speed | None, unit: str, base_note: str = ""
) -> Chart:
    """Charts one work. `speeds` is keyed by label, and holds None for a machine that should have
    run the work and did not."""
    timed = {label: speed for label, speed in speeds.items() if speed}
    ranked = sorted(timed, key=lambda label: -timed[label].value)
    notes = [base_note if base else "relative to the fastest"]
    if len(ranked) > 1 and timed[ranked[0]].ties_with(timed[ranked[1]]):
        notes.append("first place is a tie")
    if missing := [label for label in speeds if label not in timed]:
        notes.append(f"missing for {listed(missing)}")
    bars = [
        Bar(
            label=label,
            value=timed[label].value,
            interval=timed[label].interval,
            text=f"{rounded(timed[label].value / (base or timed[ranked[0]]).value)}×",
            detail=with_prefix(timed[label].value, unit),
            is_baseline=timed[label] is base,
        )
        for label in ranked
    ]
    return Chart(title, bars, "; ".join(filter(None, notes)))


def _scored_panel(field: Sequence[Standings], scope: Scope, baseline: Machine) -> Panel:
    entrants = [s[scope] for s in field if scope in s and s[scope].is_ranked]
    own = next((s for s in field if s[Scope.CPU].machine is baseline), {})
    base, base_note = own.get(scope), ""
    if own and scope not in own:  # a baseline without a GPU
        base, base_note = own[Scope.CPU], "relative to the baseline's CPUs"
    charts = [
        _chart(
            work.title,
            {entrant.name: entrant.speeds.get(work) for entrant in entrants},
            base.speeds.get(work) if base and base.is_ranked else None,
            unit_of(work),
            base_note,
        )
        for work in WORKS
    ]
    return Panel(f"On {scope.value}", [chart for chart in charts if chart.bars])


def _best_speed(machine: Machine, work: Work, scope: Scope) -> Speed | None:
    by_backend = (score_1.speeds_of(machine, name, [work], scope) for name in backend_names())
    speeds = [speeds[work] for speeds in by_backend if speeds]
    return max(speeds, key=lambda speed: speed.value, default=None)


def _unscored_panel(machines: Sequence[Machine], scope: Scope, baseline: Machine) -> Panel:
    charts = []
    for work in unscored_works(machines):
        found = {machine.name: _best_speed(machine, work, scope) for machine in machines}
        speeds: dict[str, Speed | None] = {name: speed for name, speed in found.items() if speed}
        if len(speeds) > 1:
            charts.append(_chart(work.title, speeds, speeds.get(baseline.name), unit_of(work)))
    where = "one GPU" if scope is Scope.GPU else scope.value
    return Panel(f"Works outside the score, on {where}", charts, folded=True)


def _foreign_panel(machines: Sequence[Machine], baseline: Machine) -> Panel:
    """Charts the rows of other projects, which are matched by their whole names."""
    rows = {m.name: {e.row.name: e for e in m.entries if not e.backend} for m in machines}
    charts = []
    for name in sorted({name for its in rows.values() for name in its}):
        entries = {machine: its[name] for machine, its in rows.items() if name in its}
        # Items a second cannot be set beside runs a second.
        for unit in sorted({entry.row.rate_unit for entry in entries.values()}):
            speeds: dict[str, Speed | None] = {
                machine: score.speed_of(entry)
                for machine, entry in entries.items()
                if entry.row.rate_unit == unit
            }
            charts.append(_chart(name, speeds, speeds.get(baseline.name), unit))
    return Panel("Other benchmarks", charts, folded=len(charts) > MOST_OPEN_CHARTS)


def section(machines: list[Machine], version: int, baseline: Machine) -> Section:
    ours = [machine for machine in machines if machine.is_ours]
    field = [standings_of(machine, version) for machine in ours]
    if not any(standing.speeds for standings in field for standing in standings.values()):
        field = [standings_of(machine, 1) for machine in ours]
    panels = []
    if len(ours) > 1:
        scopes = (Scope.CPU, Scope.GPU, Scope.ONE_CORE)
        panels += [_scored_panel(field, scope, baseline) for scope in scopes]
        panels += [_unscored_panel(ours, scope, baseline) for scope in scopes]
    return Section(
        "Side by side",
        f"Speed relative to {baseline.name}, whose bar is grey. The line at the end of a bar is "
        "its 95% interval.",
        panels=[*panels, _foreign_panel(machines, baseline)],
    )
