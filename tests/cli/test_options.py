"""Bad command lines, and outputs that cannot be written."""

import os
import re
import resource
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import COMMANDS, CPU_ONLY, ber, complaints, limit, refused, run, unsanitized

NUMERIC = "M|N|R|L|K|G|T|S|X|HZ|FD_TS|M_S|PERCENT|RAD|LIST|I/N"


def numeric_options():
    found = {}
    for name in COMMANDS:
        for option in re.findall(rf"^  (--\S+) (?:{NUMERIC}) ", run(f"{name} --help").stdout, re.M):
            found.setdefault(option, name)
    return sorted(found.items())


@pytest.mark.parametrize(("option", "name"), numeric_options())
def test_no_number_may_be_wild(option, name):
    for value in ("nan", "inf", "-inf", "1e999", "1e30", "-1e30", "''", "3x", "0x10"):
        refused(f"{name} {option} {value}", option)
    refused(f"{name} {option}", option, "needs a value")
    if option not in ("--snr", "--ebn0"):
        refused(f"{name} {option} -2", option, "from")
    zero_is_meant = "cp device doppler ebn0 k-factor min-frame-errors order-seed seed snr speed"
    zero_is_meant += " threshold frequency-offset phase-noise"
    if option[2:] not in zero_is_meant.split():
        refused(f"{name} {option} 0", option)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("bre", ["did you mean", "ber"]),
        ("ber --sheme weyl", ["did you mean --scheme"]),
        ("ber --scheme alamuti", ["--scheme", "did you mean", "alamouti"]),
        ("ber --scheme dsfm --profile hyperlan-a", ["--profile", "hiperlan-a"]),
        ("ber --scheme dsfm --order smoth", ["--order", "smooth"]),
        ("ber --backend avx-512", ["--backend", "avx512"]),
        ("design cod", ["code"]),
        ("ber --snr 0:0:10", ["--snr", "step", "zero"]),
        ("ber --snr 10:1:0", ["--snr", "FROM:STEP:TO"]),
        ("ber --snr 0:10", ["--snr", "FROM:STEP:TO"]),
        ("ber --snr 0 3", ["commas"]),
        ("ber --snr 0:1e-9:10", ["--snr", "4096"]),
        ("ber --snr 0 --ebn0 0", ["--snr", "--ebn0"]),
        ("ber --tx 3", ["--tx", "2, 4 or 8"]),
        ("ber --tx 2.5", ["--tx", "whole"]),
        ("ber --rate 3", ["--rate"]),
        ("ber --rx 65", ["--rx", "64"]),
        ("ber --tx 8 --coherence 15", ["--coherence", "16"]),
        ("ber --channel clarke", ["--doppler"]),
        ("ber --channel step --half-width 3", ["--half-width", "sinc"]),
        ("ber --channel step --doppler 0.1", ["--doppler", "clarke"]),
        ("ber --speed 3", ["--carrier"]),
        ("ber --gamma 2", ["--gamma", "dsfm"]),
        ("ber --profile tu6", ["--profile", "weyl"]),
        ("ber --quick", ["--quick", "ber"]),
        ("ber --prune=no", ["--prune", "no value"]),
        ("ber --scheme alamouti --tx 4", ["--tx", "2"]),
        ("ber --scheme cyclic --code 16:2,4", ["--code", "repeat"]),
        ("ber --scheme cyclic --code 1:0", ["--code", "from 2 to 65536"]),
        ("ber --scheme cyclic --code 16:1,7 --tx 3", ["--code", "3 lanes"]),
        ("ber --scheme cyclic --code 16:1,7 --rate 1", ["--rate"]),
        ("ber --scheme cyclic --code 16", ["--code"]),
        ("ber --scheme dsfm --gamma 2 --code 8:1,1,3", ["--code", "4 lanes"]),
        ("ber --scheme dsfm --subcarriers 7", ["--subcarriers", "8"]),
        ("ber --scheme dsfm --channel sinc", ["--channel", "dsfm"]),
        ("ber --scheme dsfm --prune --coherent", ["--prune", "--coherent"]),
        ("ber --scheme dsfm --bandwidth 20MB", ["--bandwidth", "MHz"]),
        ("ber --scheme dsfm --profile two-ray:-5us", ["--profile"]),
        ("ber --scheme dsfm --profile uniform:0", ["--profile"]),
        ("ber --scheme dsfm --subcarriers 8193", ["--subcarriers", "8192"]),
        ("ber --scheme dsfm --subcarriers 8192 --rx 17", ["--rx", "131072"]),
        ("ber --scheme alamouti-sf --subcarriers 50", ["--code", "50"]),
        ("ber --scheme alamouti-sf --fft 32", ["--fft", "48"]),
        ("ber --scheme alamouti-sf --fft 77 --domain time", ["--fft"]),
        ("ber --resume", ["--json"]),
        ("ber --shard 0/2", ["--max-bits"]),
        ("ber --shard 2/2 --max-bits 1e6", ["--shard"]),
        ("design code", ["--tx"]),
        ("design order --scheme weyl", ["dsfm"]),
        ("merge", ["no shards"]),
    ],
)
def test_the_message_names_the_cause(arguments, words):
    Path("old.json").write_text("mine")
    keeps_file = arguments.startswith("ber ") and "--resume" not in arguments
    refused(f"{arguments} --json old.json" if keeps_file else arguments, *words)
    assert os.listdir() == ["old.json"] and Path("old.json").read_text() == "mine"


