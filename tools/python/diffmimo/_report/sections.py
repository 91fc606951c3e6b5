"""The report's sections of detail."""

from collections.abc import Iterable, Iterator

from diffmimo._binding.library import GPU
from diffmimo._files.benchmarks import Benchmarks, Row
from diffmimo._files.ber_file import BerFile
from diffmimo._files.ber_plot import AXIS_LABELS
from diffmimo._files.text import with_prefix
from diffmimo._machines import analysis
from diffmimo._machines.analysis import Entry
from diffmimo._machines.machines import own_name
from diffmimo._machines.score import HOT_LOOPS, LINKS
from diffmimo._report import plots
from diffmimo._report.page import Section, Table

Machines = dict[str, Benchmarks]


def _shape(entry: Entry) -> str:
    is_kernel = entry.backend and not entry.kernel.startswith("link ")
    return " ".join(map(":".join, entry.shape_without("batch", "threads"))) if is_kernel else ""


def _common_unit(rows: Iterable[Row]) -> str:
    units = {row.rate_unit for row in rows if row.timed}
    return units.pop() if len(units) == 1 else "rate"


def _rate(row: Row, heading: str) -> str:
    return with_prefix(row.rate) + ("" if heading == row.rate_unit else f" {row.rate_unit}")


def _contenders(entries: list[Entry]) -> dict[str, list[Entry]]:
    """The entries to compare for each kernel. Kernels are compared on one thread, and links on the
    number of threads at which they are fastest."""
    fair = [e for e in entries if e.kernel.startswith("link ") or e.value("threads") == 1]
    return {
        kernel: analysis.best_of_each(analysis.headline(group))
        for kernel, group in analysis.by_kernel(fair).items()
    }


def _fastest_of_each(series: analysis.Series) -> analysis.Series:
    """Keeps only the series of each machine's GPU and of its best CPU back end."""
    ranked = sorted(series, key=lambda who: max(entry.row.rate for entry in series[who]))
    best = {(machine, backend == GPU): (machine, backend) for machine, backend in ranked}
    return {who: entries for who, entries in series.items() if who in best.values()}


def scaling(
    entries: list[Entry], machines: list[str], efficiency: list[Table]
) -> Iterator[Section]:
    ours = analysis.by_kernel([entry for entry in entries if entry.backend])
    headlines = {work.kernel for work in HOT_LOOPS}
    headlines |= {e.kernel for e in entries if any(work.is_done_by(e) for work in LINKS)}
    whose = "Each machine's best back end. " if len(machines) > 1 else ""
    for key, title in (("threads", "Threads"), ("batch", "Batch size"), ("rx", "Antennas")):
        section = Section(title, f"{whose}Medians; a band spans all of the repetitions.")
        if key == "threads":
            section.text += " Efficiency is the speed over that of as many threads each by itself."
            section.tables = efficiency
        for kernel, group in ours.items():
            series = analysis.sweep(group, key)
            if not series or (key == "threads") != kernel.startswith("link "):
                continue
            shape = _shape(next(iter(series.values()))[0]).split()
            name = " ".join([kernel, *(word for word in shape if not word.startswith(f"{key}:"))])
            series = _fastest_of_each(series) if len(machines) > 1 else series
            figures = section.figures if kernel in headlines else section.folded_figures
            figures[f"{kernel} by {key}"] = plots.throughput(name, key, series, machines)
        yield section


def _by_work(ratios: list[tuple[str, str, str, float]]) -> list[tuple[str, str, float]]:
    """Labels each work's ratios. A work gets one label with all of its peers, since its fastest
    peer may differ from back end to back end."""
    peers: dict[str, set[str]] = {}
    for work, _, peer, _ in ratios:
        peers.setdefault(work, set()).add(peer)
    return [
        (f"{work}, {' or '.join(sorted(peers[work]))}", backend, ratio)
        for work, backend, _, ratio in ratios
    ]


def speed_ups(entries: list[Entry], machines: list[str], peers: Machines) -> Section:
    section = Section(
        "Speed-up",
        "Over the plain C reference, which searches every codeword and whose FFT is the direct "
        "DFT; and over other libraries, each side at its fastest.",
    )
    for machine in machines:
        bars = []
        for kernel, ranked in _contenders([e for e in entries if e.machine == machine]).items():
            for ref in (entry for entry in ranked if entry.backend == "ref"):
                bars += [(kernel, e.backend, e.row.rate / ref.row.rate) for e in ranked if e != ref]
        if bars:
            section.folded_figures[f"over ref, {machine}"] = plots.speed_ups(
                f"Over ref: {machine}", bars
            )
    by_cpu: dict[str, list[tuple[str, str, str, float]]] = {}
    for file in peers.values():
        by_cpu.setdefault(own_name(file), []).extend(analysis.peer_ratios(file))
    for cpu, ratios in by_cpu.items():
        bars = _by_work(ratios)
        if bars:
            section.figures[f"over peers, {cpu}"] = plots.speed_ups(f"Over the peers: {cpu}", bars)
    return section


