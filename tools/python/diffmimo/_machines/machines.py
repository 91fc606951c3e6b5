"""Names the machine that each benchmark file comes from."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from diffmimo._binding.library import backend_names
from diffmimo._files.access import BadInput, number
from diffmimo._files.benchmarks import Benchmarks
from diffmimo._machines.analysis import Entry, entries_of
from diffmimo._machines.hardware import cpu_name, gpu_names


@dataclass(frozen=True)
class Machine:
    """One run on one machine, under a name that no other run in the report has."""

    name: str
    file: Benchmarks
    all_entries: list[Entry]  # timed or not, and of every kind

    @cached_property
    def entries(self) -> list[Entry]:
        """The rows that were timed, except those of score 2 and of latency."""
        return [
            entry
            for entry in self.all_entries
            if entry.row.timed and not entry.is_of_score_2 and not entry.is_latency
        ]

    @property
    def is_ours(self) -> bool:
        """Whether diffmimo made the run's file, and not another project."""
        return bool(self.file.score) or any(entry.backend for entry in self.all_entries)

    def fact(self, key: str) -> str:
        return str(self.file.context.get(key, ""))

    @property
    def threads(self) -> int:
        """The hardware threads of the whole machine."""
        counts = (number(self.fact(key)) for key in ("hardware_threads", "cores", "num_cpus"))
        return next((int(count) for count in counts if 1 <= count < 1e6), 1)

    @property
    def usable_threads(self) -> int:
        """The threads that the run's CPU quota can keep busy. OMP_NUM_THREADS is ignored."""
        quota = number(self.fact("cpu_quota"))
        return math.ceil(quota) if 0 < quota < self.threads else self.threads

    @property
    def identity(self) -> tuple[str, ...]:
        """The facts that are the same in every run of one machine."""
        return (self.fact("label"), self.fact("fingerprint"), *self.file.hardware().values())


def own_name(file: Benchmarks) -> str:
    """A machine's name: its file's label, or else its hardware."""
    if label := str(file.context.get("label", "")).strip():
        return label
    return " + ".join(filter(None, [cpu_name(file) or file.path.stem, gpu_names(file)]))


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


def machine_named(name: str, file: Benchmarks) -> Machine:
    """Makes the Machine of one file. The back ends are read off the file's rows, so the C library
    is not needed."""
    backends = {backend for _, backend, shape in (row.parts for row in file.rows.values()) if shape}
    return Machine(name, file, entries_of(name, file, backends))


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
        machines.append(Machine(name, file, entries_of(name, file, backend_names())))
    return machines


def named(machines: list[Machine], label: str, option: str) -> list[Machine]:
    """The machines that an option's value means. It may be their name on the page, their label or
    their file."""
    label = label.strip()
    by_name = [machine for machine in machines if machine.name == label]
    by_label = [machine for machine in machines if own_name(machine.file) == label]
    by_file = [m for m in machines if label in (str(m.file.path), m.file.path.stem)]
    if found := by_name or by_label or by_file:
        return found
    names = ", ".join(repr(machine.name) for machine in machines) or "none"
    raise BadInput(f"{option}: no machine is called {label!r}; the machines are {names}")
