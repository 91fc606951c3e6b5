"""Which machine is faster. Only like is compared with like: one version of the score, the same
works on every machine, and no part of a machine in place of a part that failed."""

from collections.abc import Sequence
from dataclasses import dataclass

from diffmimo._binding.library import GPU
from diffmimo._machines import score_1, score_2
from diffmimo._machines.hardware import gpus_of
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import WORKS, Scope, Speed, Standing, Work

Standings = dict[Scope, Standing]  # one machine's; without a GPU, it lacks that scope


def standings_of(machine: Machine, version: int) -> Standings:
    standing_of = score_2.standing_of if version == score_2.VERSION else score_1.standing_of
    found = {scope: standing_of(machine, scope) for scope in Scope}
    has_gpu_rows = any(entry.backend == GPU for entry in machine.all_entries)
    if not (gpus_of(machine.file) or has_gpu_rows or found[Scope.GPU].score):
        del found[Scope.GPU]
    return found


def takes_part(standings: Standings) -> bool:
    return any(standing.is_ranked for standing in standings.values())


def common_version(machines: Sequence[Machine]) -> int:
    """The version of the score that the most machines can be ranked by. In a tie, it is the
    newer."""

    def entrants(version: int) -> int:
        return sum(takes_part(standings_of(machine, version)) for machine in machines)

    return max(score_2.VERSION, 1, key=entrants)


@dataclass(frozen=True)
class Place:
    standing: Standing
    speed: Speed  # its score; in a ranking by some of the works, of use only in ratios


@dataclass(frozen=True)
class Ranking:
    title: str  # such as "all CPUs"
    places: list[Place]  # the fastest first
    works: Sequence[Work] = WORKS

    @property
    def is_by_scores(self) -> bool:
        return all(place.speed is place.standing.score for place in self.places)

    @property
    def basis(self) -> str:
        """Says how many of the works the ranking rests on. It is empty for a ranking by whole
        scores."""
        return "" if self.is_by_scores else f"in {len(self.works)} of the {len(WORKS)} works"

    @property
    def leaders(self) -> list[Place]:
        return [place for place in self.places if place.speed.ties_with(self.places[0].speed)]


def rank(title: str, standings: Sequence[Standing]) -> Ranking:
    """Ranks machines by their scores.

    If a machine lacks a work, all machines are ranked by the works that all of them did. If there
    is no such work, only the machines with a score are ranked.
    """
    entrants = [standing for standing in standings if standing.is_ranked]
    common = [work for work in WORKS if all(work in entrant.speeds for entrant in entrants)]
    if common and not all(entrant.score for entrant in entrants):
        places = [Place(entrant, score_1.mean_of(entrant.speeds, common)) for entrant in entrants]
    else:
        common = list(WORKS)
        places = [Place(entrant, entrant.score) for entrant in entrants if entrant.score]
    return Ranking(title, sorted(places, key=lambda place: -place.speed.value), common)


def rank_in(scope: Scope, field: Sequence[Standings]) -> Ranking:
    return rank(scope.value, [standings[scope] for standings in field if scope in standings])


def _strongest_part(standings: Standings) -> Standing | None:
    """The faster of a machine's CPUs and its GPUs; None if its GPUs cannot be judged."""
    cpus, gpus = standings[Scope.CPU], standings.get(Scope.GPU)
    if not gpus:
        return cpus
    places = rank("", [cpus, gpus]).places
    return places[0].standing if any(place.standing is gpus for place in places) else None


def headline(field: Sequence[Standings]) -> Ranking:
    """The ranking that leaves out the fewest machines. Among equals, it is the one that uses the
    largest part of each machine."""
    rankings = [rank_in(scope, field) for scope in (Scope.CPU, Scope.ONE_CORE, Scope.GPU)]
    parts = [part for standings in field if (part := _strongest_part(standings))]
    if any(Scope.GPU in standings for standings in field):
        only_gpus = all(part.scope is Scope.GPU for part in parts)
        rankings.insert(0, rank(Scope.GPU.value if only_gpus else "all CPUs or GPUs", parts))
    return max(rankings, key=lambda ranking: len(ranking.places))
