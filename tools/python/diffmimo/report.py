"""diffmimo report"""

import base64
import csv
import io
import re
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from diffmimo import analysis, results, text
from diffmimo.benchmarks import Benchmarks
from diffmimo.curves import Curve
from diffmimo.files import BadInput, check_outputs, is_standard_output, write

if TYPE_CHECKING:
    from diffmimo.sections import Section


def _sections(files: list[Benchmarks], curves: list[Curve]) -> "list[Section]":
    from diffmimo import sections  # Matplotlib loads only once the files are known to be good

    suites = [file for file in files if "peers" not in file.context]
    machines = dict(zip(analysis.name_machines(suites), suites, strict=True))
    peers = {f"peers ({file.path.name})": file for file in files if "peers" in file.context}
    entries = [entry for item in machines.items() for entry in analysis.entries_of(*item)]
    everything = [
        sections.summary(entries, len(machines) > 1),
        sections.error_rates(curves),
        sections.speed_ups(entries, list(machines), peers),
        sections.overtaking(entries, list(machines)),
        sections.rooflines(entries, machines),
        *sections.scaling(entries, list(machines)),
        sections.sources(machines | peers, curves),
    ]
    return [section for section in everything if not section.is_empty()]


def _page(sections: "list[Section]", machines: list[str]) -> str:
    import jinja2

    from diffmimo import plots

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
    )
    environment.filters["base64_svg"] = lambda f: base64.b64encode(plots.save(f, "svg")).decode()
    environment.filters["printable"] = text.printable
    return environment.get_template("report.html").render(sections=sections, machines=machines)


def _write_figures(sections: "list[Section]", folder: Path, file_format: str) -> None:
    from diffmimo import plots

    used: set[str] = set()
    for name, figure in (item for section in sections for item in section.figures.items()):
        stem = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:80]
        stem += f"-{len(used)}" if stem in used else ""
        used.add(stem)
        write(folder / f"{stem}.{file_format}", plots.save(figure, file_format))


def _table(files: list[Benchmarks], curves: list[Curve]) -> str:
    out = io.StringIO()
    figures = ["items_per_second", "bytes_per_second", "gflops", "share_of_bound", "error"]
    rates = ["snr_db", "ber", "ber_low", "ber_high"]
    table = csv.DictWriter(out, ["file", "name", "seconds", *figures, *rates, "note"])
    table.writeheader()

    def add(path: Path, name: str, note: str, numbers: dict[str, float | None]) -> None:
        words = {"file": path.name, "name": name, "note": note}
        table.writerow({key: text.spreadsheet(word) for key, word in words.items()} | numbers)

    for file in files:
        for name, row in sorted(file.rows.items()):
            numbers = {"seconds": row.seconds, **{key: row.figure(key) for key in figures}}
            add(file.path, name, row.error or row.skipped, numbers if row.timed else {})
    for curve in curves:
        for point in curve.points:
            add(curve.path, curve.label(), point.stop, {key: getattr(point, key) for key in rates})
    return out.getvalue()


def run(options: Namespace) -> int:
    if not options.files:
        raise BadInput("report takes one or more benchmark or BER files")
    if options.format and not options.figures:
        raise BadInput("--format only applies with --figures")
    check_outputs({"--out": options.out, "--csv": options.csv}, options.files)
    loaded = [results.load(path) for path in options.files]
    files = [item for item in loaded if isinstance(item, Benchmarks)]
    curves = [item for item in loaded if isinstance(item, Curve)]
    try:
        if options.figures:
            options.figures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"--figures: cannot make {options.figures}: {error.strerror}") from None

    sections = _sections(files, curves)
    machines = list(dict.fromkeys(analysis.name_machines([file])[0] for file in files))
    write(options.out, _page(sections, machines))
    if options.figures:
        _write_figures(sections, options.figures, options.format or "svg")
    if options.csv:
        write(options.csv, _table(files, curves))
    if not is_standard_output(options.out) and not is_standard_output(options.csv):
        print(text.printable(str(options.out.resolve())))
    return 0
