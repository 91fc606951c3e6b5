"""Fading in every symbol, oscillators, pilots, a channel without fading, and coherent OFDM."""

import math

import numpy as np
import pytest
from scipy.special import erfc, j0

from support import (
    BACKENDS,
    assert_agrees,
    ber,
    complaints,
    counts,
    for_rows,
    link_of,
    point,
    rate_of,
    refused,
    run,
    standard_error,
    table,
    unsanitized,
)

EXPECTED = table("expected-real.csv")
ERRORS = "--min-frame-errors 3000"


def assert_agrees_with_row(p, row):
    assert row["field"] in p
    assert_agrees(p, float(row["value"]), float(row["standard_error"]))


def assert_same_rate(first, second):
    assert_agrees(first, rate_of(second), standard_error(second))


@unsanitized
@pytest.mark.parametrize("rng", ["philox", "fast"])
@for_rows(EXPECTED)
def test_an_independent_simulation_agrees(row, rng):
    assert_agrees_with_row(point(f"{link_of(row)} --min-frame-errors 1000 --rng {rng}"), row)


@unsanitized
@pytest.mark.slow
@pytest.mark.parametrize("rng", ["philox", "fast"])
@pytest.mark.parametrize("backend", BACKENDS)
@for_rows(EXPECTED)
def test_every_back_end_counts_the_errors_of_those_links(row, backend, rng):
    short = f"{link_of(row)} --snr -8 --min-frame-errors 0 --max-bits 5e3 --rng {rng}"
    got, expected = point(short, backend), point(short, "generic")
    errors = "word_errors" if row["field"] == "wer" else "bit_errors"
    assert expected[errors] > 100 and got["frames"] == expected["frames"]
    assert abs(got[errors] - expected[errors]) <= 8  # one near-tie


NOT_SAMPLED = ("--window", "--phase-noise", "--pilots")


@unsanitized
@for_rows(EXPECTED)
def test_sampling_and_the_bound_agree_or_refuse_by_name(row):
    sampled = f"{link_of(row)} --method importance --precision 5%"
    if obstacles := [option for option in NOT_SAMPLED if option in row["arguments"]]:
        refused(f"ber {sampled}", obstacles[0])
        assert point(f"{link_of(row)} --method auto --max-bits 1")["method"] == "count"
        return
    assert_agrees_with_row(point(sampled), row)


# ---- Fading in every symbol ----


@unsanitized
@pytest.mark.parametrize("receiver", ["", "--coherent", "--k-factor 2 --tx-correlation 0.6"])
def test_alamouti_is_the_same_link_as_on_one_path_of_ofdm(receiver):
    both = f"--doppler 0.03 --snr 14 {receiver} {ERRORS}"
    flat = point(f"--scheme alamouti --fading symbol --coherence 8 {both}")
    ofdm = point(f"--scheme alamouti-st --code 2:1 --profile uniform:1 {both}")
    assert_same_rate(flat, ofdm)


@unsanitized
def test_a_diagonal_code_cannot_tell_that_the_channel_moves_within_a_matrix():
    link = f"--scheme cyclic --tx 4 --doppler 0.02 --snr 15 {ERRORS}"
    assert_same_rate(point(f"{link} --fading symbol"), point(f"{link} --seed 2"))


@unsanitized
def test_the_ranking_of_two_codes_turns_round_when_the_channel_moves():
    link = "--rate 2 --doppler 0.02 --window 6 --snr 40 --min-frame-errors 30 --max-bits 1e9"
    held, moving = (
        [point(f"--scheme {scheme} {link} --fading {fading}") for scheme in ("alamouti", "cyclic")]
        for fading in ("matrix", "symbol")
    )
    assert held[0]["ber_high"] < held[1]["ber_low"]
    assert moving[0]["ber_low"] > 10 * moving[1]["ber_high"]


@pytest.mark.parametrize("link", ["--tx 8 --doppler 0.3 --window 3", "--tx 4 --coherence 9"])
def test_a_frame_has_the_same_matrices_in_either_fading(link):
    held, moving = (ber(f"{link} --snr 0 --max-bits 1 --fading {f}") for f in ("matrix", "symbol"))
    assert moving["link"] == held["link"] | {"fading": "symbol"}
    assert (held["version"] < 3, moving["version"]) == (True, 3)


