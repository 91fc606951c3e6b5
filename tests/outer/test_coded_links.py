"""Links with --ldpc and --information: their figures, their sums and their files."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

from parity_checks import write_standards
from support import (
    BACKENDS_BY_SPEED,
    ber,
    for_rows,
    link_of,
    load,
    point,
    refused,
    run,
    table,
    unsanitized,
)

AWGN = "--scheme dpsk --channel awgn --coherent --coherence 648"
CODED = "--scheme dsfm --subcarriers 32 --prune --ldpc nr:40,100 --span 9 --information --snr 3,6"
# The frames, and those in error, that AFF3CT's references give for layered sum-product decoding
# of BPSK.
AFF3CT = [
    ("wimax-576-288", 100, 1.0, 272, 132),
    ("wimax-576-288", 100, 1.5, 1079, 113),
    ("wimax-576-288", 100, 2.0, 8702, 101),
    pytest.param("wimax-576-288", 100, 2.5, 228035, 100, marks=pytest.mark.slow),
    ("wifi-648-540", 20, 3.0, 266, 113),
    ("wifi-648-540", 20, 3.75, 4402, 100),
    pytest.param("wifi-648-540", 20, 4.25, 88375, 100, marks=pytest.mark.slow),
]


def error_of(p, key):
    """A figure's standard error, from the side of its interval that has no allowance."""
    return min(p[key] - p[f"{key}_low"], p[f"{key}_high"] - p[key]) / 1.96


def without_times(result):
    return [{key: p[key] for key in p.keys() - {"seconds"}} for p in result["points"]]


@unsanitized
@pytest.mark.parametrize("rng", ["philox", "fast"])
@for_rows(table("expected-soft.csv"))
def test_the_information_is_that_of_an_independent_simulation(row, rng):
    p = point(f"{link_of(row)} --precision 0.5% --rng {rng}")
    assert p["stop"] == "precision"
    assert p["information_high"] - p["information_low"] <= 0.01 * p["information"]
    tolerance = 4 * math.hypot(error_of(p, "information"), float(row["standard_error"]))
    assert abs(p["information"] - float(row["value"])) <= tolerance


def assert_is_reached(link, axis, db, bler, its_error):
    """Our block error rate is no higher with 0.3 dB more, and is no lower with 0.1 dB less."""
    write_standards()
    less, more = ber(f"{link} {axis} {db - 0.1},{db + 0.3} --min-frame-errors 60 --rng fast")[
        "points"
    ]
    assert more["bler"] <= bler
    assert less["bler"] >= bler - 2 * math.hypot(error_of(less, "bler"), its_error)


@unsanitized
@for_rows(table("expected-coded.csv"))
def test_the_block_error_rate_is_near_that_of_exact_decoding(row):
    expected = [float(row[key]) for key in ("snr_db", "value", "standard_error")]
    assert_is_reached(row["arguments"], "--snr", *expected)


@unsanitized
@pytest.mark.parametrize(("code", "iterations", "ebn0_db", "frames", "errors"), AFF3CT)
def test_the_block_error_rate_is_near_aff3ct_s(code, iterations, ebn0_db, frames, errors):
    link = f"{AWGN} --ldpc ldpc/{code}.alist --iterations {iterations} --max-bits 3e8"
    assert_is_reached(link, "--ebn0", ebn0_db, errors / frames, math.sqrt(errors) / frames)


@unsanitized
@pytest.mark.slow
def test_bytes_bring_no_floor_above_aff3ct_s_lowest_point():
    write_standards()
    link = f"{AWGN} --coherence 576 --ldpc ldpc/wimax-576-288.alist --iterations 100 --rng fast"
    p = point(f"{link} --ebn0 3.3 --max-bits 1e9")
    assert p["bler_high"] < 100 / 5503511


