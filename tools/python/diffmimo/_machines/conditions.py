"""Whether a run can be trusted: what other programs, heat and the system's settings did to it."""

import statistics
from collections.abc import Iterator

from diffmimo._binding.library import GPU
from diffmimo._files.access import member, number
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import Scope

BUSY_CPUS = 0.5  # a run is doubted if others kept more CPUs busy just before it
MOST_SHARE_OF_OTHERS = 0.1
# These drivers set the clock by the load themselves, and `powersave` is their usual mode. Under any
# other driver that governor holds the clock at its lowest.
SELF_SCALING_DRIVERS = ("intel_pstate", "amd-pstate-epp", "amd_pstate_epp")


def _signs_of_others(machine: Machine) -> Iterator[str]:
    """Yields the signs that other programs disturbed a run, with the strongest sign first."""
    taken = number(member(machine.file.score, Scope.CPU.key).get("others_share"))
    if MOST_SHARE_OF_OTHERS < taken <= 1:
        yield f"was busy: others took {taken:.0%} of the time of its score on all CPUs"
    if (busy := number(machine.fact("cpus_busy"))) > BUSY_CPUS:
        yield f"was busy: other work held {busy:.1f} CPUs when the run began"
    loads = machine.file.context.get("load_avg")
    load = number(loads[0]) if isinstance(loads, list) and loads else 0
    # The load lags behind, as after a build, so it counts only where nothing better was recorded.
    if not machine.fact("cpus_busy") and load > 1.5 * number(machine.fact("num_cpus")):
        yield f"was busy: its load was {load:.1f} when the run began"
    shares = [
        share
        for entry in machine.entries
        if entry.backend not in ("", GPU) and entry.value("threads") == 1
        if (share := entry.row.figure("share_of_cpu"))
    ]
    if shares and (share := statistics.fmean(shares)) < 1 - MOST_SHARE_OF_OTHERS:
        yield f"was busy or throttled: a thread had its CPU for only {share:.0%} of the time"


def _holds_its_clock_down(machine: Machine) -> bool:
    # Older files do not name the driver. An Intel CPU has had intel_pstate by default since 2013.
    likely_driver = "intel_pstate" if "intel" in machine.fact("cpu").lower() else ""
    driver = machine.fact("scaling_driver") or likely_driver
    return machine.fact("governor") == "powersave" and driver not in SELF_SCALING_DRIVERS


def _signs_of_throttling(machine: Machine) -> Iterator[str]:
    for part in ("cpu", "gpu"):
        rows = [e for e in machine.all_entries if any(e.row.figures.get(f"{part}_throttled", []))]
        if rows:
            yield f"was throttled: its {part.upper()} slowed down in {len(rows)} of its rows"
    for scope in Scope:
        figure = member(machine.file.score, scope.key)
        if figure.get("pace_fell") is True and (change := number(figure.get("pace_change"))) >= -1:
            yield f"slowed down by {-change:.0%} on {scope.value} as the run went on"
    threads = max((entry.value("threads") for entry in machine.entries), default=1)
    if (quota := number(machine.fact("cpu_quota"))) < threads:
        yield f"was throttled: {threads:.0f} threads shared a quota of {quota:g} CPUs"
    if _holds_its_clock_down(machine):
        yield "had the powersave governor, which may have held its clock down"


def warnings_of(machine: Machine) -> list[str]:
    signs = [*list(_signs_of_others(machine))[:1], *_signs_of_throttling(machine)]
    return [f"{machine.name} {sign}." for sign in signs]
