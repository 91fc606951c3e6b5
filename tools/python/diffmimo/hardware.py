"""A benchmark file's hardware, in a buyer's words. What a file does not record is an empty text."""

import json
import re
from collections import Counter

from diffmimo.benchmarks import Benchmarks
from diffmimo.files import number
from diffmimo.text import counted

# Trade marks, and the words that makers add to a model's name.
_FILLER = re.compile(r"\((R|TM)\)|\b(CPU|Processor|(\d+|[a-z]+)-Cores?)(?!\S)", re.IGNORECASE)


def cpu_name(file: Benchmarks) -> str:
    whole = str(file.context.get("cpu", ""))
    return " ".join(_FILLER.sub("", whole).split()) or whole


def gpus_of(file: Benchmarks) -> list[str]:
    """The name of each GPU. A file from before score 2 records only the one that it timed."""
    try:
        listed = [str(gpu["name"]) for gpu in json.loads(file.context["gpus"])]
    except (KeyError, TypeError, ValueError, RecursionError):
        listed = []
    timed = str(file.context.get("gpu", "none"))
    return listed or ([] if timed in ("none", "") else [timed])


def gpu_names(file: Benchmarks) -> str:
    """Such as "4 × NVIDIA H100"."""
    counts = Counter(gpus_of(file))
    return " + ".join(name if count == 1 else f"{count} × {name}" for name, count in counts.items())


def _count(file: Benchmarks, noun: str, *keys: str) -> str:
    counts = (number(file.context.get(key)) for key in keys)
    return next((counted(int(count), noun) for count in counts if 1 <= count < 1e6), "")


def cores(file: Benchmarks) -> str:
    """Such as "64 cores, 128 threads". The member `cores` counts threads, despite its name."""
    physical = _count(file, "core", "physical_cores")
    threads = _count(file, "thread", "hardware_threads", "cores", "num_cpus")
    return ", ".join(filter(None, [physical, threads]))


def sockets(file: Benchmarks) -> str:
    """Such as "2 sockets, 8 NUMA nodes"."""
    counts = [_count(file, "socket", "sockets"), _count(file, "NUMA node", "numa_nodes")]
    return ", ".join(filter(None, counts))


def memory(file: Benchmarks) -> str:
    gibibytes = number(file.context.get("memory_bytes")) / 2**30
    return f"{gibibytes:,.{0 if gibibytes >= 10 else 1}f} GiB" if 0 < gibibytes < 1e9 else ""
