"""Describes a benchmark file's hardware in a buyer's words. A fact that the file does not record is
an empty text."""

import json
import re
from collections import Counter
from collections.abc import Mapping

from diffmimo._files.access import number
from diffmimo._files.benchmarks import Benchmarks
from diffmimo._files.text import counted

# Trade marks, and the words that makers add to a model's name.
_FILLER = re.compile(r"\((R|TM)\)|\b(CPU|Processor|(\d+|[a-z]+)-Cores?)(?!\S)", re.IGNORECASE)


def _short_cpu_name(facts: Mapping[str, object]) -> str:
    whole = str(facts.get("cpu", ""))
    return " ".join(_FILLER.sub("", whole).split()) or whole


def cpu_name(file: Benchmarks) -> str:
    return _short_cpu_name(file.context)


def in_a_line(facts: Mapping[str, object]) -> str:
    """A machine in one line, such as "AMD EPYC 9755, 256 threads, NVIDIA H100", from any file's
    record of it."""
    name = _short_cpu_name(facts) or str(facts.get("host_name", ""))
    threads = _count(facts, "thread", "hardware_threads", "cores", "num_cpus")
    gpu = str(facts.get("gpu", ""))
    parts = [str(facts.get("label", "")), name, threads, "" if gpu == "none" else gpu]
    return ", ".join(filter(None, parts))


def gpus_of(file: Benchmarks) -> list[str]:
    """The name of each GPU. A file from before score 2 records only the one that it timed."""
    try:
        listed = [str(gpu["name"]) for gpu in json.loads(file.context["gpus"])]
    except (KeyError, TypeError, ValueError, RecursionError):
        listed = []
    timed = str(file.context.get("gpu", "none"))
    return listed or ([] if timed in ("none", "") else [timed])


def gpu_names(file: Benchmarks) -> str:
    """The machine's GPUs in words, such as "4 × NVIDIA H100"."""
    counts = Counter(gpus_of(file))
    return " + ".join(name if count == 1 else f"{count} × {name}" for name, count in counts.items())


def _count(facts: Mapping[str, object], noun: str, *keys: str) -> str:
    counts = (number(facts.get(key)) for key in keys)
    return next((counted(int(count), noun) for count in counts if 1 <= count < 1e6), "")


def cores(file: Benchmarks) -> str:
    """The machine's cores in words, such as "64 cores, 128 threads". The file's member `cores`
    counts threads, despite its name."""
    physical = _count(file.context, "core", "physical_cores")
    threads = _count(file.context, "thread", "hardware_threads", "cores", "num_cpus")
    return ", ".join(filter(None, [physical, threads]))


def sockets(file: Benchmarks) -> str:
    """The machine's sockets in words, such as "2 sockets, 8 NUMA nodes"."""
    counts = [
        _count(file.context, "socket", "sockets"),
        _count(file.context, "NUMA node", "numa_nodes"),
    ]
    return ", ".join(filter(None, counts))


def memory(file: Benchmarks) -> str:
    gibibytes = number(file.context.get("memory_bytes")) / 2**30
    decimals = 0 if gibibytes >= 10 else 1
    return f"{gibibytes:,.{decimals}f} GiB" if 0 < gibibytes < 1e9 else ""
