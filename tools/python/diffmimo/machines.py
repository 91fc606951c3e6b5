"""Whose a benchmark file is, and whether its run can be trusted."""

import re
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from diffmimo.analysis import Entry, entries_of
from diffmimo.benchmarks import Benchmarks
from diffmimo.files import number

BUSY_CPUS = 0.5  # that others kept busy just before the run
LEAST_SHARE_OF_CPU = 0.9


@dataclass(frozen=True)
class Machine:
    """One run on one machine, by a name that no other has."""

    name: str
    file: Benchmarks
    entries: list[Entry]

    def fact(self, key: str) -> str:
        return str(self.file.context.get(key, ""))

    @property
    def all_threads(self) -> int:
        """The fewest threads with which a row stands for the whole machine."""
        counts = (number(self.fact(key)) for key in ("default_threads", "cores", "num_cpus"))
        return next((int(count) for count in counts if 1 <= count < 1e6), 1)

    @property
    def identity(self) -> tuple[str, ...]:
        """The same for every run of one machine."""
        return (self.fact("label"), self.fact("fingerprint"), *self.file.hardware().values())


def own_name(file: Benchmarks) -> str:
    """Its label, or else its hardware."""
    if label := str(file.context.get("label", "")).strip():
        return label
    cpu = str(file.context.get("cpu", file.path.stem))
    cpu = re.sub(r"\((R|TM)\)| CPU| \d+-Core| Processor", "", cpu)
    gpu = str(file.context.get("gpu", "none"))
    return cpu if gpu == "none" else f"{cpu} + {gpu}"


_DISTINCTIONS: tuple[Callable[[Benchmarks], str], ...] = (
    lambda file: file.path.stem,
    lambda file: file.path.resolve().parent.name,
    lambda file: str(file.context.get("commit", "")),
    lambda file: str(file.context.get("date", "")),
    lambda file: str(file.path),
)


def _told_apart(name: str, namesakes: list[Benchmarks]) -> list[str]:
    if len(namesakes) == 1:
        return [name]
    for distinction in _DISTINCTIONS:
        marks = [distinction(file) for file in namesakes]
        if all(marks) and len(set(marks)) == len(marks):
            return [f"{name} ({mark})" for mark in marks]
    return [f"{name} ({index + 1})" for index in range(len(namesakes))]


def machines_of(files: list[Benchmarks]) -> list[Machine]:
    own = [own_name(file) for file in files]
    longer = {
        name: iter(_told_apart(name, [f for f, its in zip(files, own, strict=True) if its == name]))
        for name in own
    }
    machines: list[Machine] = []
    for name, file in zip(own, files, strict=True):
        name = next(longer[name])
        while any(machine.name == name for machine in machines):  # a label that looks like ours
            name += "′"
        machines.append(Machine(name, file, entries_of(name, file)))
    return machines


def _signs_of_others(machine: Machine) -> Iterator[str]:
    loads = machine.file.context.get("load_avg")
    load = number(loads[0]) if isinstance(loads, list) and loads else 0
    if (busy := number(machine.fact("cpus_busy"))) > BUSY_CPUS:
        yield f"was busy: other work held {busy:.1f} CPUs when the run began"
    elif load > 1.5 * number(machine.fact("num_cpus")):  # more than a build leaves behind
        yield f"was busy: its load was {load:.1f} when the run began"
    shares = [
        share
        for entry in machine.entries
        if entry.backend not in ("", "cuda") and entry.value("threads") == 1
        if (share := entry.row.figure("share_of_cpu"))
    ]
    if shares and (share := statistics.fmean(shares)) < LEAST_SHARE_OF_CPU:
        yield f"was busy or throttled: a thread had its CPU for only {share:.0%} of the time"


def _signs_of_throttling(machine: Machine) -> Iterator[str]:
    for part in ("cpu", "gpu"):
        rows = [e for e in machine.entries if any(e.row.figures.get(f"{part}_throttled", []))]
        if rows:
            yield f"was throttled: its {part.upper()} slowed down in {len(rows)} of its rows"
    threads = max((entry.value("threads") for entry in machine.entries), default=1)
    if (quota := number(machine.fact("cpu_quota"))) < threads:
        yield f"was throttled: {threads:.0f} threads shared a quota of {quota:g} CPUs"
    if machine.fact("governor") == "powersave":
        yield "had the powersave governor, which may have held its clock down"


def warnings_of(machine: Machine) -> list[str]:
    signs = [*_signs_of_others(machine), *_signs_of_throttling(machine)]
    return [f"{machine.name} {sign}." for sign in signs]