@unsanitized
@pytest.mark.parametrize("code", ["nr:288,576", "nr:100,500", "ldpc/wifi-648-540.alist"])
def test_a_fading_link_has_no_errors_at_a_high_snr(code):
    write_standards()
    link = f"--scheme alamouti --rate 2 --doppler 0.03 --ldpc {code} --span 30"
    uncoded = point("--scheme alamouti --rate 2 --doppler 0.03 --snr 60")
    assert uncoded["ber"] > 1e-3  # so the decoder has errors to mend, whose LLRs are large
    for p in ber(f"{link} --snr 30,60,100 --max-bits 3e6")["points"]:
        assert p["block_errors"] == 0


def test_where_the_llrs_say_nothing_every_block_is_wrong():
    p = point("--scheme dpsk --ldpc nr:40,100 --information --snr -100")
    assert p["bler"] == 1 and abs(p["ber"] - 0.5) < 4 * 0.5 / math.sqrt(p["bits"])
    assert abs(p["information"]) < 1e-6


def test_a_trial_has_as_many_codewords_as_fit_and_the_code_s_share_of_the_rate():
    plain = ber("--scheme dsfm --snr 0 --max-bits 1")["link"]
    for span, frames, blocks in (("", 3, 1), ("--span 5", 5, 2)):
        result = ber(f"--scheme dsfm --ldpc nr:100,300 {span} --snr 0 --max-bits 1")
        link, (p,) = result["link"], result["points"]
        assert (link["span"], link["iterations"], link["blocks_per_frame"]) == (frames, 20, blocks)
        assert link["rate"] == pytest.approx(plain["rate"] / 3) and result["version"] == 3
        assert (p["blocks"], p["bits"]) == (16 * blocks, 1600 * blocks)
        assert p["bler"] == p["block_errors"] / p["blocks"] and 1 <= p["mean_iterations"] <= 20


def test_information_changes_no_count():
    for link in ("--tx 4 --window 3 --snr 0", "--scheme dsfm --ldpc nr:40,100 --snr 4"):
        plain, measured = point(f"{link} --form staged"), point(f"{link} --information")
        assert all(measured[key] == plain[key] for key in plain.keys() - {"seconds"})


def test_the_frames_of_a_trial_take_consecutive_gains():
    """Every other channel is dead, so each trial of two frames has half of its bits erased."""
    gains = np.ones((16, 101, 1, 1), complex)
    gains[::2] = 0
    np.save("gains.npy", gains)
    p = point(
        "--scheme dpsk --gains gains.npy --ldpc nr:40,200 --information --snr 20 --max-bits 2e4"
    )
    assert p["bler"] == 0 and abs(p["information"] - 0.5) < 0.2


def test_threads_shards_and_a_resume_change_no_digit():
    whole = "--min-frame-errors 0 --max-bits 2e5"
    expected = without_times(ber(f"{CODED} {whole} --threads 1"))
    assert without_times(ber(f"{CODED} {whole} --threads 5")) == expected
    run(f"ber {CODED} {whole} --max-bits 3e4 --json run.json")
    run(f"ber {CODED} {whole} --json run.json --resume")
    assert without_times(load("run.json")) == expected
    for index in range(3):
        run(f"ber {CODED} --max-bits 2e5 --shard {index}/3 --json shard-{index}.json")
    run("merge shard-0.json shard-1.json shard-2.json --json merged.json")
    assert without_times(load("merged.json")) == expected


@pytest.mark.parametrize("backend", BACKENDS_BY_SPEED)
def test_every_back_end_finds_the_same_information_and_nearly_the_same_blocks(backend):
    short = f"{CODED} --snr 5 --min-frame-errors 0 --max-bits 5e3"
    ours, usual = point(short, backend), point(short)
    assert ours["information"] == pytest.approx(usual["information"], abs=1e-5)
    assert usual["block_errors"] > 20
    assert abs(ours["block_errors"] - usual["block_errors"]) <= (12 if backend == "ref" else 1)


