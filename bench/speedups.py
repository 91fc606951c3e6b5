"""speedups.py OLD NEW: the speed of `ber` in the program NEW, over that in release 1.1.0's OLD.

Each link runs on one thread, in short runs that take turns. Each side counts its fastest run,
since a shared machine only ever slows one down. The new program runs each link in the form that
`ber` takes by itself. A missed target is reported, and is not a failure: the figures belong to the
machine.
"""

import json
import subprocess
import sys
from dataclasses import dataclass
from typing import Any

TURNS = 41
SECONDS_OF_A_RUN = 0.04


@dataclass(frozen=True)
class Work:
    link: str
    target: float
    is_fast: bool = False  # whether the new program draws from the fast stream
    target_on_avx512: float | None = None


WORKS = [
    Work("--tx 8 --snr 1", target=1),
    Work("--tx 8 --snr 1", target=1.7, is_fast=True),
    Work("--scheme dsfm --snr 20", target=1),
    Work("--scheme dsfm --snr 20", target=1.7, is_fast=True),
    Work("--scheme dpsk --doppler 0.01 --window 10 --snr 20", target=6, is_fast=True),
    Work("--scheme cyclic --tx 16 --snr 14", target=3, target_on_avx512=5),
    Work("--scheme cyclic --tx 16 --snr 0", target=1),
    Work("--tx 8 --rate 2 --snr 4", target=3),
    Work("--tx 8 --rate 2 --snr -4", target=1),
    Work("--scheme dsfm --profile uniform:256 --subcarriers 2048 --snr 20", target=3),
    # Other links that spent 40% of their time on draws.
    *(
        Work(f"{link} --snr 20", target=1.3, is_fast=True)
        for link in (
            "--tx 2",
            "--tx 4 --rate 2",
            "--tx 8 --k-factor 3",
            "--scheme cyclic --tx 4",
            "--scheme dpsk",
            "--scheme dpsk --profile uniform:3",
            "--scheme alamouti --rx 2",
            "--scheme alamouti --rx 2 --coherent",
            "--scheme alamouti-st",
            "--scheme alamouti-sf",
        )
    ),
]


def output_of(program: str, arguments: str) -> dict[str, Any]:
    words = [program, *arguments.split(), "--json", "-"]
    return dict(json.loads(subprocess.run(words, check=True, capture_output=True).stdout))


def bits_per_second(program: str, options: str) -> float:
    limits = f"--threads 1 --min-frame-errors 0 --max-seconds {SECONDS_OF_A_RUN}"
    (point,) = output_of(program, f"ber {options} {limits}")["points"]
    return float(point["bits"] / point["seconds"])


def compare(old: str, new: str, backend: str, work: Work) -> None:
    options = f"{work.link} --backend {backend}"
    stream = " --rng fast" if work.is_fast else ""
    turns = [
        (bits_per_second(new, options + stream), bits_per_second(old, options))
        for _ in range(TURNS)
    ]
    fastest_new, fastest_old = map(max, zip(*turns, strict=True))
    ratio = fastest_new / fastest_old
    target = (backend == "avx512" and work.target_on_avx512) or work.target
    verdict = "met" if ratio >= target else "MISSED"
    print(f"{work.link + stream:<66}{ratio:6.2f}x  at least {target:g}x: {verdict}", flush=True)


def main(old: str, new: str) -> None:
    for backend in output_of(new, "info")["backends"]:
        if backend["available"] and backend["name"].startswith("avx"):
            print(f"{backend['name']}, one thread")
            for work in WORKS:
                compare(old, new, backend["name"], work)


if __name__ == "__main__":
    main(*sys.argv[1:])
