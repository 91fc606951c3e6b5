"""The report's first screen: which machine is faster, by how much, and how sure that is."""

from collections.abc import Iterator, Sequence

from diffmimo._files.access import number
from diffmimo._files.text import listed, plus_minus, rounded
from diffmimo._machines import hardware, score_2
from diffmimo._machines.conditions import warnings_of
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import HOT_LOOPS, LINKS, WORKS, Scope, Standing
from diffmimo._report.page import Answer, Bar, Chart, Field, Table
from diffmimo._report.ranking import Place, Ranking, Standings, headline, rank_in, takes_part


def _claim(ranking: Ranking) -> str:
    first, *others = ranking.places
    if not others:
        return f"{first.standing.name} scores {_score(first)} ({plus_minus(first.speed.margin)})"
    if len(leaders := ranking.leaders) > 1:
        names = [place.standing.name for place in leaders]
        who = listed(names) if len(names) == 2 else f"{len(names)} machines"
        place = " for first place" if len(leaders) < len(ranking.places) else ""
        margin = max(first.speed.margin_against(leader.speed) for leader in leaders[1:])
        return f"{who} tie{place} ({plus_minus(margin)})"
    second = others[0]
    lead = f"{rounded(first.speed.value / second.speed.value)}× as fast as"
    uncertainty = plus_minus(first.speed.margin_against(second.speed))
    if len(others) == 1:
        return f"{first.standing.name} is {lead} {second.standing.name} ({uncertainty})"
    return f"{first.standing.name} is the fastest, {lead} the next ({uncertainty})"


def _sentence(ranking: Ranking, machines: int) -> str:
    ranked = len(ranking.places)
    if ranked < min(machines, 2) or (ranked == 1 and not ranking.is_by_scores):
        lack = "have no score in common" if machines > 1 else "lack some of the score's rows"
        return f"These results {lack}; `diffmimo score` times them all."
    among = f"among {ranked} of the {machines} machines" if ranked < machines else ""
    return (
        ", ".join(filter(None, [f"On {ranking.title}", ranking.basis, among, _claim(ranking)]))
        + "."
    )


def _score(place: Place) -> str:
    return rounded(place.speed.value)


def chart_of(ranking: Ranking, baseline: Machine | None = None) -> Chart:
    fastest = ranking.places[0].speed.value
    bars = [
        Bar(
            label=place.standing.name,
            value=place.speed.value,
            interval=place.speed.interval,
            text=_score(place) if ranking.is_by_scores else f"{place.speed.value / fastest:.0%}",
            detail=plus_minus(place.speed.margin),
            is_baseline=place.standing.machine is baseline,
        )
        for place in ranking.places
    ]
    note = f"relative to the fastest, {ranking.basis}" if ranking.basis else ""
    return Chart(f"Score on {ranking.title}", bars, note)


def score_charts(field: Sequence[Standings], baseline: Machine | None) -> list[Chart]:
    rankings = [rank_in(scope, field) for scope in Scope]
    shown = [r for r in rankings if len(r.places) > 1 or (r.places and r.is_by_scores)]
    return [chart_of(ranking, baseline) for ranking in shown]


def _score_field(standing: Standing | None, leading: Sequence[Standing]) -> Field:
    if not standing:
        return Field("")
    if standing.score:
        detail = ", ".join(filter(None, [standing.backend, standing.extent]))
        text = f"{rounded(standing.score.value)} {plus_minus(standing.score.margin)}"
        return Field(text, detail, "best" if any(standing is one for one in leading) else "")
    lack = f"lacks {len(standing.lacking)} of {len(WORKS)} works" if standing.lacking else ""
    return Field("no score", standing.extent if standing.withheld else lack, "missing")


