"""The generator belongs to the run: how `--rng` is chosen, recorded, resumed and suggested."""

import signal
import subprocess
from pathlib import Path

import pytest

from support import (
    CPU_ONLY,
    assert_agrees,
    ber,
    command,
    counts,
    for_rows,
    link_of,
    load,
    point,
    refused,
    run,
    started,
    table,
    unsanitized,
    wait_until,
)

RUN = "--scheme dsfm --snr 3,8 --min-frame-errors 0"
FAST = f"{RUN} --rng fast"


def write(arguments, path="r.json"):
    run(f"ber {arguments} --json {path}", env=CPU_ONLY)
    return load(path)


def test_philox_is_the_default_and_the_fast_stream_has_its_own_versions():
    default, philox, fast = (
        ber(f"{RUN} --max-bits 1e5 {option}") for option in ("", "--rng philox", "--rng fast")
    )
    assert counts(default) == counts(philox) != counts(fast)
    assert (philox["version"], philox["stream_version"]) == (1, 1)
    assert (fast["version"], fast["stream_version"]) == (3, 2)
    refused("ber --rng sfc", "--rng", "philox", "fast")


@pytest.mark.parametrize("again", ["", "--rng fast"])
def test_a_resume_takes_the_stream_of_its_file(again):
    write(f"{FAST} --max-bits 3e4")
    resumed = write(f"{RUN} --max-bits 2e5 --resume {again}")
    assert counts(resumed) == counts(ber(f"{FAST} --max-bits 2e5"))
    assert (resumed["version"], resumed["stream_version"]) == (3, 2)


@pytest.mark.parametrize(("first", "second"), [("fast", "philox"), ("philox", "fast")])
def test_a_run_cannot_go_on_with_another_stream(first, second):
    write(f"{RUN} --max-bits 3e4 --rng {first}")
    before = Path("r.json").read_bytes()
    arguments = f"ber {RUN} --max-bits 2e5 --rng {second} --json r.json --resume"
    refused(arguments, f"--rng {first}, not {second}")
    assert Path("r.json").read_bytes() == before


def test_shards_of_the_fast_stream_merge_with_each_other_alone():
    for index in range(3):
        write(f"{FAST} --max-bits 123456 --shard {index}/3", f"{index}.json")
    run("merge 0.json 1.json 2.json --json all.json")
    assert counts(load("all.json")) == counts(ber(f"{FAST} --max-bits 123456"))
    assert load("all.json")["stream_version"] == 2
    write(f"{RUN} --max-bits 123456 --shard 2/3", "philox.json")
    refused("merge 0.json 1.json philox.json", "philox.json", "--rng")


@pytest.mark.parametrize("backend", ["ref", "generic", "shim"])
@pytest.mark.parametrize(
    "link",
    ["dsfm --subcarriers 32 --rx 2", "dsfm --subcarriers 32 --coherent", "dpsk", "alamouti-st"],
)
def test_both_domains_see_the_same_noise(link, backend):
    arguments = f"--scheme {link} --profile uniform:3 --snr 2 --max-bits 3e3 --rng fast"
    in_time, in_frequency = (
        point(f"{arguments} --domain {domain}", backend) for domain in ("time", "freq")
    )
    assert in_time["bit_errors"] == in_frequency["bit_errors"] > 50


def notes_of_a_long_run(options, lines_to_wait_for):
    """What a run says on standard error until it has shown this many lines of its table."""
    arguments = f"ber --threads 1 --min-frame-errors 0 {options}"
    with (
        Path("out").open("w") as out,
        started(command(arguments), CPU_ONLY, stdout=out, stderr=subprocess.PIPE) as process,
    ):
        wait_until(lambda: len(Path("out").read_text().splitlines()) >= lines_to_wait_for)
        process.send_signal(signal.SIGINT)
        return process.communicate()[1].decode()


def test_a_long_counted_run_mentions_the_fast_stream_once():
    assert notes_of_a_long_run("--snr 0:1:99 --max-seconds 0.7", 4).count("--rng fast") == 1


@pytest.mark.parametrize(
    "options",
    [
        "--snr 0:1:99 --rng fast",
        "--snr 0:1:99 --rng philox",
        "--snr 0:1:99 --method importance --precision 0.01%",
        "--snr 0,1",
    ],
)
def test_no_other_run_mentions_it(options):
    assert "--rng" not in notes_of_a_long_run(f"{options} --max-seconds 0.7", 3)


@pytest.mark.slow
@unsanitized
@for_rows(table("expected-ber.csv") + table("expected-channels.csv"))
def test_counting_agrees_with_an_independent_simulation(row):
    p = point(f"{link_of(row)} --rng fast --min-frame-errors 2000 --max-bits 1e9")
    assert_agrees(p, float(row["ber"]), float(row["standard_error"]))


@pytest.mark.slow
@unsanitized
@for_rows(table("expected-deep.csv"))
def test_sampling_agrees_with_an_independent_estimate(row):
    p = point(f"{link_of(row)} --rng fast --method importance")
    assert_agrees(p, float(row["ber"]), float(row["standard_error"]))