@unsanitized
@pytest.mark.parametrize(
    "link",
    [
        "--scheme alamouti --doppler 0.04 --fading symbol --snr 25",
        "--tx 4 --rx 1 --coherence 16 --half-width 1 --fading symbol --snr 20",
        "--scheme alamouti --doppler 0.08 --fading symbol --coherent --k-factor 2 --snr 15",
        "--tx 4 --rx 1 --frequency-offset 0.02 --tx-correlation 0.8 --snr 15",
        "--scheme alamouti --rate 2 --coherence 20 --frequency-offset 0.005 --coherent --snr 15",
        "--scheme alamouti-st --code 2:1 --profile tu6 --coherent --doppler 0.1 --snr 12",
        "--scheme alamouti-sf --profile tu6 --coherent --k-factor 2 --snr 4",
        "--scheme dpsk --profile tu6 --rate 2 --coherent --snr 12",
    ],
)
def test_sampling_gives_what_counting_gives(link):
    counted = point(f"{link} {ERRORS}")
    sampled = point(f"{link} --method importance --precision 3% --union-bound")
    assert_same_rate(sampled, counted)
    assert sampled["union_bound"] > counted["ber"] - 4 * standard_error(counted)


@unsanitized
def test_the_bound_of_two_words_is_exact_where_the_sent_word_matters():
    np.save("swap.npy", np.array([np.eye(2), [[0, 1], [-1, 0]]], complex))
    link = "--scheme unitary --codebook swap.npy --doppler 0.03 --fading symbol"
    p = point(f"{link} --frequency-offset 0.03 --snr 20 --union-bound --min-frame-errors 20000")
    assert_agrees(p, p["union_bound"])


@pytest.mark.parametrize(
    ("link", "warns"),
    [
        ("--scheme alamouti --rate 2 --doppler 0.02 --window 6", True),
        ("--scheme alamouti --rate 2 --doppler 0.02 --coherent", True),
        ("--tx 4 --rx 1 --doppler 0.01 --pilots 4", True),
        ("--scheme alamouti --rate 2 --doppler 0.02 --window 6 --fading symbol", False),
        ("--scheme alamouti --rate 2 --doppler 0.02 --window 6 --fading matrix", False),
        ("--scheme alamouti --rate 2 --channel step --window 6", False),
        ("--scheme cyclic --rate 2 --doppler 0.02 --window 6", False),
        ("--scheme dpsk --doppler 0.02 --window 6", False),
        ("--tx 8", False),
        ("--tx 2", False),
    ],
)
def test_a_channel_that_is_held_warns_where_it_hides_a_floor(link, warns):
    said = complaints(run(f"ber {link} --snr 10 --max-bits 1"))
    assert ("--fading symbol" in said) == warns and bool(said) == warns


@unsanitized
def test_a_low_hidden_floor_is_warned_of_once_by_a_run_that_goes_below_it():
    link = "ber --scheme alamouti --coherent --method importance --precision 20%"
    assert complaints(run(f"{link} --snr 20")) == ""
    assert complaints(run(f"{link} --snr 20,60,70")).count("--fading symbol") == 1


# ---- Oscillators ----


@pytest.mark.parametrize("link", ["--tx 4", "--scheme dsfm", "--scheme alamouti-sf --domain time"])
def test_oscillators_at_zero_leave_the_run_as_it_is(link):
    plain, zero = (ber(f"{link} --snr 3 {o}") for o in ("", "--frequency-offset 0 --phase-noise 0"))
    assert (counts(zero), zero["link"], zero["version"]) == (counts(plain), plain["link"], 1)


@unsanitized
@pytest.mark.parametrize(("offset", "prefix"), [(0.5, 64), (-0.4, 16)])
def test_a_subcarrier_keeps_the_square_of_a_sinc_of_its_power(offset, prefix):
    """One subcarrier has no neighbours to suffer from. The offsets turn a symbol by one turn, and
    by half a turn, which makes every decision the opposite."""
    link = f"--scheme dpsk --profile uniform:1 --subcarriers 1 --fft 64 --cp {prefix} --domain time"
    p = point(f"{link} --frequency-offset {offset} --snr 10 --max-bits 4e5 --min-frame-errors 0")
    when_aligned = 0.5 / (1 + 10 * np.sinc(offset) ** 2)
    assert_agrees(p, when_aligned if offset > 0 else 1 - when_aligned)


