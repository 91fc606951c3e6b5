"""python -m papers BUILD FOLDER PAGE: writes plots and data to FOLDER, and the claims into PAGE."""

import csv
import io
import re
import sys
from pathlib import Path

from matplotlib.figure import Figure

from diffmimo._files.access import write
from diffmimo._report import plots
from papers import claims, figures, receivers, runs
from papers.catalogue import PLOTS


def _save(stem: Path, rows: runs.Rows, figure: Figure) -> None:
    text = io.StringIO()
    table = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    table.writeheader()
    for row in rows:
        table.writerow({key: f"{x:.6g}" if isinstance(x, float) else x for key, x in row.items()})
    write(stem.with_suffix(".csv"), text.getvalue())
    write(stem.with_suffix(".svg"), plots.save(figure, "svg"))


def main(build: Path, folder: Path, page: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    data: claims.Data = {}
    for which, draw in (("trace", figures.trace), ("truncation", figures.truncation)):
        rows = data[f"ji-{which}"] = runs.channel_data(build, which)
        _save(folder / f"ji-{which}", rows, draw(rows))
    for name, plot in PLOTS.items():
        rows = data[name] = runs.simulate(build, plot)
        _save(folder / name, rows, figures.error_rates(plot, rows))
    rows = receivers.simulate(build)
    _save(folder / "receivers", rows, receivers.figure(rows))
    write(page, re.sub(r"(?m)^\| claim .*(\n\|.*)*", claims.table(data), page.read_text()))
    print(f"wrote {folder} and {page}")


main(*map(Path, sys.argv[1:]))
