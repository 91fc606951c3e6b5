"""The numbers of `ber`, and what it shows of them."""

import csv
import math
import os
import pty
import re
import subprocess
from contextlib import suppress
from pathlib import Path
from statistics import median

import pytest
from scipy.special import j0

from support import (
    BACKENDS,
    BACKENDS_BY_SPEED,
    assert_agrees,
    ber,
    command,
    counts,
    execute,
    load,
    point,
    run,
    started,
    table,
    unsanitized,
)


def frame_errors_for(backend):
    """The frame errors to count on a back end. Slow back ends count fewer, and so have larger
    standard errors."""
    return 100 if backend in ("ref", "shim") else 2000


@unsanitized
@pytest.mark.parametrize("backend", BACKENDS_BY_SPEED)
@pytest.mark.parametrize("row", table("expected-ber.csv"), ids=lambda row: row["arguments"])
def test_agrees_with_an_independent_simulation(row, backend):
    largest_code = "--tx 8 --rate 2" in row["arguments"]
    if largest_code and backend in ("ref", "shim"):
        pytest.skip("it takes minutes; all back ends are held to the reference's frames below")
    errors = 100 if largest_code else frame_errors_for(backend)
    p = point(f"{row['arguments']} --snr {row['snr_db']} --min-frame-errors {errors}", backend)
    assert_agrees(p, float(row["ber"]), float(row["standard_error"]))


def dpsk(snr, doppler):
    return (1 + snr * (1 - j0(2 * math.pi * doppler))) / (2 * (1 + snr))


def repetition(snr, n):
    mu = snr / (1 + snr)
    return ((1 - mu) / 2) ** n * sum(
        math.comb(n - 1 + k, k) * ((1 + mu) / 2) ** k for k in range(n)
    )


@unsanitized
@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ("dpsk --channel step --snr 10", dpsk(10, 0)),
        ("dpsk --doppler 0.05 --snr 20", dpsk(100, 0.05)),
        ("dpsk --doppler 0.45 --snr 10", dpsk(10, 0.45)),
        ("dpsk --profile tu6 --doppler 0.05 --snr 20", dpsk(100, 0.05)),
        ("cyclic --code 2:1,1 --rx 2 --channel step --snr 0", repetition(1, 4)),
        ("cyclic --code 2:1,1,1 --rx 1 --channel step --snr 10", repetition(10, 3)),
        ("cyclic --code 2:1 --rx 64 --channel step --coherence 9 --snr -10", repetition(0.1, 64)),
    ],
)
def test_agrees_with_the_closed_form(link, expected, backend):
    errors = frame_errors_for(backend)
    assert_agrees(point(f"--scheme {link} --min-frame-errors {errors}", backend), expected)


def test_a_point_does_not_depend_on_its_sweep_but_on_its_seed():
    assert counts(ber("--snr 0,4,2"))[1:2] == counts(ber("--snr 4"))
    assert counts(ber("--snr 4 --seed 2")) != counts(ber("--snr 4"))
    assert counts(ber(f"--snr 4 --seed {2**32 + 1}")) != counts(ber("--snr 4"))


def test_a_point_without_errors_is_an_upper_bound():
    assert re.search(r"< \d.*no errors", run("ber --snr 60 --max-bits 1e5 --json r.json").stdout)
    (p,) = load("r.json")["points"]
    assert (p["bit_errors"], p["stop"], p["ber_low"]) == (0, "max_bits", 0)
    assert p["ber_high"] == pytest.approx(1 - 0.025 ** (1 / p["frames"]))


@pytest.mark.parametrize(
    ("limits", "stop"),
    [
        ("--snr 0", "frame_errors"),
        ("--snr 0 --min-frame-errors 0 --max-bits 1e6", "max_bits"),
        ("--snr 0 --min-frame-errors 0 --max-seconds 50ms", "max_seconds"),
        ("--snr 60 --min-ber 1e-3", "min_ber"),
    ],
)
def test_a_point_says_why_it_ended(limits, stop):
    assert point(limits)["stop"] == stop


