from pathlib import Path

import pytest

from support import CPU_ONLY, ber, counts, load, refused, run

RUN = "--scheme dsfm --snr 3,8 --max-bits 123456"


def shard(index, count, options="", name=None):
    name = name or f"{index}.json"
    run(
        f"ber {RUN} --shard {index}/{count} {options} --json {name}",
        env=CPU_ONLY,
    )
    return name


@pytest.mark.parametrize("count", [1, 2, 7])
def test_merged_shards_are_the_whole_run_and_it_can_go_on(count):
    files = [shard(index, count) for index in reversed(range(count))]
    run(["merge", *files, "--json", "all.json", "--csv", "all.csv"])
    assert counts(load("all.json")) == counts(ber(f"{RUN} --min-frame-errors 0"))
    assert len(Path("all.csv").read_text().splitlines()) == 3
    more = f"{RUN} --min-frame-errors 0 --max-bits 2e5"
    run(f"ber {more} --json all.json --resume", env=CPU_ONLY)
    assert counts(load("all.json")) == counts(ber(more))


def test_shards_can_be_extended():
    for bits in (5e4, 3e5):
        files = [shard(index, 3, f"--resume --max-bits {bits}") for index in range(3)]
    run(["merge", *files, "--json", "all.json"])
    assert counts(load("all.json")) == counts(ber(f"{RUN} --min-frame-errors 0 --max-bits 3e5"))


@pytest.mark.parametrize(
    ("index", "count", "options", "words"),
    [
        (0, 2, "", ["overlap", "shard 0"]),
        (1, 3, "", ["overlap"]),
        (1, 2, "--seed 2", ["seed"]),
        (1, 2, "--order block", ["order"]),
        (1, 2, "--snr 3,9", ["SNR"]),
        (1, 2, "--max-bits 2e5", ["--max-bits"]),
        (1, 2, "--max-seconds 1e-6 --threads 1", ["unfinished", "--resume"]),
    ],
)
def test_a_stranger_is_refused(index, count, options, words):
    files = [shard(0, 2), shard(index, count, options, "other.json")]
    refused(["merge", *files, "--json", "all.json"], "other.json", *words)
    assert not Path("all.json").exists()


def test_missing_shards_are_named():
    refused(["merge", shard(0, 8), shard(2, 8), shard(7, 8)], "missing: 1, 3 to 6")


def test_a_shard_is_not_replaced_by_the_sum():
    refused(["merge", shard(0, 2), shard(1, 2), "--json", "1.json"], "also an input")
