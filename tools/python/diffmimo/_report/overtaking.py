"""Finds the batch size from which a machine's GPU stays ahead of its CPUs."""

from diffmimo._binding.library import GPU
from diffmimo._machines import analysis
from diffmimo._machines.analysis import Entry
from diffmimo._machines.machines import Machine
from diffmimo._report.page import Section, Table

Rates = dict[float, float]  # the items a second, by batch


def _best_rates(entries: list[Entry], with_copies: bool = False) -> Rates:
    rates: Rates = {}
    for entry in entries:
        copying = (entry.row.figure("transfer_seconds") or 0) if with_copies else 0
        rate = entry.row.rate * entry.row.seconds / (entry.row.seconds + copying)
        rates[entry.value("batch")] = max(rates.get(entry.value("batch"), 0), rate)
    return rates


def _crossing(gpu: Rates, cpu: Rates) -> str:
    """The batch from which the GPU stays ahead, in words. It is a plain number only if the GPU was
    also seen to be behind at the batch before."""
    if not cpu:
        return "not measured"
    ahead = None
    for batch in sorted(gpu, reverse=True):
        # At a batch that it was not timed at, a CPU keeps the rate of the nearest one below.
        nearest = max((timed for timed in cpu if timed <= batch), default=min(cpu))
        if gpu[batch] <= cpu[nearest]:
            return f"{ahead:,.0f}" if ahead else f"not up to {batch:,.0f}"
        ahead = batch
    return "1" if ahead == 1 else f"{ahead:,.0f} or less"


def _table(machine: Machine) -> Table:
    batched = [entry for entry in machine.entries if "batch" in entry.row.parts[2]]
    rows = []
    for kernel, group in analysis.by_kernel(batched).items():
        headline = analysis.headline(group)
        on_gpu = [entry for entry in headline if entry.backend == GPU]
        on_cpu = [entry for entry in headline if entry.backend != GPU]
        if len(_best_rates(on_gpu)) < 2 or not on_cpu:  # one batch cannot show a crossing
            continue
        all_threads = _best_rates(
            [e for e in on_cpu if e.value("threads") >= machine.usable_threads]
        )
        one_thread = _best_rates([e for e in on_cpu if e.value("threads") == 1])
        crossings = [
            _crossing(_best_rates(on_gpu, with_copies), cpu)
            for cpu in (all_threads, one_thread)
            for with_copies in (False, True)
        ]
        rows.append([kernel, *crossings])
    headings = [
        "kernel",
        "all CPUs",
        "all CPUs, with copies",
        "one thread",
        "one thread, with copies",
    ]
    return Table(headings, rows, range(1, 5), caption=machine.name)


def section(machines: list[Machine]) -> Section:
    return Section(
        "Where the GPU overtakes",
        "The batch size from which one GPU stays ahead of the best CPU back end: with the data "
        "already on the GPU, and with the copies to and from it. All CPUs are taken at their rate "
        "on data in their caches. Only the full `bench` has the batches for this.",
        tables=[_table(machine) for machine in machines],
    )
