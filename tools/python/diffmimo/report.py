"""diffmimo report"""

import base64
import csv
import io
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from diffmimo import results, text
from diffmimo.benchmarks import Benchmarks
from diffmimo.curves import BerFile
from diffmimo.files import BadInput, is_standard_output, write
from diffmimo.machines import machines_of

if TYPE_CHECKING:
    from diffmimo.page import Answer, Section


def _contents(
    files: list[Benchmarks], curves: list[BerFile], axis: str
) -> "tuple[Answer | None, list[Section]]":
    # Matplotlib loads only once the files are known to be good.
    from diffmimo import answer, history, sections, side_by_side

    runs = machines_of([file for file in files if "peers" not in file.context])
    shown = history.worth_a_column(runs)
    names = [machine.name for machine in shown]
    peers = {f"peers ({file.path})": file for file in files if "peers" in file.context}
    entries = [entry for machine in shown for entry in machine.entries]
    everything = [
        side_by_side.section(shown),
        *history.sections(runs),
        sections.error_rates(curves, axis),
        *sections.scaling(entries, names),
        sections.speed_ups(entries, names, peers),
        sections.overtaking(entries, names),
        sections.rooflines(entries, {machine.name: machine.file for machine in shown}),
        sections.sources({run.name: run.file for run in runs} | peers, curves),
    ]
    return answer.answer(shown), [section for section in everything if not section.is_empty()]


def _page(answer: "Answer | None", sections: "list[Section]") -> str:
    import jinja2

    from diffmimo import plots

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
    )
    environment.filters["base64_svg"] = lambda f: base64.b64encode(plots.save(f, "svg")).decode()
    environment.filters["printable"] = text.printable
    return environment.get_template("report.html").render(answer=answer, sections=sections)


def _write_figures(
    answer: "Answer | None", sections: "list[Section]", folder: Path, file_format: str
) -> None:
    from diffmimo import plots

    figures = [("scores", answer.chart)] if answer and answer.chart else []
    for section in sections:
        figures += [*section.figures.items(), *section.folded_figures.items()]
    used: set[str] = set()
    for name, figure in figures:
        stem = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:80]
        stem += f"-{len(used)}" if stem in used else ""
        used.add(stem)
        write(folder / f"{stem}.{file_format}", plots.save(figure, file_format))


def _table(files: list[Benchmarks], curves: list[BerFile]) -> str:
    out = io.StringIO()
    figures = ["items_per_second", "bytes_per_second", "gflops", "share_of_bound", "error"]
    rates = ["snr_db", "ber", "ber_low", "ber_high"]
    later = ["ebn0_db", "method", "union_bound"]
    table = csv.DictWriter(out, ["file", "name", "seconds", *figures, *rates, "note", *later])
    table.writeheader()

    def add(
        path: Path, name: str, note: str, numbers: dict[str, float | None], method: str = ""
    ) -> None:
        words = {"file": path.name, "name": name, "note": note, "method": method}
        table.writerow({key: text.spreadsheet(word) for key, word in words.items()} | numbers)

    for file in files:
        for name, row in sorted(file.rows.items()):
            numbers = {"seconds": row.seconds, **{key: row.figure(key) for key in figures}}
            add(file.path, name, row.error or row.skipped, numbers if row.timed else {})
    for curve in curves:
        for point in curve.points:
            numbers = {key: getattr(point, key) for key in [*rates, "ebn0_db"]}
            numbers["union_bound"] = point.union_bound or None
            add(curve.path, curve.label(), point.stop, numbers, point.method)
    return out.getvalue()


def run(options: Namespace) -> int:
    if not options.files:
        raise BadInput("report takes one or more benchmark or BER files")
    if options.format and not options.figures:
        raise BadInput("--format only applies with --figures")
    loaded = [results.load(path) for path in options.files]
    for note in (note for item in loaded for note in item.notes):
        print(f"diffmimo: warning: {text.printable(note)}", file=sys.stderr)
    files = [item for item in loaded if isinstance(item, Benchmarks)]
    curves = [item for item in loaded if isinstance(item, BerFile)]
    try:
        if options.figures:
            options.figures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"--figures: cannot make {options.figures}: {error.strerror}") from None

    answer, sections = _contents(files, curves, options.axis)
    write(options.out, _page(answer, sections))
    if options.figures:
        _write_figures(answer, sections, options.figures, options.format or "svg")
    if options.csv:
        write(options.csv, _table(files, curves))
    if not is_standard_output(options.out) and not is_standard_output(options.csv):
        print(text.printable(str(options.out.resolve())))
    return 0
