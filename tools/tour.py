"""tour.py RESULTS CHECKS: the end of `make run`, from the files in that folder."""

import math
import sys
from pathlib import Path

from diffmimo import benchmarks, curves, score, text
from diffmimo.files import read_json
from diffmimo.machines import Machine, machines_of, warnings_of
from diffmimo.native import GPU
from diffmimo.score import WORKS, Scope, Work


def speed_row(machine: Machine, work: Work) -> list[str]:
    """On one core, or on the GPU if there is one."""
    best = score.score_of(machine, Scope.ONE_CORE, [work])
    entry = score.entry_for(machine, GPU, work, Scope.WHOLE) or score.entry_for(
        machine, best.backend if best else "", work, Scope.ONE_CORE
    )
    reference = score.entry_for(machine, "ref", work, Scope.ONE_CORE)
    if not entry or not reference:
        return [work.title, "", "", "missing"]
    rate = text.with_prefix(entry.row.rate, "bit/s" if work.kernel == "link" else "/s")
    return [work.title, entry.backend, rate, f"{entry.row.rate / reference.row.rate:,.0f}x"]


def scores(machine: Machine) -> str:
    found = ((scope, score.score_of(machine, scope)) for scope in Scope)
    return "; ".join(
        f"{s.value:,.0f} +- {math.ceil(s.value * s.margin)} ({scope.value})"
        for scope, s in found
        if s
    )


def main(results: Path, checks: str) -> None:
    timed, simulated = results / "bench.json", results / "ber.json"
    (machine,) = machines_of([benchmarks.parse(timed, read_json(timed).members)])
    curve = curves.parse(simulated, read_json(simulated).members)
    print(f"\nmachine  {machine.name}, {machine.all_threads} threads")
    print(f"checks   {checks}")
    print(f"score    {scores(machine)}")
    for warning in warnings_of(machine):
        print(f"warning  {warning}")
    rows = [["", "back end", "speed", "over ref"], *(speed_row(machine, work) for work in WORKS)]
    print(f"\n{text.columns(rows, range(2, 4))}\n\n{curve.label()}")
    snrs = ["SNR dB", *(f"{point.snr_db:g}" for point in curve.points)]
    rates = ["BER", *(f"{point.ber:.1e}".replace("e-0", "e-") for point in curve.points)]
    print(text.columns([snrs, rates], range(1, len(snrs))))
    print(f"\nThe report:\n{(results / 'report.html').resolve()}")


sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
main(Path(sys.argv[1]), sys.argv[2])