def rooflines(entries: list[Entry], machines: Machines) -> Section:
    section = Section(
        "Roofline",
        "The roofs are measured: solid for data in the first cache, dotted for data in memory. An "
        "operation is one lane of one instruction of the fast algorithm. A kernel's bound is the "
        "slowest of its arithmetic, its reads and its writes, at its size of data.",
    )
    for machine, file in machines.items():
        bounds = analysis.bounds_of(file)
        placed = [
            entry
            for entry in entries
            if entry.machine == machine
            and entry.backend in bounds
            and entry.row.figure("operations_per_second")
            and entry.row.figure("share_of_bound")
        ]
        best = [ranked[0] for kernel, ranked in _contenders(placed).items() if kernel != "probe"]
        if not bounds:
            continue
        section.figures[f"roofline, {machine}"] = plots.roofline(machine, bounds, best)
        rows = [
            [str(i + 1), f"{e.row.figure('share_of_bound'):.0%}", e.kernel, e.backend, _shape(e)]
            for i, e in enumerate(best)
        ]
        headings = ["point", "of its bound", "kernel", "back end", "shape"]
        section.tables.append(Table(headings, rows, range(2), f"The points of {machine}"))
    return section


def _table_of_points(label: str, curve: BerFile) -> Table:
    measure = curve.measure
    has_iterations = "mean_iterations" in measure.others
    rows = [
        [
            f"{p.snr_db:g}",
            f"{p.ebn0_db:.4g}",
            measure.written(p.ber) if p.ber or not measure.errors else "no errors",
            measure.written(p.ber_low, 2),
            measure.written(p.ber_high, 2),
            "sampled" if p.method == "importance" else with_prefix(p.bits),
            *([f"{p.mean_iterations:.2f}"] if has_iterations else []),
            p.stop,
        ]
        for p in curve.points
    ]
    headings = [*AXIS_LABELS.values(), measure.name, "from", "to", measure.sent]
    headings += ["mean iterations"] if has_iterations else []
    return Table([*headings, "stop"], rows, range(len(headings)), label)


def measured_curves(curves: list[BerFile], axis: str) -> Section:
    """The section of some curves that all have the same measure."""
    measure = curves[0].measure
    labels = [curve.label() for curve in curves]
    named = [
        (label if labels.count(label) == 1 else f"{label} ({curve.path.name})", curve)
        for label, curve in zip(labels, curves, strict=True)
    ]
    of_errors = (
        "A hollow point was sampled by importance. An arrow is a point without errors: the "
        f"{measure.name} is below its top."
    )
    of_information = (
        "The information times a link's rate is a rate that an ideal outer code achieves."
    )
    explanation = f"Bars are 95% intervals. {of_errors if measure.errors else of_information}"
    section = Section(measure.title.capitalize(), explanation)
    for start in range(0, len(named), len(plots.COLOURS)):
        some = named[start : start + len(plots.COLOURS)]
        name = f"{measure.name.lower()} {len(section.figures) + 1}"
        section.figures[name] = plots.ber_curves("", some, axis=axis)
    section.tables += [_table_of_points(label, curve) for label, curve in named]
    if warnings := [[warning] for curve in curves for warning in curve.warnings()]:
        section.tables.insert(0, Table(["points that may be off"], warnings))
    return section


def sources(machines: Machines, curves: list[BerFile]) -> Section:
    keys = ["label", "date", "cpu", "sockets", "physical_cores", "hardware_threads", "numa_nodes"]
    keys += ["system", "gpu", "gpu_driver", "governor", "scaling_driver", "turbo", "smt"]
    keys += ["cpus_busy", "load_avg", "cpu_quota", "version", "compiler", "flags", "commit"]
    keys += ["command"]
    section = Section("Sources", "The files, and every row in them.")
    facts = [[curve.path.name, curve.command] for curve in curves]
    for machine, file in machines.items():
        known = [f"{key}: {file.context[key]}" for key in keys if key in file.context]
        facts.append([f"{machine}: {file.path.name}", "; ".join(known)])
        unit = _common_unit(file.rows.values())
        rows = [
            [name, with_prefix(row.seconds, "s"), _rate(row, unit), ""]
            if row.timed
            else [name, "", "", row.error or row.skipped]
            for name, row in sorted(file.rows.items())
        ]
        untimed = sum(not row.timed for row in file.rows.values())
        label = f"{machine}: {len(rows)} rows" + (f", {untimed} not timed" if untimed else "")
        section.tables.append(Table(["name", "time", unit, "note"], rows, range(1, 3), label))
    section.tables.insert(0, Table(["file", "made by"], facts))
    return section
