"""`report --csv`: every row, score and point of the files, as one table."""

import csv
import io
import math
from collections.abc import Iterator

from diffmimo._files import text
from diffmimo._files.access import number
from diffmimo._files.benchmarks import PERCENTILES
from diffmimo._files.ber_file import BerFile
from diffmimo._machines import analysis, score_2
from diffmimo._machines.machines import Machine
from diffmimo._machines.score import Scope, Standing, speed_of
from diffmimo._report.ranking import standings_of
from diffmimo._report.timeline import Timeline

Line = dict[str, str | float | None]

_FIGURES = ("items_per_second", "bytes_per_second", "gflops", "share_of_bound", "error")
_BER = ("snr_db", "ber", "ber_low", "ber_high")
# Scripts count on the columns' places, so a new one goes at the end.
COLUMNS = (
    *("file", "name", "seconds", *_FIGURES, *_BER, "note", "ebn0_db", "method", "union_bound"),
    *("label", "seconds_low", "seconds_high", "efficiency", "joules_per_bit", *PERCENTILES),
    *("score_version", "score", "score_low", "score_high", "joules", "watts", "score_per_watt"),
    *("price", "score_per_price", "commit", "wer", "wer_low", "wer_high"),
    *("bler", "bler_low", "bler_high", "mean_iterations"),
    *("information", "information_low", "information_high"),
)


def _row_lines(machine: Machine) -> Iterator[Line]:
    efficiencies = analysis.efficiencies(machine.entries)
    for entry in sorted(machine.all_entries, key=lambda entry: entry.row.name):
        row = entry.row
        line: Line = {"name": row.name, "note": row.error or row.skipped}
        if row.timed:
            line |= {key: row.figure(key) for key in (*_FIGURES, "joules_per_bit", *PERCENTILES)}
            spread = math.exp(speed_of(entry).margin)
            line["seconds"] = row.seconds
            line["seconds_low"] = row.seconds / spread
            line["seconds_high"] = row.seconds * spread
            line["efficiency"] = efficiencies.get(row.name)
        yield line


def _score_line(standing: Standing, version: int, price: float | None) -> Line:
    line: Line = {"name": f"score/{standing.scope.key}", "score_version": version}
    if not standing.score:
        return line | {"note": f"no score: {standing.why_unscored}"}
    score = standing.score.value
    line |= {"note": standing.extent, "score": score}
    line["score_low"], line["score_high"] = standing.score.interval
    if price:
        line |= {"price": price, "score_per_price": score / price}
    if version == score_2.VERSION:
        figure = score_2.figure_of(standing.machine, standing.scope)
        line |= {"score_low": number(figure["low"]), "score_high": number(figure["high"])}
        if watts := score_2.watts_of(standing.machine, standing.scope):
            line |= {"watts": watts, "score_per_watt": score / watts}
            line["joules"] = number(figure["joules"]) if "joules" in figure else None
    return line


def _score_lines(machine: Machine, version: int, price: float | None) -> Iterator[Line]:
    """Yields a machine's scores in the version that the page ranks by, and also in version 2 if the
    machine has that."""
    for each in sorted({version, score_2.VERSION}):
        standings = standings_of(machine, each)
        for scope in Scope:
            if scope in standings and (standings[scope].score or standings[scope].speeds):
                yield _score_line(standings[scope], each, price)


def _point_lines(curve: BerFile) -> Iterator[Line]:
    for index, point in enumerate(curve.points):
        line: Line = {key: getattr(point, key) for key in ("snr_db", "ebn0_db", "method")}
        for measure, points in curve.points_by_measure.items():
            values = (points[index].ber, points[index].ber_low, points[index].ber_high)
            line |= zip(measure.rates, values, strict=True)
        line["mean_iterations"] = (
            None if math.isnan(point.mean_iterations) else point.mean_iterations
        )
        line["union_bound"] = point.union_bound or None
        yield line | {"file": curve.path.name, "name": curve.label(), "note": point.stop}


def _timeline_lines(timeline: Timeline) -> Iterator[Line]:
    for name, readings in timeline.rows.items():
        for place, reading in readings.items():
            seconds = math.exp(reading.log_seconds)
            yield {
                "label": timeline.machine,
                "name": name,
                "commit": timeline.commits[place].commit,
                "seconds": seconds,
                "seconds_low": seconds / (1 + reading.margin),
                "seconds_high": seconds * (1 + reading.margin),
                "note": "failed the gate" if reading.failed else "",
            }


def table(
    machines: list[Machine],
    curves: list[BerFile],
    timelines: list[Timeline],
    version: int,
    prices: dict[str, float],
) -> str:
    lines: list[Line] = []
    for machine in machines:
        whose: Line = {"file": machine.file.path.name, "label": machine.name}
        scores = _score_lines(machine, version, prices.get(machine.name))
        lines += [whose | line for line in (*_row_lines(machine), *scores)]
    lines += [line for curve in curves for line in _point_lines(curve)]
    lines += [line for timeline in timelines for line in _timeline_lines(timeline)]
    out = io.StringIO()
    writer = csv.DictWriter(out, COLUMNS)
    writer.writeheader()
    for line in lines:
        words = {
            key: text.spreadsheet(field) for key, field in line.items() if isinstance(field, str)
        }
        writer.writerow(line | words)
    return out.getvalue()
