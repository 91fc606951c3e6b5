"""Made-up Google Benchmark files."""

import json
import random
from pathlib import Path

from diffmimo.score import WORKS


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


def scored(path, speed, threads=2, without="?", noise=0.005, seed=0, fields=None, **context):
    """The rows of the score, at `speed` times their unit rates on each thread."""
    groups = []
    for work in (work for work in WORKS if without not in work.title):
        for count in {1, threads}:
            rate = work.unit_rate * speed * count
            ending = f"threads:{count}" if work.kernel == "link" else "batch:16"
            ending += f"/threads:{count}" if count > 1 and work.kernel != "link" else ""
            name = f"{work.kernel}/avx2/{work.shape}/{ending}"
            figures = {"items_per_second": rate} | (fields or {})
            groups.append(repetitions(name, 1e12 / rate, noise=noise, seed=seed, **figures))
    groups.append(repetitions("copy/avx2/cells:128/batch:16", 10, items_per_second=1e9))
    return save(path, *groups, **{"cpu": "Chip", "num_cpus": 2} | context)


def machine(path, cpu, speed, gpu="none"):
    """A batch and an antenna sweep. Its GPU takes 10 µs to start, and overtakes at 256 frames."""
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
