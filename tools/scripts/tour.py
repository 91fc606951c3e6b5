"""tour.py RESULTS CHECKS: the end of `make run`, from the files in that folder."""

import sys
from pathlib import Path

from diffmimo._binding.library import GPU
from diffmimo._files import benchmarks, ber_file, text
from diffmimo._files.access import read_json
from diffmimo._machines import score_1, score_2
from diffmimo._machines.conditions import warnings_of
from diffmimo._machines.machines import Machine, machines_of
from diffmimo._machines.score import WORKS, Scope, Work


def speed_row(machine: Machine, work: Work) -> list[str]:
    """A work's ordinary row on the GPU if there is one, and else on one core."""
    backend = score_1.standing_of(machine, Scope.ONE_CORE).backend
    on_gpu = score_1.entry_for(machine, GPU, work, Scope.GPU)
    entry = on_gpu or score_1.entry_for(machine, backend, work, Scope.ONE_CORE)
    reference = score_1.entry_for(machine, "ref", work, Scope.ONE_CORE)
    if not entry or not reference:
        return [work.title, "", "", "missing"]
    rate = text.with_prefix(entry.row.rate, "bit/s" if work.kernel == "link" else "/s")
    return [work.title, entry.backend, rate, f"{entry.row.rate / reference.row.rate:,.0f}x"]


def scores(machine: Machine) -> str:
    found = {scope: score_2.standing_of(machine, scope).score for scope in Scope}
    return "; ".join(
        f"{score.value:,.0f} +- {score.margin:.0%} ({scope.value})"
        for scope, score in found.items()
        if score
    )


def main(results: Path, checks: str) -> None:
    timed, simulated = results / "bench.json", results / "ber.json"
    (machine,) = machines_of([benchmarks.parse(timed, read_json(timed).members)])
    curve = ber_file.parse(simulated, read_json(simulated).members)
    print(f"\nmachine  {machine.name}, {machine.threads} threads")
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
