"""Tables with a row for each work, and a column for each machine and back end."""

from collections.abc import Callable, Sequence

from diffmimo import score
from diffmimo.analysis import Entry
from diffmimo.machines import Machine
from diffmimo.native import backend_names
from diffmimo.page import Cell, Section, Table
from diffmimo.score import WORKS, Scope, Speed, Work
from diffmimo.text import with_prefix

Column = tuple[Machine, str]
Line = tuple[str, list[Entry | None]]  # a title, and what each column has for it


def _unscored_works(machines: list[Machine]) -> list[Work]:
    """The links and kernels of the files that the score leaves out."""
    found = set()
    for entry in (entry for machine in machines for entry in machine.entries if entry.backend):
        if not any(work.is_done_by(entry) for work in WORKS):
            shape = "/".join(map(":".join, entry.shape_without("batch", "threads")))
            found.add((entry.row.parts[0], shape))
    return [
        Work(f"{kernel} {shape.removeprefix('scheme:').replace('/', ' ')}", kernel, shape)
        for kernel, shape in sorted(found)
    ]


def _leaders(speeds: list[Speed], machines: int) -> tuple[list[Speed], str]:
    """The fastest with all that tie with it, and the same in words."""
    ranked = sorted(speeds, key=lambda speed: -speed.value)
    if machines > 1:
        best_of_each = {speed.machine: speed for speed in reversed(ranked)}
        ranked = sorted(best_of_each.values(), key=lambda speed: -speed.value)
    if len(ranked) < 2:
        return [], "nothing to compare"
    first, second = ranked[:2]
    tied = [speed for speed in ranked if first.ties_with(speed)]
    if len(tied) > 1:
        words = "tie"
    else:
        words = f"{first.machine if machines > 1 else first.backend}, "
        words += f"{first.value / second.value:.2f}×"
    if len(ranked) < machines:
        return [], f"{words}, of the {len(ranked)} that ran it"
    return tied, words


def _rates(line: Line, machines: int) -> list[Cell]:
    title, entries = line
    speeds = [score.speed_of(entry) if entry else None for entry in entries]
    leaders, verdict = _leaders(list(filter(None, speeds)), machines)
    cells = [
        Cell(with_prefix(speed.value), "best" if speed in leaders else "")
        if speed
        else Cell("missing", "missing")
        for speed in speeds
    ]
    return [Cell(title), *cells, Cell(verdict)]


def _table(columns: Sequence[Column], rows: list[list[Cell]], unit: str, last: str = "") -> Table:
    names = [machine.name for machine, _ in columns]
    groups = [(name, names.count(name)) for name in dict.fromkeys(names)]
    return Table(
        headings=[unit, *(backend for _, backend in columns), *filter(None, [last])],
        rows=rows,
        numeric=range(1, len(columns) + 1),
        groups=[("", 1), *groups],
    )


def _lines(
    machines: list[Machine], works: Sequence[Work], scope: Scope, has: Callable[[Entry], object]
) -> tuple[list[Column], list[Line]]:
    """Without the columns and lines that would be empty."""
    columns: list[Column] = []
    found: list[list[Entry | None]] = []
    for machine in machines:
        # The reference is timed on one core only, as a yardstick.
        for backend in reversed(backend_names()[scope is Scope.WHOLE :]):
            entries = [score.entry_for(machine, backend, work, scope) for work in works]
            entries = [entry if entry and has(entry) else None for entry in entries]
            if any(entries):
                columns.append((machine, backend))
                found.append(entries)
    lines = [(work.title, [column[i] for column in found]) for i, work in enumerate(works)]
    return columns, [line for line in lines if any(line[1])]


def _speeds(machines: list[Machine], works: Sequence[Work], scope: Scope) -> Table:
    columns, lines = _lines(machines, works, scope, has=bool)
    rows = [_rates(line, len(machines)) for line in lines]
    return _table(columns, rows, "items/s", last="fastest")


def _energies(machines: list[Machine], links: Sequence[Work], scope: Scope) -> Table:
    def cell(entry: Entry | None) -> Cell:
        joules = entry.row.figure("joules_per_bit") if entry else None
        return Cell(with_prefix(joules, "J")) if joules else Cell("missing", "missing")

    columns, lines = _lines(machines, links, scope, lambda e: e.row.figure("joules_per_bit"))
    rows = [[Cell(title), *map(cell, entries)] for title, entries in lines]
    table = _table(columns, rows, "energy per bit")
    table.caption = f"Energy of the CPU package or GPU: {scope.value}"
    return table


def _foreign(machines: list[Machine]) -> Table:
    """The rows of other projects, by their whole names."""
    rows = [{e.row.name: e for e in machine.entries if not e.backend} for machine in machines]
    columns = [(machine, "") for machine, its in zip(machines, rows, strict=True) if its]
    names = sorted({name for its in rows for name in its})
    lines = [(name, [its.get(name) for its in rows if its]) for name in names]
    units = {entry.row.rate_unit for its in rows for entry in its.values()}
    cells = [_rates(line, len(columns)) for line in lines]
    table = _table(columns, cells, " or ".join(sorted(units)), last="fastest")
    table.caption = "Other benchmarks"
    return table


def section(machines: list[Machine]) -> Section:
    ours = [machine for machine in machines if any(entry.backend for entry in machine.entries)]
    others = _unscored_works(ours)
    links = [*score.LINKS, *(work for work in others if work.kernel == "link")]
    helpers = [work for work in others if work.kernel != "link"]
    tables = []
    for scope in (Scope.WHOLE, Scope.ONE_CORE):
        tables.append(_speeds(ours, [*WORKS, *links[len(score.LINKS) :]], scope))
        tables[-1].caption = scope.value.capitalize().replace("gpu", "GPU")
    tables += [_energies(ours, links, scope) for scope in (Scope.WHOLE, Scope.ONE_CORE)]
    for scope in (Scope.WHOLE, Scope.ONE_CORE):
        tables.append(_speeds(ours, helpers, scope))
        tables[-1].folded_as = f"Helper kernels and other shapes: {scope.value}"
    return Section(
        "Side by side",
        "A link's items are data bits. Kernels run on 16 frames at a time on a CPU, and on a batch "
        "that fills a GPU. The fastest is bold, and a difference within the noise is a tie.",
        tables=[*tables, _foreign(machines)],
    )
