"""Standard profiles, the line of sight and correlation."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import diffmimo as dm
from support import (
    BACKENDS,
    BACKENDS_BY_SPEED,
    DATA,
    INFO,
    assert_agrees,
    ber,
    counts,
    link_of,
    point,
    refused,
    run,
    table,
    unsanitized,
)

BRIEF = "--snr 5 --max-bits 2e4"


@unsanitized
@pytest.mark.parametrize("backend", BACKENDS_BY_SPEED)
@pytest.mark.parametrize("row", table("expected-channels.csv"), ids=lambda row: row["arguments"])
def test_agrees_with_an_independent_simulation(row, backend):
    if "--tx 8" in row["arguments"] and backend in ("ref", "shim"):
        pytest.skip("it is slow there; `check` holds both to the same frames of such links")
    errors = 100 if backend in ("ref", "shim") else 2000
    p = point(f"{link_of(row)} --min-frame-errors {errors}", backend)
    assert_agrees(p, float(row["ber"]), float(row["standard_error"]))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "link",
    [
        "--channel step --coherence 8",
        "--doppler 1e-5 --coherence 8 --los-doppler -1",
        "--profile uniform:1 --subcarriers 4 --fft 8 --domain time",
    ],
)
def test_binary_dpsk_meets_the_rician_closed_form(link, backend):
    k, snr = 10**0.6, 10**0.8
    p = point(f"--scheme dpsk {link} --k-factor 6dB --snr 8 --min-frame-errors 1000", backend)
    assert_agrees(p, (1 + k) / (2 * (1 + k + snr)) * math.exp(-k * snr / (1 + k + snr)))


@unsanitized
def test_both_domains_see_one_channel():
    link = (
        "--scheme alamouti-st --rx 2 --fft 64 --profile uniform:3 --k-factor 2 --correlation medium"
    )
    link += " --doppler 0.002 --snr 6 --min-frame-errors 3000"
    in_frequency = point(link)
    assert_agrees(
        point(f"{link} --domain time --seed 2"), in_frequency["ber"], in_frequency["ber"] / 30
    )


@unsanitized
def test_the_gains_have_the_kronecker_covariance_and_a_turning_mean():
    turn = np.exp(0.7j * np.arange(3))
    rx = 0.6 ** abs(np.subtract.outer(np.arange(3), np.arange(3))) * np.outer(turn, turn.conj())
    link = dm.Link(
        tx=2, rx=3, tx_correlation=0.8, rx_correlation=rx, k_factor=1, doppler=0.01, coherence=20
    )
    frames = 40000
    gains = link.draw_channel(frames)[:, 7, 0].transpose(0, 2, 1).reshape(frames, 6)
    mean = np.sqrt(0.5) * np.exp(2j * np.pi * 0.7 * 0.01 * 2 * 7)
    scattered = (gains - mean) / np.sqrt(0.5)
    error = 1 / math.sqrt(frames)
    assert abs(scattered.mean(0)).max() < 4 * error
    measured = scattered.T @ scattered.conj() / frames
    assert abs(measured - np.kron(rx, [[1, 0.8], [0.8, 1]])).max() < 4 * error


@pytest.mark.parametrize(
    "idle",
    ["--k-factor 0", "--tx-correlation 0 --rx-correlation 0", "--correlation low", "--window 2"],
)
def test_a_setting_without_effect_leaves_the_run_and_its_version(idle):
    plain, same = ber(f"--tx 4 {BRIEF}"), ber(f"--tx 4 {BRIEF} {idle}")
    assert (counts(same), same["link"], same["version"]) == (counts(plain), plain["link"], 1)


@pytest.mark.parametrize(
    "setting",
    [
        "--k-factor 1",
        "--correlation high",
        "--window 3",
        "--coherent",
        "--scheme dsfm --profile tdl-a --delay-spread 1us",
    ],
)
def test_a_new_setting_is_version_2_and_another_link(setting):
    run(f"ber {BRIEF} {setting} --json run.json")
    assert json.loads(Path("run.json").read_text())["version"] == 2
    refused(f"ber {BRIEF} --json run.json --resume", "another link")


def test_info_lists_the_profiles_with_their_spreads():
    listed = {
        p["name"]: p.get("rms_delay_normalised") or 1e9 * p["rms_delay_s"] for p in INFO["profiles"]
    }
    expected = {
        "tdl-a": 1,
        "tdl-b": 1,
        "tdl-c": 1,
        "tdl-d": 0.994,
        "tdl-e": 1,
        "tdla30": 30,
        "tdlb100": 100.4,
    }
    expected |= {"tdlc300": 300.3, "epa": 43.1, "eva": 356.7, "etu": 990.9, "itu-pedestrian-a": 46}
    expected |= {"itu-pedestrian-b": 633.4, "itu-vehicular-a": 370.4, "itu-vehicular-b": 4001.4}
    assert {name: listed[name] for name in expected} == pytest.approx(expected, rel=1.5e-3)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("EVA", "eva"),
        ("TDL-C300", "tdlc300"),
        ("'ITU Vehicular A'", "itu-vehicular-a"),
        ("PedB", "itu-pedestrian-b"),
    ],
)
def test_names_are_taken_as_people_type_them(typed, name):
    assert counts(ber(f"--scheme dsfm --profile {typed} {BRIEF}")) == counts(
        ber(f"--scheme dsfm --profile {name} {BRIEF}")
    )


def test_a_file_keeps_a_name_that_has_become_a_profile_s():
    Path("eva").write_text("delay_ns,power\n0,1\n")
    assert ber(f"--scheme dsfm --profile eva {BRIEF}")["link"]["powers"] == [1]


def test_a_profile_s_own_line_of_sight_and_normalised_delays_are_read():
    def link(options):
        return ber(f"--scheme dsfm {BRIEF} --profile {options}")["link"]

    row = link(DATA / "inputs" / "los-row.tsv")
    assert (row["delays_s"], row["direct_share"]) == ([0, 5e-8], pytest.approx(1 / (1 + 10**-1.2)))
    scaled, good = (
        link(f"{DATA}/inputs/profile.json --delay-spread 100ns"),
        link(DATA / "inputs" / "good.csv"),
    )
    assert (scaled["delays_s"], scaled["powers"]) == (good["delays_s"], good["powers"])
    share = link("TDL-D --delay-spread 30ns")["direct_share"]
    assert 10 * math.log10(share / (1 - share)) == pytest.approx(13.3)


@pytest.mark.parametrize("typed", ["mediumA", "MEDIUM_A", "'Medium A'"])
def test_a_level_of_correlation_is_taken_as_people_spell_it(typed):
    assert (
        ber(f"--correlation {typed} {BRIEF}")["link"]
        == ber(f"--correlation medium-a {BRIEF}")["link"]
    )


@pytest.mark.parametrize(
    ("options", "warned"),
    [
        ("--rx-correlation 0.9", True),
        ("--tx-correlation 0.9 --rx 2", True),
        ("--correlation high", True),
        ("--correlation high --rx 2", False),
    ],
)
def test_a_correlation_on_one_antenna_is_warned_of(options, warned):
    assert ("has no effect" in run(f"ber --scheme dpsk {options} {BRIEF}").stderr) == warned


def test_a_frame_that_is_shortened_says_so():
    by_default = run(f"ber --doppler 0.05 {BRIEF}")
    assert "shortened to 40 symbols" in by_default.stdout and "shortened" not in by_default.stderr
    assert "frames of 40 symbols" in run(f"ber --doppler 0.05 --coherence 900 {BRIEF}").stderr
    remembering = run(f"ber --doppler 0.05 --coherence 900 --window 4 {BRIEF}").stderr
    assert "the BER is that of the shorter frame" in remembering
    assert "shortened" not in run(f"ber --doppler 0.005 {BRIEF}").stdout


def test_antennas_that_are_all_alike_have_no_diversity():
    p = point("--scheme dpsk --rx 4 --rx-correlation 1 --channel step --coherence 4 --snr 30")
    assert p["ber"] > 1e-4  # four independent ones would have 2e-12


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--scheme dsfm --profile tdl-a", ["--delay-spread"]),
        ("--scheme dsfm --profile eva --delay-spread 100ns", ["--delay-spread", "of its own"]),
        ("--scheme dsfm --profile tdl-a --delay-spread 100", ["--delay-spread", "ns"]),
        (
            "--scheme dsfm --profile tdl-d --delay-spread 1us --k-factor 3",
            ["--k-factor", "of its own"],
        ),
        ("--k-factor -1", ["--k-factor", "dB"]),
        ("--los-doppler 0.5 --doppler 0.01", ["--los-doppler", "--k-factor"]),
        ("--tx-correlation 1.5", ["--tx-correlation", "0 to 1"]),
        ("--rx 2 --rx-correlation high", ["neither a number", "for --correlation"]),
        ("--correlation high --rx-correlation 0.5", ["both ends"]),
        ("--window 5 --coherent", ["--window", "--coherent"]),
        ("--window 5 --tx 8 --coherence 24", ["--window", "no data"]),
        ("--scheme dsfm --window 3", ["--window does not apply"]),
        ("--scheme dpsk --profile epa --window 3", ["dpsk without --profile"]),
    ],
)
def test_settings_that_do_not_go_together_are_refused(options, words):
    refused(f"ber {options}", *words)