def ofdm_dpsk_by_numpy(offset, deviation, noise_variance, frames=6000, fft=16, prefix=4):
    """The BER of binary DPSK on every subcarrier of one Rayleigh path, and its standard error."""
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (frames, 9, fft))
    bits[:, 0] = 0  # the reference is all ones
    symbols = np.fft.ifft((-1.0) ** np.cumsum(bits, axis=1))
    steps = random.normal(
        2 * np.pi * offset / fft, deviation / fft**0.5, (frames, 9 * (fft + prefix))
    )
    phases = np.cumsum(steps, axis=1).reshape(frames, 9, -1)[..., prefix:]
    gains = random.normal(size=(frames, 1, 2)).view(complex) / 2**0.5
    noise = random.normal(size=(frames, 9, 2 * fft)).view(complex) * (noise_variance / 2) ** 0.5
    y = np.fft.fft(gains * symbols * np.exp(1j * phases)) + noise
    wrong = (((y[:, 1:] * y[:, :-1].conj()).real < 0) != bits[:, 1:]).mean(axis=(1, 2))
    return wrong.mean(), wrong.std() / frames**0.5


@unsanitized
@pytest.mark.parametrize(("offset", "deviation"), [(0.12, 0), (0, 0.6), (-0.05, 0.4)])
def test_oscillators_in_the_time_domain_agree_with_numpy(offset, deviation):
    link = "--scheme dpsk --profile uniform:1 --subcarriers 16 --cp 4 --domain time --snr 25"
    p = point(f"{link} --frequency-offset {offset} --phase-noise {deviation} {ERRORS}")
    assert_agrees(p, *ofdm_dpsk_by_numpy(offset, deviation, 10**-2.5))


@unsanitized
def test_the_phase_walks_on_through_a_long_frame_that_has_a_known_channel():
    """Symbol k is wrong if the walk has then left the half turn around 0."""
    link = "--scheme dpsk --channel awgn --coherent --coherence 2001 --phase-noise 0.03 --snr 60"
    spreads = 0.03 * np.sqrt(2 * np.arange(1, 2002))
    expected = np.mean(erfc(np.pi / 2 / spreads) - erfc(3 * np.pi / 2 / spreads))
    assert_agrees(point(f"{link} {ERRORS}"), expected)


# ---- Pilots ----


def pilot_link_by_formula(matrices, spacing, moment, noise_variance):
    """The BER of BPSK on one Rayleigh gain, whose estimate weighs all of the frame's pilots."""
    pilots = np.arange(0, matrices + 1, spacing)
    words = np.setdiff1d(np.arange(pilots[-1]), pilots)
    among, toward = moment(pilots[:, None] - pilots), moment(words[:, None] - pilots)
    solved = np.linalg.solve(among + noise_variance * np.eye(len(pilots)), toward.T)
    known = np.einsum("wp,pw->w", toward, solved)
    return np.mean(1 - np.sqrt(known / (1 + noise_variance))) / 2


@unsanitized
@pytest.mark.parametrize(
    ("coherence", "doppler", "spacing"), [(23, 0.05, 4), (200, 0.004, 2), (800, 0.05, 8)]
)
def test_pilots_give_the_ber_of_the_best_linear_estimate(coherence, doppler, spacing):
    link = f"--scheme dpsk --coherence {coherence} --doppler {doppler} --pilots {spacing}"
    done = ber(f"{link} --snr 12 {ERRORS}")
    expected = pilot_link_by_formula(
        coherence, spacing, lambda lag: j0(2 * np.pi * doppler * lag), 10**-1.2
    )
    assert_agrees(done["points"][0], expected)
    assert done["link"]["rate"] == pytest.approx(1 - 1 / spacing)


@unsanitized
def test_the_estimate_follows_a_line_of_sight_that_turns():
    random, frames, times, noise_variance = np.random.default_rng(1), 40000, np.arange(25), 0.25
    lags = times[:, None] - times
    scattered, direct = (
        j0(2 * np.pi * 0.06 * lags) / 5,
        np.exp(2j * np.pi * 0.042 * times) * 0.8**0.5,
    )
    strengths, vectors = np.linalg.eigh(scattered)
    draws = random.normal(size=(2, frames, 2 * len(times))).view(complex) / 2**0.5
    gains = draws[0] @ (vectors * np.sqrt(np.maximum(strengths, 0))).T + direct
    y = gains + noise_variance**0.5 * draws[1]
    moments, is_pilot = scattered + np.outer(direct, direct.conj()), times % 8 == 0
    among = moments[is_pilot][:, is_pilot] + noise_variance * np.eye(is_pilot.sum())
    estimates = y[:, is_pilot] @ (moments[:, is_pilot] @ np.linalg.inv(among)).T
    wrong = ((y * estimates.conj()).real < 0)[:, ~is_pilot].mean(axis=1)

    link = "--scheme dpsk --coherence 24 --doppler 0.06 --k-factor 4 --pilots 8"
    p = point(f"{link} --snr {-10 * math.log10(noise_variance)} --min-frame-errors 20000")
    assert_agrees(p, wrong.mean(), wrong.std() / frames**0.5)