def _systems(field: Sequence[Standings], ranking: Ranking) -> Table:
    """The table of the machines, in the order of the ranking."""
    order = [place.standing.machine.name for place in ranking.places]
    leading = [place.standing for place in ranking.leaders] if len(order) > 1 else []
    has_gpus = any(Scope.GPU in standings for standings in field)
    scopes = [scope for scope in Scope if has_gpus or scope is not Scope.GPU]
    rows = []
    for standings in field:
        machine = standings[Scope.CPU].machine
        parts = [hardware.cpu_name(machine.file), hardware.gpu_names(machine.file)]
        unsaid = " + ".join(part for part in parts if part not in machine.name)
        fields = [
            Field(machine.name, unsaid),
            Field(hardware.cores(machine.file), hardware.sockets(machine.file), "whole"),
            Field(hardware.memory(machine.file)),
        ]
        rows.append(fields + [_score_field(standings.get(scope), leading) for scope in scopes])
    rows.sort(key=lambda row: order.index(row[0].text) if row[0].text in order else len(order))
    headings = ["system", "CPUs", "memory", *(scope.value for scope in scopes)]
    return Table(headings, rows, numeric=range(2, len(headings)))


def _gaps(standings: Standings) -> Iterator[str]:
    """Yields each reason that keeps a machine out of a ranking, or that changes the ranking for
    all."""
    name = standings[Scope.CPU].machine.name
    if not takes_part(standings):
        yield f"{name} has none of the score's rows, so it is not ranked."
        return
    for scope, standing in standings.items():
        if standing.withheld:
            yield f"{name} used only {standing.extent}, so it is not ranked on {scope.value}."
        elif not standing.is_ranked:
            yield f"{name} has no rows that were timed on {scope.value}, so it is not ranked there."
        elif not standing.score:
            yield f"{name} has no score on {scope.value}: {standing.why_unscored}."
        elif standing.extent and scope is Scope.GPU:
            yield f"{name} was scored on only {standing.extent}."


def _unequal_durations(machines: Sequence[Machine]) -> Iterator[str]:
    """Warns if the machines sustained their work for very different times. A machine that slows as
    it heats up scores less in a longer run."""
    for scope in (Scope.CPU, Scope.GPU):
        recorded = (number(score_2.figure_of(m, scope).get("seconds")) for m in machines)
        seconds = [duration for duration in recorded if duration > 0]
        if seconds and max(seconds) > 3 * min(seconds):
            yield (
                f"The work on {scope.value} was sustained for {min(seconds):,.0f} s on one machine "
                f"and for {max(seconds):,.0f} s on another; give them the same --sustain."
            )


def _notes(machines: Sequence[Machine], version: int) -> Iterator[str]:
    yield (
        f"Score {version} is the geometric mean over {len(LINKS)} links and {len(HOT_LOOPS)} "
        "kernels, with its 95% interval. Higher is faster, and one core of a 2 GHz Skylake Xeon "
        "scores about 100."
    )
    if version < score_2.VERSION:
        older = listed([m.name for m in machines if not score_2.is_in(m)] or ["a machine"])
        yield (
            f"Score {score_2.VERSION} is missing for {older}. On a shared machine, score 1 can "
            "move by a quarter from run to run, which its interval does not show."
        )
    releases = sorted({machine.fact("version") for machine in machines} - {""})
    if len(releases) > 1:
        yield f"The machines ran different releases of diffmimo: {listed(releases)}."


def answer(field: Sequence[Standings], version: int, baseline: Machine | None) -> Answer:
    """Makes the first screen. `field` has each machine's standings in that `version` of the
    score."""
    machines = [standings[Scope.CPU].machine for standings in field]
    ranking = headline(field)
    warnings = [gap for standings in field for gap in _gaps(standings)]
    warnings += [warning for machine in machines for warning in warnings_of(machine)]
    if version == score_2.VERSION:
        warnings += _unequal_durations(machines)
    return Answer(
        sentence=_sentence(ranking, len(machines)),
        systems=_systems(field, ranking),
        charts=score_charts(field, baseline),
        warnings=warnings,
        notes=list(_notes(machines, version)),
    )
