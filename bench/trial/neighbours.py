"""Busy programs, for the trials to run beside."""

import os
import subprocess
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager


@contextmanager
def busy_programs(affinities: Sequence[Set[int]]) -> Iterator[None]:
    """Runs an endless loop on each of these sets of CPUs, until the block ends."""
    loops = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in affinities]
    try:
        for loop, cpus in zip(loops, affinities, strict=True):
            os.sched_setaffinity(loop.pid, cpus)
        yield
    finally:
        for loop in loops:
            loop.kill()
            loop.wait()
