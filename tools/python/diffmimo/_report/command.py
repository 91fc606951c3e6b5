"""The command `diffmimo report`."""

import base64
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from diffmimo._files import ber_file, comparison_file, results, text
from diffmimo._files.access import BadInput, is_standard_output, write
from diffmimo._files.benchmarks import Benchmarks
from diffmimo._files.ber_file import BerFile
from diffmimo._files.comparison import Comparison
from diffmimo._machines import score_2
from diffmimo._machines.machines import Machine, machines_of, named
from diffmimo._report import (
    gate_history,
    history,
    machine_tables,
    overtaking,
    plots,
    ranking,
    sections,
    side_by_side,
    spreadsheet,
    worth,
)
from diffmimo._report.answer import answer, chart_of, score_charts
from diffmimo._report.page import Answer, Panel, Section
from diffmimo._report.timeline import Timeline, require_commits, timelines_of


@dataclass
class _Subject:
    """The machines, curves and histories that a report is made from."""

    runs: list[Machine]
    shown: list[Machine]  # the runs, less the middle of a long history
    peers: list[Benchmarks]
    curves: list[BerFile]
    timelines: list[Timeline]  # of the results that the gate has kept
    baseline: Machine | None
    prices: worth.Prices
    version: int  # of the score that ranks the machines
    field: list[ranking.Standings]  # in that version, of each shown run that diffmimo made


def _baseline(label: str | None, shown: list[Machine]) -> Machine | None:
    if label is None:
        return next((machine for machine in shown if machine.is_ours), shown[0] if shown else None)
    found = named(shown, label, "--baseline")
    if len(found) > 1:
        names = ", ".join(repr(machine.name) for machine in found)
        raise BadInput(f"--baseline: {label!r} could be any of {names}; give one of those")
    return found[0]


def _files_of(operand: Path) -> list[Path]:
    """The files that an operand stands for: itself, or the JSON files under it if it is a folder,
    such as the gate's history."""
    if not operand.is_dir():
        return [operand]
    if paths := comparison_file.files_in(operand):
        return paths
    raise BadInput(f"the folder {operand} has no JSON file")


def _load(path: Path) -> Benchmarks | BerFile | Comparison:
    loaded = results.load(path)
    if isinstance(loaded, Comparison):
        require_commits(path, loaded)
        return loaded
    for note in loaded.notes + (loaded.warnings() if isinstance(loaded, BerFile) else []):
        print(f"diffmimo: warning: {text.printable(note)}", file=sys.stderr)
    return loaded


def _subject(options: Namespace) -> _Subject:
    loaded = [_load(path) for operand in options.files for path in _files_of(operand)]
    files = [item for item in loaded if isinstance(item, Benchmarks)]
    runs = machines_of([file for file in files if "peers" not in file.context])
    shown = history.worth_showing(runs)
    ours = [machine for machine in shown if machine.is_ours]
    version = ranking.common_version(ours)
    return _Subject(
        runs=runs,
        shown=shown,
        peers=[file for file in files if "peers" in file.context],
        curves=[item for item in loaded if isinstance(item, BerFile)],
        timelines=list(timelines_of([item for item in loaded if isinstance(item, Comparison)])),
        baseline=_baseline(options.baseline, shown),
        prices=worth.read_prices(options.price, runs),
        version=version,
        field=[ranking.standings_of(machine, version) for machine in ours],
    )


def _newer_scores(subject: _Subject) -> Section:
    """A section with score 2 of the machines that have it, for a report that an older file has
    forced to rank by score 1."""
    scored = [machine for machine in subject.shown if score_2.is_in(machine)]
    field = [ranking.standings_of(machine, score_2.VERSION) for machine in scored]
    charts = score_charts(field, subject.baseline) if subject.version < score_2.VERSION else []
    words = "Of the machines that have it. It cannot be compared with score 1."
    return Section(f"Score {score_2.VERSION}", words, panels=[Panel("", charts)])


def _sections(subject: _Subject, axis: str) -> Iterator[Section]:
    shown = subject.shown
    ours = [machine for machine in shown if machine.is_ours]
    names = [machine.name for machine in shown]
    entries = [entry for machine in shown for entry in machine.entries]
    peers = {f"peers ({file.path})": file for file in subject.peers}
    yield _newer_scores(subject)
    yield worth.section(ours, ranking.headline(subject.field), subject.prices)
    if subject.baseline:
        yield side_by_side.section(shown, subject.version, subject.baseline)
    yield machine_tables.latency(ours)
    yield machine_tables.rates(ours)
    yield from history.sections(subject.runs)
    yield from map(gate_history.section, subject.timelines)
    for measure in ber_file.MEASURES:
        if curves := [view for curve in subject.curves if (view := curve.views().get(measure))]:
            yield sections.measured_curves(curves, axis)
    yield from sections.scaling(entries, names, machine_tables.thread_efficiency(ours))
    yield sections.speed_ups(entries, names, peers)
    yield overtaking.section(ours)
    yield sections.rooflines(entries, {machine.name: machine.file for machine in shown})
    yield sections.sources({run.name: run.file for run in subject.runs} | peers, subject.curves)


def _page(first_screen: Answer | None, parts: list[Section]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
    )
    environment.filters["base64_svg"] = lambda f: base64.b64encode(plots.save(f, "svg")).decode()
    environment.filters["printable"] = text.printable
    return environment.get_template("report.html").render(answer=first_screen, sections=parts)


def _figures(
    subject: _Subject, first_screen: Answer | None, parts: list[Section]
) -> Iterator[tuple[str, Figure]]:
    """Yields each figure for --figures, with its name. Bars that the page folds away are left
    out."""
    if (headline := ranking.headline(subject.field)).places:
        yield "scores", plots.bars(chart_of(headline, subject.baseline))
    for chart in first_screen.charts if first_screen else []:
        yield chart.title, plots.bars(chart)
    for section in parts:
        for panel in (panel for panel in section.panels if not panel.folded):
            for chart in panel.charts:
                title = ", ".join(filter(None, [chart.title, panel.title.replace("On ", "on ")]))
                yield title, plots.bars(replace(chart, title=title))
        yield from (section.figures | section.folded_figures).items()


def _write_figures(figures: Iterator[tuple[str, Figure]], folder: Path, file_format: str) -> None:
    used: set[str] = set()
    for name, figure in figures:
        stem = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:80]
        stem += f"-{len(used)}" if stem in used else ""
        used.add(stem)
        write(folder / f"{stem}.{file_format}", plots.save(figure, file_format))


def run(options: Namespace) -> int:
    if not options.files:
        raise BadInput("report takes one or more benchmark or BER files, or the gate's history")
    if options.format and not options.figures:
        raise BadInput("--format only applies with --figures")
    subject = _subject(options)
    first_screen = (
        answer(subject.field, subject.version, subject.baseline) if subject.field else None
    )
    parts = [section for section in _sections(subject, options.axis) if not section.is_empty()]
    try:
        if options.figures:
            options.figures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"--figures: cannot make {options.figures}: {error.strerror}") from None

    write(options.out, _page(first_screen, parts))
    if options.figures:
        figures = _figures(subject, first_screen, parts)
        _write_figures(figures, options.figures, options.format or "svg")
    if options.csv:
        machines = subject.runs + machines_of(subject.peers)
        table = spreadsheet.table(
            machines, subject.curves, subject.timelines, subject.version, subject.prices
        )
        write(options.csv, table)
    if not is_standard_output(options.out) and not is_standard_output(options.csv):
        print(text.printable(str(options.out.resolve())))
    return 0