@pytest.mark.parametrize(
    "start",
    ["ber --snr 90 --max-bits 1e18 --json", "ber --snr 90 --max-bits 1e18 --csv"]
    + ["design code --tx 16 --json", "bench --json"],
)
@pytest.mark.parametrize("path", ["absent/out", "."])
def test_an_unwritable_output_is_refused_before_an_endless_run(start, path):
    refused(f"{start} {path}", start.split()[-1], "cannot write")


def test_an_output_does_not_replace_an_input_or_another_output():
    Path("p.csv").write_text("delay_us,power\n0,1\n")
    refused("ber --scheme dsfm --profile p.csv --csv ./p.csv", "also an input")
    refused("ber --json out --csv ./out", "same file")


def test_an_output_keeps_its_link_and_its_permissions():
    Path("real.json").touch(0o600)
    Path("link.json").symlink_to("real.json")
    run("ber --snr 0 --json link.json")
    status = Path("real.json").stat()
    assert Path("link.json").is_symlink() and status.st_size and status.st_mode & 0o777 == 0o600


def test_numbers_take_exponents_and_units():
    link = "--scheme dsfm --snr 5 --max-bits 1e3"
    plain = ber(f"{link} --bandwidth 4000000 --profile two-ray:0.000005")["link"]
    with_units = ber(f"{link} --bandwidth=4MHz --profile two-ray:5µs")["link"]
    assert with_units["bandwidth_hz"] == plain["bandwidth_hz"]
    assert with_units["delays_s"] == pytest.approx(plain["delays_s"])


@unsanitized
@pytest.mark.parametrize(
    "link",
    [
        "--scheme dpsk --coherence 1e6 --half-width 4096",
        "--scheme cyclic --tx 16 --rx 64 --coherence 32",
        "--scheme alamouti-st --subcarriers 8190 --rx 16 --doppler 0.1",
        "--scheme dpsk --profile uniform:512 --subcarriers 2048 --rx 2",
    ],
)
def test_links_at_the_limits_run_in_a_gigabyte(link):
    arguments = f"ber {link} --snr 0 --max-bits 1 --threads 2"
    assert "max_bits" in run(arguments, env=CPU_ONLY, **limit(resource.RLIMIT_AS, 1 << 30)).stdout


@given(
    scheme=st.sampled_from(["weyl", "cyclic", "alamouti", "dpsk"]),
    tx=st.sampled_from([1, 2, 2, 4, 8]),
    rx=st.integers(1, 9),
    coherence=st.integers(2, 90),
    channel=st.sampled_from(["--channel step", "--half-width 2", "--doppler 0.3", "--doppler 0"]),
    fading=st.sampled_from(["matrix", "symbol"]),
    more=st.sampled_from(["", "--pilots 3", "--phase-noise 0.1", "--errors words"]),
)
def test_a_flat_link_runs_or_is_refused(scheme, tx, rx, coherence, channel, fading, more):
    link = f"--scheme {scheme} --tx {tx} --rx {rx} --coherence {coherence} {channel}"
    link += f" --fading {fading} {more}"
    done = run(f"ber {link} --snr 3 --max-bits 1 --backend generic", None)
    assert (done.returncode, "--" in complaints(done)) in [(0, False), (2, True)]


@given(
    scheme=st.sampled_from(["dsfm --tx 1", "dsfm --tx 3", "alamouti-st", "alamouti-sf", "dpsk"]),
    rx=st.integers(1, 3),
    subcarriers=st.sampled_from([12, 18, 24, 45]),
    spare=st.sampled_from([0, 3, 6, 36]),
    paths=st.integers(1, 9),
)
def test_a_clean_ofdm_link_is_the_same_in_both_domains(scheme, rx, subcarriers, spare, paths):
    fft = next(n for n in (12, 15, 18, 24, 27, 30, 45, 48, 54, 60, 81) if n >= subcarriers + spare)
    link = f"--scheme {scheme} --rx {rx} --subcarriers {subcarriers} --fft {fft}"
    link += f" --profile uniform:{paths} --snr 3 --max-bits 2000 --min-frame-errors 0"
    a, b = (ber(f"{link} --domain {domain}")["points"][0] for domain in ("freq", "time"))
    assert abs(a["bit_errors"] - b["bit_errors"]) <= 6  # one near-tie


def test_only_a_near_name_is_suggested():
    refused("ber --scheme wely", "did you mean weyl?")
    assert "did you mean" not in run("ber --scheme quadrature", 2).stderr
