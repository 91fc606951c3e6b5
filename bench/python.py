"""python.py PROGRAM: the Python package against the command, the C call, NumPy and SciPy.

Each side runs on one thread, the two take turns, and each counts its fastest turn.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.fft

import diffmimo as dm
from diffmimo._binding import library
from diffmimo._binding.arguments import address

Work = Callable[[], object]


def ratio(title: str, numerator: Work, denominator: Work, target: str, turns: int = 9) -> None:
    seconds: list[list[float]] = [[], []]
    for _ in range(turns):
        for times, work in zip(seconds, (numerator, denominator), strict=True):
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
    print(f"{title:<52}{min(seconds[0]) / min(seconds[1]):6.2f}x  target: {target}")


def ber(program: str) -> None:
    options = "ber --tx 8 --snr 0 --max-bits 3e7 --min-frame-errors 0 --threads 1"
    ratio(
        "a BER run's time, over the command's",
        lambda: dm.Link(tx=8).ber(0, max_bits=3e7, min_frame_errors=0, threads=1, progress=False),
        lambda: subprocess.run([program, *options.split()], check=True, capture_output=True),
        "at most 1.05x",
        turns=5,
    )


def detection() -> None:
    count, code = 100_000, dm.Code.weyl(tx=8)
    earlier, later = dm.gaussian((count, 8, 8), seed=1), dm.gaussian((count, 8, 8), seed=2)
    words = np.empty(count, np.uint32)
    table = code.matrices.astype(np.complex64).reshape(256, 64).view(np.float32).T.copy()

    def in_c() -> None:
        arrays = (address(earlier), address(later), count, address(words))
        library.call("detect", library.context(None), code._handle, 8, *arrays)

    def in_numpy(piece: int = 1000) -> Any:
        """Detects as a NumPy user would: correlations, one real matrix product and an argmax, in
        pieces that fit the cache."""
        decided = []
        for at in range(0, count, piece):
            products = earlier[at : at + piece].conj() @ later[at : at + piece].swapaxes(1, 2)
            decided.append((products.reshape(piece, 64).view(np.float32) @ table).argmax(1))
        return np.concatenate(decided)

    if np.mean(in_numpy() != code.detect(earlier, later)) > 1e-4:
        sys.exit("NumPy's detector disagrees with ours")
    ratio(
        "8x8 detect's time, over the C call's",
        lambda: code.detect(earlier, later),
        in_c,
        "at most 1.1x",
    )
    ratio(
        "8x8 detect's speed, over NumPy's",
        in_numpy,
        lambda: code.detect(earlier, later),
        "at least 10x",
    )


def transform(batch: int) -> None:
    x, calls = dm.gaussian((batch, 64), seed=1), range(200_000 // batch)
    ratio(
        f"dm.fft's speed, over scipy.fft's, {batch} of 64 points",
        lambda: all(scipy.fft.fft(x).size for _ in calls),
        lambda: all(dm.fft(x).size for _ in calls),
        "at least 2x",
    )


ber(sys.argv[1])
detection()
for size in (1000, 10_000, 100_000):
    transform(size)
