"""The report's tables of what each machine measured: latency, threads, back ends and energy."""

from collections import defaultdict
from collections.abc import Iterator

from diffmimo._binding.library import GPU, backend_names
from diffmimo._files.access import number
from diffmimo._files.benchmarks import PERCENTILES
from diffmimo._files.text import with_prefix
from diffmimo._machines import analysis, score_1, score_2
from diffmimo._machines.analysis import Entry
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import LINKS, WORKS, Scope, Speed, Work
from diffmimo._report.page import Field, Section, Table
from diffmimo._report.side_by_side import unit_of, unscored_works

_CALLS = {
    "call:ofdm/points:64": "One OFDM symbol of 64 points, from samples to decisions",
    "call:ofdm/points:4096": "One OFDM symbol of 4,096 points, from samples to decisions",
    "call:weyl/tx:8/rx:8": "One 8×8 detection",
}


def latency(machines: list[Machine]) -> Section:
    by_call: dict[str, list[Entry]] = defaultdict(list)
    for entry in (entry for machine in machines for entry in machine.all_entries):
        if entry.is_latency and entry.row.timed:
            by_call[entry.work_shape].append(entry)
    section = Section(
        "Latency",
        "The time of one call, which half, 99% and 99.9% of the calls stay within. On a GPU it "
        "includes the copies.",
    )
    for call, entries in by_call.items():
        rows = [
            [entry.machine, entry.backend]
            + [with_prefix(time, "s") if (time := entry.row.figure(k)) else "" for k in PERCENTILES]
            for entry in sorted(entries, key=lambda entry: entry.row.seconds)
        ]
        headings = ["machine", "back end", *PERCENTILES.values()]
        section.tables.append(Table(headings, rows, range(2, 5), caption=_CALLS.get(call, call)))
    return section


def _thread_rows(machine: Machine) -> Iterator[list[Field]]:
    """Yields a table row for each number of threads, from the fewest up, on the machine's best back
    end."""
    efficiencies = analysis.efficiencies(machine.entries)
    threaded = [entry for entry in machine.entries if entry.row.name in efficiencies]
    links = [(link, entry) for link in LINKS for entry in threaded if link.is_done_by(entry)]
    backend = max((entry.backend for _, entry in links), key=backend_names().index, default="")
    fields: dict[float, dict[Work, Field]] = defaultdict(dict)
    for link, entry in links:
        if entry.backend == backend:
            efficiency = f"{efficiencies[entry.row.name]:.0%}"
            fields[entry.value("threads")][link] = Field(
                efficiency, with_prefix(entry.row.rate, "bit/s")
            )
    for threads in sorted(fields):
        of_links = [fields[threads].get(link, Field("")) for link in LINKS]
        yield [Field(machine.name, backend), Field(f"{threads:,.0f}"), *of_links]


def thread_efficiency(machines: list[Machine]) -> list[Table]:
    by_machine = [rows for machine in machines if (rows := list(_thread_rows(machine)))]
    headings = ["machine", "threads", *(link.title for link in LINKS)]
    numeric = range(1, len(headings))
    on_most = [rows[-1] for rows in by_machine]
    on_fewer = [row for rows in by_machine for row in rows[:-1]]
    return [
        Table(headings, on_most, numeric, caption="Efficiency on all threads"),
        Table(headings, on_fewer, numeric, folded_as="Efficiency on fewer threads"),
    ]


def _rates(works: list[Work], columns: dict[str, dict[Work, Speed]]) -> Table:
    """The table of the works' rates, without the columns and rows that would be empty."""
    filled = {heading: speeds for heading, speeds in columns.items() if speeds}
    rows = [
        [work.title]
        + [with_prefix(s[work].value, unit_of(work)) if work in s else "" for s in filled.values()]
        for work in works
        if any(work in speeds for speeds in filled.values())
    ]
    return Table(["work", *filled], rows, range(1, len(filled) + 1))


def _score_rates(machine: Machine) -> Table:
    speeds = {scope.value: score_2.standing_of(machine, scope).speeds for scope in Scope}
    return _rates(list(WORKS), speeds)


def _backend_rates(machine: Machine) -> Table:
    works = [*WORKS, *unscored_works([machine])]
    columns = {
        name: score_1.speeds_of(machine, name, works, Scope.GPU if name == GPU else Scope.ONE_CORE)
        for name in reversed(backend_names())
    }
    return _rates(works, columns)


def _conditions(machine: Machine) -> Table:
    formats = {
        "seconds": "{:,.0f} s",
        "others_share": "{:.0%}",
        "pace_change": "{:+.1%}",
        "average": "{:,.1f}",
    }
    rows = []
    for scope in Scope:
        if figure := score_2.figure_of(machine, scope):
            facts = {form: number(figure.get(key)) for key, form in formats.items()}
            fields = [form.format(fact) if abs(fact) < 1e15 else "" for form, fact in facts.items()]
            rows.append([scope.value, *fields])
    headings = ["score", "duration", "taken by others", "change of pace", "average over the run"]
    return Table(headings, rows, range(1, len(headings)))


def _energy_per_bit(machine: Machine) -> Table:
    rows = [
        [entry.kernel, entry.backend, f"{entry.value('threads'):.0f}", with_prefix(joules, "J")]
        for entry in machine.entries
        if (joules := entry.row.figure("joules_per_bit"))
    ]
    return Table(["link", "back end", "threads", "energy per bit"], rows, range(2, 4))


def rates(machines: list[Machine]) -> Section:
    section = Section(
        "Each machine",
        "Back ends meet on one core, where a kernel takes 16 frames at a time. A GPU takes a batch "
        "that fills it.",
    )
    for machine in machines:
        tables = {
            "the rates behind its score": _score_rates(machine),
            "the conditions of its score": _conditions(machine),
            "its back ends": _backend_rates(machine),
            "the energy of its links": _energy_per_bit(machine),
        }
        for index, (title, table) in enumerate(tables.items()):
            if len(machines) == 1 and index < 2:
                table.caption = title.capitalize()
            else:
                table.folded_as = f"{machine.name}: {title}"
            section.tables.append(table)
    return section
