"""cuda_counts.py FOLDER: what the fused links and the cyclic search cost, by their sm_80 code.

FOLDER holds the objects of kernels_cuda. The machine code is cut into its loops and the long
runs of instructions that a branch skips. Each link below says how often a frame's threads go
through each loop and run, in code order; a short branch always counts as the long way. Nothing is
timed. The status is 1 if a target is missed, or if the code no longer has the shape given here.
"""

import math
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

WARP = 32
LONG_RUN = 60  # instructions outside of any loop
SEARCH_LENGTHS = (4, 8, 16)  # the entries that the cyclic search is compiled for, besides 1
LEAST_SHARE_OF_MULTIPLY_ADDS = 0.55
SECTOR_BYTES = 32  # the least that DRAM moves


@dataclass(frozen=True)
class Part:
    """A loop or a run of instructions: the threads that enter it, and how often each does so in one
    pass of the part around it."""

    what: str
    threads: int
    trips: float = 1


@dataclass(frozen=True)
class Link:
    title: str
    source: str
    symbol: str
    threads: int  # of a frame
    bits: int
    frames_per_tally: int
    parts: list[Part]
    most_instructions: int


LINKS = [
    Link(
        title="Weyl 8×8",
        source="link_weyl",
        symbol="PauliMatrixILj3EEEL12dm_generator0E",
        threads=128,
        bits=200,
        frames_per_tally=1,
        parts=[
            Part("one segment of 26 matrices", threads=128),
            Part("the prefix scan, by one warp", threads=32),
            Part("words", threads=25),
            Part("256 pairs of channel draws", threads=128, trips=2),
            Part("propagation, to two antennas each", threads=104),
            Part("the channel's rank, four at a time", threads=104, trips=2),
            Part("the second of those four", threads=104),
            Part("the third and the fourth", threads=104),
            Part("detection, by two threads a word", threads=50),
            Part("antennas, first half of the correlation", threads=50, trips=8),
            Part("antennas, second half", threads=50, trips=8),
        ],
        most_instructions=2000,
    ),
    Link(
        title="DSFM 2×1",
        source="link_dsfm",
        symbol="dsfm_link_kernelILj4ELj1EL12dm_generator0E",
        threads=1,
        bits=124,
        frames_per_tally=16,
        parts=[
            Part("the code's table", threads=1),
            Part("pairs of gains", threads=1, trips=6),
            Part("a frame that has groups", threads=1),
            Part("groups", threads=1, trips=32),
            Part("an output, for 8 words", threads=1, trips=1 / 8),
            Part("a Philox call, for 4 outputs", threads=1, trips=1 / 4),
            Part("paths", threads=1, trips=6),
            Part("rows of the code after the first", threads=1, trips=4),
        ],
        most_instructions=200,
    ),
]


def instructions_of(folder: Path, source: str, symbol: str) -> list[str]:
    """A kernel's machine instructions up to its last exit. Only padding and rare subroutines come
    after that."""
    command = ["cuobjdump", "-sass", "-arch", "sm_80", str(folder / f"{source}.o")]
    listing = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    for function in listing.split("Function : ")[1:]:
        if symbol in function.splitlines()[0]:
            code = re.findall(r"/\*[0-9a-f]{4}\*/\s+(.*?)\s*;", function)
            return code[: max(i for i, text in enumerate(code) if "EXIT" in text) + 1]
    sys.exit(f"cuda_counts: there is no sm_80 code for {symbol}")


def find_jumps(code: list[str]) -> list[tuple[int, int]]:
    """The place of each branch, and that of its target."""
    return [
        (at, int(match[1], 16) // 16)
        for at, text in enumerate(code)
        if (match := re.search(r"\bBRA (?:\w+, )?0x([0-9a-f]+)", text))
    ]


def find_loops(code: list[str]) -> list[range]:
    return [range(target, at + 1) for at, target in find_jumps(code) if target <= at]


def find_parts(code: list[str]) -> list[range]:
    jumps, loops = find_jumps(code), find_loops(code)

    def is_long(run: range) -> bool:
        inner = [loop for loop in loops if loop.start in run]
        return sum(all(at not in loop for loop in inner) for at in run) >= LONG_RUN

    skipped = [range(at + 1, target) for at, target in jumps if at < target <= len(code)]
    return sorted(loops + list(filter(is_long, skipped)), key=lambda r: (r.start, -r.stop))


def count(code: list[str], link: Link) -> tuple[float, float]:
    """The instructions that a frame's threads execute, and the same count with the idle lanes of
    their warps included."""
    spans = find_parts(code)
    if len(spans) != len(link.parts):
        sys.exit(f"cuda_counts: {link.title} has these parts, which LINKS must follow: {spans}")
    instructions = slots = 0.0
    for at in range(len(code)):
        around = [part for span, part in zip(spans, link.parts, strict=True) if at in span]
        threads = around[-1].threads if around else link.threads
        trips = math.prod(part.trips for part in around)
        instructions += trips * threads
        slots += trips * (threads if link.threads == 1 else WARP * math.ceil(threads / WARP))
    return instructions, slots


def print_links(folder: Path) -> bool:
    """Prints the table of the fused links, and returns whether a target is missed."""
    print("| link | instructions a bit | with idle lanes | DRAM bytes a bit, at most |")
    print("|---|--:|--:|--:|")
    missed = 0
    for link in LINKS:
        code = instructions_of(folder, link.source, link.symbol)
        instructions, slots = count(code, link)
        # Its loads are of tables that stay in the cache. Each store is taken to go to DRAM.
        stores = sum(bool(re.search(r"\b(STG|ST|RED|ATOMG)\.", text)) for text in code)
        dram_bytes = stores * SECTOR_BYTES / link.frames_per_tally / link.bits
        missed += instructions > link.most_instructions * link.bits or dram_bytes >= 1
        print(
            f"| {link.title} | {instructions / link.bits:.0f} | {slots / link.bits:.0f} "
            f"| {dram_bytes:.2f} |"
        )
    return missed > 0


def print_searches(folder: Path) -> bool:
    """Prints the table of the search's inner loop, which is the shortest of the loops that have the
    most multiply-adds. Returns whether a target is missed."""
    print("| cyclic search | instructions in the inner loop | multiply-adds | share |")
    print("|---|--:|--:|--:|")
    shares = []
    for entries in SEARCH_LENGTHS:
        code = instructions_of(folder, "cyclic", f"cyclic_kernelILj{entries}E")
        counts = {loop: sum("FFMA" in code[at] for at in loop) for loop in find_loops(code)}
        most = max(counts.values())
        length = min(len(loop) for loop, count in counts.items() if count == most)
        shares.append(most / length)
        print(f"| up to {entries} entries | {length} | {most} | {shares[-1]:.0%} |")
    return min(shares) < LEAST_SHARE_OF_MULTIPLY_ADDS


def main(folder: Path) -> int:
    links_miss = print_links(folder)
    print()
    searches_miss = print_searches(folder)
    return int(links_miss or searches_miss)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
