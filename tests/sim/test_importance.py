"""Importance sampling, and the union bound."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import betainc

import diffmimo as dm
from support import (
    BACKENDS,
    DATA,
    assert_agrees,
    ber,
    link_of,
    load,
    point,
    refused,
    run,
    standard_error,
    table,
    unsanitized,
)

SAMPLE = "--method importance"
UNEVEN = DATA / "codebooks" / "random-3x3-32.npy"


def digits(result):
    return [{key: value for key, value in p.items() if key != "seconds"} for p in result["points"]]


@unsanitized
@pytest.mark.parametrize("row", table("expected-deep.csv"), ids=lambda row: row["arguments"])
def test_agrees_with_an_independent_estimate(row):
    p = point(f"{link_of(row)} {SAMPLE} --union-bound")
    assert_agrees(p, float(row["ber"]), float(row["standard_error"]))
    assert p["stop"] == "precision" and p["ber_high"] - p["ber_low"] <= 0.04 * p["ber"]
    assert p["ber"] - 4 * standard_error(p) <= p["union_bound"] < 1.2 * p["ber"]


@pytest.mark.parametrize("backend", BACKENDS)
def test_every_back_end_draws_the_same_samples(backend):
    link = f"--tx 4 --k-factor 2 --correlation medium-a --snr 20 {SAMPLE} --max-bits 4e4"
    assert point(link, backend)["ber"] == pytest.approx(point(link, "generic")["ber"], rel=1e-3)


@unsanitized
@pytest.mark.parametrize(
    "link",
    [
        "weyl --tx 2 --coherence 8 --half-width 2 --snr 40",
        "weyl --tx 8 --rate 2 --snr 3",
        "weyl --tx 4 --k-factor 4 --doppler 0.003 --snr 9",
        "weyl --tx 4 --rate 2 --rx 2 --coherent --snr 10",
        "cyclic --tx 3 --rx 2 --rx-correlation 1 --tx-correlation 0.9 --snr 20",
        "alamouti --rate 3 --channel step --snr 25",
        "dpsk --rate 2 --doppler 0.03 --snr 35",
        "dpsk --rx 3 --channel step --coherence 4 --snr 18",
        f"unitary --codebook {UNEVEN} --rx 2 --k-factor 5 --doppler 0.004 "
        "--correlation medium-a --snr 14",
        "dpsk --profile eva --rate 2 --doppler 0.02 --k-factor 4 --snr 20",
        "dsfm --bandwidth 20MHz --prune --snr 15",
        "dsfm --bandwidth 4MHz --order greedy --snr 40",
        "dsfm --coherent --profile two-ray:5us --snr 12",
        "alamouti-st --doppler 0.02 --rx 2 --correlation medium --k-factor 2 --snr 10",
        "alamouti-sf --doppler 0.03 --profile tdl-d --delay-spread 50ns "
        "--tx-correlation 0.6 --snr 12",
    ],
)
def test_agrees_with_counting(link):
    counted = point(f"--scheme {link} --min-frame-errors 1000")
    sampled = point(f"--scheme {link} {SAMPLE} --precision 5%")
    assert_agrees(sampled, counted["ber"], standard_error(counted))


def repetition(snr_db, branches):
    return betainc(branches, branches, 0.5 / (1 + 10 ** (snr_db / 10)))


def rician(snr_db, k):
    snr = 10 ** (snr_db / 10)
    return (1 + k) / (2 * (1 + k + snr)) * math.exp(-k * snr / (1 + k + snr))


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ("dpsk --snr -10", repetition(-10, 1)),
        ("dpsk --rx 4 --snr 77", repetition(77, 4)),
        ("cyclic --code 2:1,1,1 --rx 8 --snr 42", repetition(42, 24)),
        ("dpsk --k-factor 100 --snr 24", rician(24, 100)),
    ],
)
def test_two_words_have_their_closed_form(link, expected):
    p = point(f"--scheme {link} --channel step {SAMPLE} --union-bound")
    assert_agrees(p, expected)
    assert p["union_bound"] == pytest.approx(expected, rel=1e-5)


def one_bad_step():
    """A DSFM link whose order has one bad step: half way along, one lane jumps a little."""
    order = np.arange(128).reshape(4, 32).T.copy()
    order[16:, 0] = order[:15:-1, 0]
    return dm.Link(scheme="dsfm", order=order, rx=2, bandwidth="250kHz")


def one_close_pair():
    words = np.load(UNEVEN)
    words[17] = words[4] @ np.diag(np.exp([0.1j, 0.15j, -0.1j]))
    return dm.Link(scheme="unitary", codebook=words, rx=2, channel="step")


@unsanitized
@pytest.mark.parametrize(
    "link",
    [lambda: dm.Link(scheme="dpsk", rx=3, channel="step"), one_bad_step, one_close_pair],
    ids=["closed form", "order", "codebook"],
)
@pytest.mark.slow
def test_the_interval_covers_the_truth(link):
    made = link()
    truth = made.ber(40, method="importance", precision=0.004, seed=1000).ber[0]
    runs = [
        made.ber(40, method="importance", precision=0.1, seed=seed, threads=1)
        for seed in range(200)
    ]
    assert sum(r.ber_low[0] <= truth <= r.ber_high[0] for r in runs) >= 180


@pytest.mark.parametrize("method", ["importance", "auto"])
def test_threads_shards_and_a_resume_change_no_digit(method):
    link = f"--scheme dsfm --subcarriers 32 --snr 0,30 --method {method} --union-bound"
    whole = ber(f"{link} --threads 1 --precision 3%")
    assert [p["method"] for p in whole["points"]] == [
        "count" if method == "auto" else method,
        "importance",
    ]
    assert digits(ber(f"{link} --threads 3 --precision 3%")) == digits(whole)
    run(f"ber {link} --max-bits 2e4 --json run.json")
    run(f"ber {link} --precision 3% --json run.json --resume")
    assert digits(load("run.json")) == digits(whole)
    for index in range(3):
        run(f"ber {link} --max-bits 1e5 --shard {index}/3 --json {index}.json")
    run("merge 0.json 1.json 2.json --json merged.json")
    to_the_cap = ber(f"{link} --max-bits 1e5 --precision 0.01%")
    assert digits(load("merged.json")) == digits(to_the_cap)


@unsanitized
def test_a_sampled_point_has_no_counters_anywhere():
    run("ber --scheme dpsk --rx 2 --snr 0,40 --method auto --union-bound --json a.json --csv a.csv")
    result = load("a.json")
    assert (
        result["version"] == 2 and not {"frames", "bits", "bit_errors"} & result["points"][1].keys()
    )
    run("report a.json --csv report.csv --figures figures")
    for name in ("a.csv", "report.csv"):
        with open(name) as file:
            counted, sampled = csv.DictReader(file)
        assert (counted["method"], sampled["method"], sampled.get("bit_errors", "")) == (
            "count",
            "importance",
            "",
        )
        assert float(sampled["union_bound"]) == pytest.approx(float(sampled["ber"]), rel=0.05)
    assert "sampled" in Path("figures/ber-1.svg").read_text()
    run(f"ber --scheme dpsk --rx 2 --snr 0,40 {SAMPLE} --seed 2 --json b.json")
    assert "2 agrees" in run("compare a.json b.json").stdout
    refused("ber --scheme dpsk --rx 2 --snr 40 --json a.json --resume", "--method importance")
    Path("a.json").write_text(Path("a.json").read_text().replace('"exponent": -', '"exponent": -1'))
    refused("merge a.json", "checksum")


def test_a_point_says_what_it_cannot_hold():
    done = run(f"ber --scheme dpsk --rx 64 --channel step --snr 100 {SAMPLE} --json a.json")
    (p,) = load("a.json")["points"]
    assert (
        "< 1.00e-300" in done.stdout
        and "below 1e-300" in done.stderr
        and (p["stop"], p["ber"]) == ("underflow", 1e-300)
    )


def test_a_bias_from_single_precision_is_warned_of():
    fine, biased = ber(f"--rate 2 --channel step --snr 55,70 {SAMPLE} --union-bound")["points"]
    assert_agrees(fine, fine["union_bound"])
    assert biased["ber"] > 1.2 * biased["union_bound"] and "single-precision" in biased["warning"]
    assert "warning" not in fine


@pytest.mark.parametrize("link", ["--scheme alamouti-sf --domain time", "--window 3"])
def test_where_it_does_not_apply_counting_is_named(link):
    refused(f"ber {link} {SAMPLE}", "--method count")
    refused(f"ber {link} --union-bound", "--method count")
    assert point(f"{link} --method auto --snr 0 --precision 10%")["method"] == "count"


def test_limits_of_the_other_method_are_refused():
    refused(f"ber {SAMPLE} --min-frame-errors 5", "--precision")
    refused(f"ber {SAMPLE} --precision 2", "%")
    refused(f"ber {SAMPLE} --precision 2% --shard 0/2 --max-bits 1e6", "--shard")


def test_a_counted_point_with_few_errors_is_mentioned_once():
    notes = run("ber --snr 0,50,60 --max-bits 1e5").stderr.splitlines()
    assert len(notes) == 1 and "2 points" in notes[0] and "--method importance" in notes[0]