@pytest.mark.parametrize(
    ("link", "words", "rate"),
    [
        ("--tx 4 --channel step --coherence 44 --pilots 5", 8, 8 / 11),
        ("--tx 4 --channel sinc --coherence 44 --pilots 5", 8, 4 / 5),
        ("--scheme dsfm --pilots 5", 25, 25 / 32),
    ],
)
def test_the_rate_pays_for_the_pilots(link, words, rate):
    described = ber(f"{link} --snr 0 --max-bits 1")["link"]
    assert (described["bits_per_frame"], described["rate"]) == (4 * words, pytest.approx(rate))


@unsanitized
@pytest.mark.parametrize("extra", ["--domain time --fft 160", "--profile uniform:32 --fft 128"])
def test_dsfm_s_pilots_lie_between_the_known_channel_and_no_knowledge(extra):
    link = f"--scheme dsfm --order adjacent --snr 14 {extra} --min-frame-errors 500"
    known, estimated = point(f"{link} --coherent"), point(f"{link} --pilots 2")
    assert known["ber_high"] < estimated["ber_low"] and estimated["ber"] < 0.1


# ---- No fading, and the known channel on OFDM ----


@unsanitized
@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ("--scheme dpsk --channel awgn --snr 5", math.exp(-(10**0.5)) / 2),
        ("--scheme dpsk --channel awgn --snr 5 --coherent", erfc(10**0.25) / 2),
        ("--scheme dpsk --profile tu6 --snr 10 --coherent", (1 - math.sqrt(10 / 11)) / 2),
        (
            "--scheme dpsk --profile uniform:3 --snr 10 --coherent --domain time --doppler 0.002",
            (1 - math.sqrt(10 / 11)) / 2,
        ),
    ],
)
def test_closed_forms(link, expected):
    assert_agrees(point(f"{link} {ERRORS}"), expected)


@unsanitized
@pytest.mark.parametrize("scheme", ["alamouti-st", "alamouti-sf", "alamouti-sf --domain time"])
def test_coherent_alamouti_on_ofdm_has_two_branches_and_no_reference(scheme):
    done = ber(f"--scheme {scheme} --code 2:1 --coherent --snr 8 {ERRORS}")
    miss = (1 - math.sqrt(1 / (1 + 2 * 10**-0.8))) / 2
    assert_agrees(done["points"][0], miss**2 * (3 - 2 * miss))
    assert (done["link"]["rate"], done["version"]) == (1, 3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--scheme dsfm --fading symbol", ["--fading does not apply"]),
        ("--scheme dsfm --frequency-offset 0.1", ["--frequency-offset", "--domain time"]),
        ("--scheme alamouti-st --phase-noise 0.1", ["--phase-noise", "--domain time"]),
        ("--phase-noise -1", ["--phase-noise", "0 to 10"]),
        ("--scheme alamouti-st --pilots 4", ["--pilots does not apply", "dsfm"]),
        ("--pilots 1", ["--pilots", "from 2"]),
        ("--pilots 4 --coherent", ["--pilots", "--coherent"]),
        ("--pilots 4 --window 3", ["--window", "--pilots"]),
        ("--scheme dsfm --pilots 4 --prune", ["--prune", "--pilots"]),
        ("--pilots 101", ["no second pilot", "--coherence"]),
        ("--pilots 4 --coherence 100000", ["--pilots", "131072"]),
        ("--channel awgn --k-factor 2", ["--k-factor", "awgn"]),
        ("--channel awgn --doppler 0.1", ["--doppler", "clarke"]),
        ("--channel awgn --union-bound", ["--union-bound", "--channel awgn"]),
        (
            "--scheme dsfm --domain time --frequency-offset 0.1 --union-bound",
            ["--frequency-offset"],
        ),
    ],
)
def test_what_does_not_go_together_is_refused(arguments, words):
    refused(f"ber {arguments}", *words)
