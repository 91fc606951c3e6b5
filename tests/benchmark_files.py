"""Made-up Google Benchmark files."""

import json
import math
import random
from pathlib import Path

from diffmimo._machines.score import LINKS, WORKS


def repetitions(name, nanoseconds, count=9, noise=0.005, seed=0, **fields):
    generator = random.Random(f"{name} {seed}")
    return [
        {"name": name, "run_name": name, "run_type": "iteration", "time_unit": "ns"}
        | {"real_time": nanoseconds * generator.lognormvariate(0, noise)}
        | fields
        for _ in range(count)
    ]


def save(path, *groups, **context):
    rows = [row for group in groups for row in (group if isinstance(group, list) else [group])]
    Path(path).write_text(json.dumps({"context": context, "benchmarks": rows}, indent=1))
    return path


def scored(path, speed, threads=2, without="?", noise=0.005, fields=None, gpu_speed=0, **context):
    """The rows of score 1, at `speed` times their unit rates on each thread."""
    groups = []
    for work in WORKS if gpu_speed else ():
        rate = work.unit_rate * gpu_speed
        ending = "threads:1" if work.kernel == "link" else "batch:262144"
        name = f"{work.kernel}/cuda/{work.shape}/{ending}/manual_time"
        groups.append(repetitions(name, 1e12 / rate, items_per_second=rate))
    for work in (work for work in WORKS if without not in work.title):
        for count in {1, threads}:
            rate = work.unit_rate * speed * count
            ending = f"threads:{count}" if work.kernel == "link" else "batch:16"
            ending += f"/threads:{count}" if count > 1 and work.kernel != "link" else ""
            name = f"{work.kernel}/avx2/{work.shape}/{ending}"
            figures = {"items_per_second": rate} | (fields or {})
            groups.append(repetitions(name, 1e12 / rate, noise=noise, **figures))
    groups.append(repetitions("copy/avx2/cells:128/batch:16", 10, items_per_second=1e9))
    return save(path, *groups, **{"cpu": "Chip", "num_cpus": 2} | context)


def machine(path, cpu, speed, gpu="none"):
    """Writes a file with a sweep of batches and one of antennas. The machine's GPU takes 10 µs to
    start, and overtakes its CPU at 256 frames."""
    groups = []
    for backend, start, each in [("ref", 0, 4000), ("avx2", 50, 100 / speed), ("cuda", 1e4, 1)]:
        shapes = [(8, batch) for batch in (1, 16, 64, 256, 1024, 4096)] + [(1, 16), (64, 16)]
        for rx, batch in shapes if backend != "cuda" or gpu != "none" else []:
            time = start + each * batch * rx / 8
            figures = {
                "items_per_second": 1e9 * batch / time,
                "bytes_per_second": 1e12 * batch / time,
            }
            figures |= {"operations_per_second": 3e12 * batch / time, "share_of_bound": 0.5}
            figures |= {"transfer_seconds": 2e-4} if backend == "cuda" else {}
            groups.append(repetitions(f"weyl/{backend}/rx:{rx}/batch:{batch}", time, **figures))
    bounds = {
        "operations_per_second": 1e11,
        "bytes_read_write": [[1e4, 1e11, 1e11], [1e9, 1e10, 1e10]],
    }
    return save(path, *groups, cpu=cpu, gpu=gpu, bounds_avx2=json.dumps(bounds))


def scored_2(path, one_core, cpu, gpu=None, threads=2, gpus=1, margin=0.03, edits=None, **context):
    """A file as `diffmimo score` writes it, with these figures. `edits` updates them, by key."""
    figures = {
        "one_core": (one_core, 1, "avx2", "score:one-core"),
        "cpu": (cpu, threads, "avx2", f"threads:{threads}/score:sustained"),
        "gpu": (gpu, gpus, "cuda", f"gpus:{gpus}/score:sustained"),
    }
    groups, score = [], {"version": 2}
    for key, (value, used, backend, ending) in figures.items():
        if not value:
            continue
        for index, work in enumerate(WORKS):
            rate = work.unit_rate * value / 100 * random.Random(f"{path}{index}").uniform(0.9, 1.1)
            batch = "" if work.kernel == "link" else "batch:16/"
            name = f"{work.kernel}/{backend}/{work.shape}/{batch}{ending}"
            groups.append(repetitions(name, 1e12 / rate, count=3, items_per_second=rate))
        interval = {"low": value * math.exp(-margin), "high": value * math.exp(margin)}
        extent = {"backend": backend, "used": used, "available": used, "seconds": 6}
        score[key] = {"value": value} | interval | extent | (edits or {}).get(key, {})
    times = {"p50_seconds": 1e-4 / one_core, "p99_seconds": 3e-4 / one_core, "p999_seconds": 2e-5}
    groups.append(repetitions("latency/avx2/call:ofdm/points:64", 1e5 / one_core, count=3, **times))
    for link in LINKS:
        for count in (2**power for power in range(threads.bit_length())):
            rate = link.unit_rate * one_core / 100 * count**0.9
            name = f"link/avx2/{link.shape}/threads:{count}"
            groups.append(repetitions(name, 1e12 / rate, items_per_second=rate))
    usual = {"cpu": context.pop("chip", "Chip"), "hardware_threads": threads}
    if gpu:
        name = context.pop("card", "Card")
        usual |= {"gpu": name, "gpus": json.dumps([{"name": name}] * gpus)}
    save(path, *groups, **usual | context)
    return edited(path, lambda document: document.update(score=score))


def edited(path, edit):
    document = json.loads(Path(path).read_text())
    edit(document)
    Path(path).write_text(json.dumps(document))
    return path


def fail_rows(path, start):
    """Makes the rows whose names have this start fail, as Google Benchmark records that."""

    def edit(document):
        for row in document["benchmarks"]:
            if row["name"].startswith(start):
                row |= {"error_occurred": True, "error_message": "it failed", "real_time": 0}

    return edited(path, edit)


SHOWROOM = [
    ("Intel(R) Core(TM) Ultra 7 258V @ 2.20GHz", 8, 1, 210, 1100, None, 0),
    ("AMD Ryzen 9 9950X3D 16-Core Processor", 32, 1, 450, 5200, "NVIDIA GeForce RTX 5090 D", 1),
    ("AMD Ryzen Threadripper PRO 7985WX 64-Cores", 128, 1, 330, 17000, None, 0),
    ("Arm Neoverse-V2", 144, 2, 170, 21000, "NVIDIA GH200 144G HBM3e", 2),
    ("Intel(R) Xeon(R) Platinum 8592+ Processor", 256, 2, 220, 24000, "NVIDIA H100 80GB HBM3", 8),
    ("AMD EPYC 9755 128-Core Processor", 512, 2, 350, 61000, None, 0),
]


def showroom():
    """Six machines with long names, from a laptop to a server with eight GPUs."""
    return [
        scored_2(
            f"machine-{index}.json",
            one_core,
            cpu,
            gpu=gpus * 90_000,
            threads=threads,
            gpus=gpus,
            edits={"cpu": {"watts": 20 + 2 * threads}, "gpu": {"watts": 500 * gpus}},
            chip=chip,
            sockets=sockets,
            numa_nodes=2 * sockets,
            physical_cores=threads // 2,
            memory_bytes=threads << 32,
            **({"card": card} if card else {}),
        )
        for index, (chip, threads, sockets, one_core, cpu, card, gpus) in enumerate(SHOWROOM)
    ]