@unsanitized
@pytest.mark.slow
@pytest.mark.parametrize(
    ("link", "key"),
    [
        ("--scheme dpsk --channel step --information --snr 15", "information"),
        ("--scheme dpsk --information --snr -10", "information"),
        ("--scheme dpsk --channel step --ldpc nr:20,50 --snr 15", "bler"),
    ],
)
def test_the_intervals_cover(link, key):
    truth = point(f"{link} --precision 0.1% --max-bits 3e7 --seed 1000")[key]
    short = f"{link} --min-frame-errors 0 --max-bits 6e4 --threads 1"
    points = [point(f"{short} --seed {seed}") for seed in range(100)]
    covered = sum(p[f"{key}_low"] <= truth <= p[f"{key}_high"] for p in points)
    assert covered >= 95 - 4 * math.sqrt(100 * 0.95 * 0.05)


def test_precision_ends_a_coded_point_by_its_block_error_rate():
    p = point("--scheme dsfm --ldpc nr:100,300 --snr 5 --precision 5%")
    assert p["stop"] == "precision"
    assert 0.04 < (p["bler_high"] - p["bler_low"]) / (2 * p["bler"]) <= 0.05


def test_llrs_that_are_far_from_the_truth_give_a_negative_information_or_a_warning():
    link = "--scheme dpsk --channel step --frequency-offset 0.4 --information"
    near, far = ber(f"{link} --snr 20,80")["points"]
    assert near["information_high"] < -50 and "warning" not in near
    assert "lower than stated" in far["warning"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--span 3", "--span only applies with --ldpc"),
        ("--iterations 3", "--iterations only applies with --ldpc"),
        ("--ldpc nr:288,576 --span 2", "it takes at least 3"),
        ("--ldpc nr:288,576 --span 30000", "the limit is 4194304"),
        ("--ldpc nr:288,576 --iterations 1001", "--iterations"),
        ("--ldpc nr:288,576 --errors words", "--errors words does not apply"),
        ("--scheme cyclic --code 120:1,43 --information", "has no bits"),
        ("--scheme cyclic --code 120:1,43 --ldpc nr:288,576", "has no bits"),
        ("--information --method importance", "--information"),
        ("--ldpc nr:288,576 --union-bound", "--ldpc"),
    ],
)
def test_what_does_not_apply_is_refused(options, cause):
    refused(f"ber {options} --snr 0", cause)


@pytest.mark.parametrize("change", ["--ldpc nr:40,104", "--span 10", "--iterations 5"])
def test_a_run_does_not_resume_with_another_outer_code(change):
    run(f"ber {CODED} --max-bits 1 --json run.json")
    refused(f"ber {CODED} {change} --json run.json --resume", "another link")


@pytest.mark.parametrize(
    "counter", ["iterations", "squared_block_errors", "loss", "squared_loss_low"]
)
def test_the_checksum_covers_the_new_counters(counter):
    run(f"ber {CODED} --snr 3 --max-bits 1 --json run.json")
    value, text = load("run.json")["points"][0][counter], Path("run.json").read_text()
    Path("run.json").write_text(text.replace(f'"{counter}": {value}', f'"{counter}": {value + 1}'))
    refused(f"ber {CODED} --json run.json --resume", "damaged")


def test_the_table_and_the_csv_have_every_measure():
    printed = run(f"ber {CODED} --json run.json --csv run.csv").stdout
    assert all(word in printed for word in ("BLER", "information", "iterations", "per trial"))
    with open("run.csv") as file:
        rows = list(csv.DictReader(file))
    keys = ["ber", "blocks", "block_errors", "bler", "bler_low", "bler_high", "mean_iterations"]
    keys += ["information", "information_low", "information_high"]
    for row, p in zip(rows, load("run.json")["points"], strict=True):
        assert [float(row[key]) for key in keys] == [p[key] for key in keys]
        assert f"{p['bler']:.3e}" in printed and f"{p['information']:.5f}" in printed
