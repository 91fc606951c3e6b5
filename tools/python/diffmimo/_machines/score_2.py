"""Reads version 2 of the score from a file: the figures of its member `score`, and the rows behind
them."""

import math
from dataclasses import replace
from typing import Any

from diffmimo._binding.library import GPU
from diffmimo._files.access import BadInput, member, number
from diffmimo._machines.analysis import Entry
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import WORKS, Scope, Speed, Standing, speed_of

VERSION = 2


def _entries_of(machine: Machine, scope: Scope) -> list[Entry]:
    if number(machine.file.score.get("version", VERSION)) != VERSION:
        return []
    return [e for e in machine.all_entries if e.row.score_key == scope.key]


def figure_of(machine: Machine, scope: Scope) -> dict[str, Any]:
    is_this_version = number(machine.file.score.get("version")) == VERSION
    return member(machine.file.score, scope.key) if is_this_version else {}


def is_in(machine: Machine) -> bool:
    return any(figure_of(machine, scope) or _entries_of(machine, scope) for scope in Scope)


def _recorded_score(machine: Machine, scope: Scope, backend: str) -> Speed | None:
    if not (figure := figure_of(machine, scope)):
        return None
    low, value, high = (number(figure.get(key)) for key in ("low", "value", "high"))
    if not 1e-9 < low <= value <= high < 1e15:
        raise BadInput(
            f'{machine.file.path} is damaged: its score "{scope.key}" needs a "value" between a '
            'positive "low" and a "high"'
        )
    return Speed(machine.name, backend, value, margin=math.log(high / low) / 2)


def _used(machine: Machine, scope: Scope) -> tuple[float, float]:
    """The number of threads or GPUs that worked, and the number that were available. An unknown
    number is NaN."""
    unscored = member(member(machine.file.score, "unscored"), scope.key)
    facts = figure_of(machine, scope) or unscored
    return number(facts.get("used")), number(facts.get("available"))


def standing_of(machine: Machine, scope: Scope) -> Standing:
    entries = _entries_of(machine, scope)
    speeds = {
        work: replace(speed_of(entry), margin=machine.file.drift_of(entry.row) or entry.row.margin)
        for work in WORKS
        for entry in entries
        if work.is_done_by(entry) and entry.row.timed
    }
    unnamed = GPU if scope is Scope.GPU else ""
    backend = entries[0].backend if entries else figure_of(machine, scope).get("backend", unnamed)
    score = _recorded_score(machine, scope, str(backend))
    used, available = _used(machine, scope)
    extent = ""
    if scope is Scope.CPU and used < machine.threads:
        extent = f"{used:.0f} of {machine.threads} threads"
    if scope is Scope.GPU and used < available:
        extent = f"{used:.0f} of {available:.0f} GPUs"
    return Standing(
        machine,
        scope,
        backend=str(backend),
        speeds=speeds,
        score=score if all(entry.row.timed for entry in entries) else None,
        extent=extent,
        withheld=scope is Scope.CPU and used < available,
    )


def watts_of(machine: Machine, scope: Scope) -> float | None:
    """The mean power of the CPU's packages, or of the GPUs, over the sustained run."""
    watts = number(figure_of(machine, scope).get("watts"))
    return watts if 1e-6 < watts < 1e9 else None