@unsanitized
def test_no_options_give_a_falling_curve():
    rates = [p["ber"] for p in ber("")["points"]]
    assert len(rates) == 11 and rates == sorted(rates, reverse=True) and rates[-1] > 0


@pytest.mark.parametrize(
    ("link", "rate"),
    [
        ("--tx 8 --channel step", 24 / 25),
        ("--tx 4 --rate 2", 2),
        ("--scheme dsfm", 31 / 32),
        ("--scheme dsfm --bandwidth 20MHz --prune", 16 / 32),
        ("--scheme alamouti-st --fft 64 --cp 16", 1),
        ("--scheme alamouti-sf", 15 / 16),
    ],
)
def test_eb_n0_charges_the_references_that_are_resent(link, rate):
    result = ber(f"{link} --ebn0 -3 --max-bits 1")
    assert result["link"]["rate"] == pytest.approx(rate)
    assert result["points"][0]["ebn0_db"] == pytest.approx(-3)
    assert result["points"][0]["snr_db"] == pytest.approx(-3 + 10 * math.log10(rate))


def test_the_files_carry_the_run():
    run("ber --snr -4:0.5:-3,7.5 --json 'my run.json' --csv r.csv")
    result = load("my run.json")
    assert result["command"] == "diffmimo ber --snr -4:0.5:-3,7.5 --json 'my run.json' --csv r.csv"
    assert {"format", "version", "link", "build", "hardware"} <= result.keys()
    assert [p["snr_db"] for p in result["points"]] == [-4, -3.5, -3, 7.5]
    with open("r.csv") as file:
        for row, p in zip(csv.DictReader(file), result["points"], strict=True):
            assert row.pop("stop") == p["stop"]
            assert {key: float(text) for key, text in row.items()} == {key: p[key] for key in row}
    assert sorted(os.listdir()) == ["my run.json", "r.csv"]


def test_stages_share_out_the_time():
    output = run("ber --tx 8 --snr 0 --stages --backend generic").stdout
    shares = dict(re.findall(r"^([a-z ]+?) +([\d.]+)%$", output, re.MULTILINE))
    assert {"noise", "detect", "channel synthesis"} <= shares.keys()
    assert sum(map(float, shares.values())) == pytest.approx(100, abs=0.5)


def test_progress_goes_only_to_a_terminal():
    arguments = "ber --snr 0 --min-frame-errors 0 --max-seconds 0.5"
    assert run(arguments).stderr == ""
    ours, theirs = pty.openpty()
    shown = b""
    with started(command(arguments), stderr=theirs), suppress(OSError):
        os.close(theirs)
        while True:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert re.search(rb"Mbit/s, \d+:\d\d:\d\d left", shown)


def test_the_table_fills_in_live():
    with started(command("ber --snr 0,90 --max-bits 1e15"), stdout=subprocess.PIPE) as process:
        rows = [process.stdout.readline() for _ in range(3)]
        assert b"frame_errors" in rows[2] and process.poll() is None


def peak_megabytes(arguments):
    """A command's peak memory. It is measured through the program `time`, since a direct child of
    this process would start at this process's size."""
    execute(["time", "-f", "%M", "-o", "peak", *command(arguments)])
    return int(Path("peak").read_text()) / 1024


@unsanitized
@pytest.mark.parametrize("link", ["--tx 8", "--scheme dsfm", "--scheme dpsk --coherence 1e5"])
@pytest.mark.slow
def test_memory_does_not_grow_with_the_run(link):
    arguments = f"ber {link} --snr 5 --min-frame-errors 0 --json r.json --threads 2"
    arguments += " --backend generic --max-bits"
    # The peaks of equal runs scatter by half a megabyte, so the middle one of three is taken.
    short, long = (
        median(peak_megabytes(f"{arguments} {bits}") for _ in range(3)) for bits in (5e5, 5e6)
    )
    assert long < 100 and long < short + 1
