"""Word errors, and codes whose number of words is no power of two."""

import csv
from pathlib import Path

import numpy as np
import pytest

import diffmimo as dm
from support import (
    BACKENDS,
    CODEBOOKS,
    assert_agrees,
    ber,
    counts,
    load,
    point,
    random_words,
    rate_of,
    refused,
    run,
    standard_error,
    strict_json,
    unsanitized,
)

SL2 = CODEBOOKS / "sl2-f5-120.npy"
CAPPED = "--min-frame-errors 0 --max-bits"


@pytest.mark.parametrize("method", ["count", "importance"])
def test_a_point_of_word_errors_has_no_member_named_for_bits(method):
    done = ber(f"--tx 4 --errors words --snr 0 --method {method} --max-bits 1e4 --csv words.csv")
    (p,) = done["points"]
    assert done["version"] == 3 and 0 < p["wer_low"] < p["wer"] < p["wer_high"] < 1
    assert not [key for key in p if "bit" in key or key.startswith("ber")]
    (row,) = csv.DictReader(Path("words.csv").read_text().splitlines())
    assert float(row["wer"]) == p["wer"] and row["word_errors"] == str(p.get("word_errors", ""))


@pytest.mark.parametrize("link", ["--tx 4", "--scheme dsfm --bandwidth 20MHz --prune"])
def test_wrong_words_are_those_of_the_frames_with_wrong_bits(link):
    bits, words = (point(f"{link} --snr 2 {CAPPED} 3e4 --errors {e}") for e in ("bits", "words"))
    assert (words["frame_errors"], 4 * words["words"]) == (bits["frame_errors"], bits["bits"])
    assert words["word_errors"] < bits["bit_errors"] < 4 * words["word_errors"]
    assert words["wer"] == words["word_errors"] / words["words"]


def test_counting_bits_by_name_is_the_link_without_the_option():
    assert ber("--errors bits --max-bits 1 --snr 0")["link"] == ber("--max-bits 1 --snr 0")["link"]


@unsanitized
@pytest.mark.parametrize(
    "link",
    [
        "--scheme alamouti --rate 2 --errors words --snr 3",
        "--scheme alamouti-st --code 7:1,2,4 --snr 2",
        "--scheme alamouti-sf --code 6:1,5 --coherent --snr 3",
        "--scheme dsfm --code 21:1,4,16,2 --snr 10",
        "--scheme cyclic --code 63:1,17,26 --coherent --snr 12",
        f"--scheme unitary --codebook {SL2} --tx-correlation 0.7 --coherence 600 --snr 20",
    ],
)
def test_sampled_word_errors_are_the_counted_ones(link):
    counted = point(f"{link} --min-frame-errors 3000")
    sampled = point(f"{link} --method importance --precision 3% --union-bound")
    assert_agrees(sampled, rate_of(counted), standard_error(counted))
    assert sampled["union_bound"] > counted["wer"] - 4 * standard_error(counted)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    "link",
    [
        "--scheme cyclic --code 3:1",
        "--scheme cyclic --code 1001:1,14,77 --window 3",
        "--scheme alamouti-st --code 63:1,17,26 --subcarriers 6",
        "--scheme dsfm --code 12:1,5 --pilots 2 --subcarriers 32",
        f"--scheme unitary --codebook {SL2} --pilots 3",
    ],
)
def test_no_word_is_wrong_without_noise_and_all_but_one_in_l_are_without_signal(link, backend):
    still = "--channel step --coherence 12" if "subcarriers" not in link else ""
    done = ber(f"{link} {still} --snr -100,100 {CAPPED} 5e3", backend)
    deaf, clean = done["points"]
    guessed = 1 / done["link"]["code_size"]
    assert abs(1 - deaf["wer"] - guessed) < 4 * (guessed / deaf["words"]) ** 0.5 + 1 / deaf["words"]
    assert clean["word_errors"] == 0 and "bits_per_word" not in done["link"]


@unsanitized
def test_every_word_is_sent_equally_often():
    """Only the last of three words is too close to another to be told from it."""
    np.save("three.npy", np.exp(1j * np.array([np.pi, 0, 1e-3])).reshape(3, 1, 1))
    link = "--scheme unitary --codebook three.npy --channel awgn --snr 20"
    p = point(f"{link} {CAPPED} 1e5")
    assert_agrees(p, 2 / 3 * 0.497)


def test_the_rate_is_that_of_the_words_information():
    link = ber("--scheme cyclic --code 120:1,43 --ebn0 10 --max-bits 1")["link"]
    assert link["rate"] == pytest.approx(np.log2(120) / 2) and link["errors"] == "words"


def test_word_errors_resume_and_merge_and_do_not_mix_with_bits():
    link = "--scheme cyclic --code 120:1,43 --snr 15 --min-frame-errors 0"
    whole = counts(ber(f"{link} --max-bits 2e5"))
    run(f"ber {link} --max-bits 2e4 --json resumed.json")
    run(f"ber {link} --max-bits 2e5 --json resumed.json --resume")
    for shard in range(2):
        run(f"ber {link} --max-bits 2e5 --shard {shard}/2 --json shard-{shard}.json")
    assert "WER" in run("merge shard-0.json shard-1.json --json merged.json").stdout
    assert counts(load("resumed.json")) == counts(load("merged.json")) == whole
    run("ber --snr 0 --json bits.json")
    refused("ber --snr 0 --json bits.json --resume --errors words", "another link", "errors")


@unsanitized
def test_compare_and_report_take_word_errors():
    for name, errors in {"a": "words", "b": "words --seed 2", "bits": "bits"}.items():
        run(f"ber --snr 0,4 --errors {errors} --json {name}.json")
    assert "agrees   WER" in run("compare a.json b.json").stdout
    refused("compare a.json bits.json", "word error rate", "bit error rate")
    run("report a.json bits.json --csv all.csv")
    assert all(f"{kind} error rate" in Path("report.html").read_text() for kind in ("Bit", "Word"))
    rows = list(csv.DictReader(Path("all.csv").read_text().splitlines()))
    assert [(bool(row["wer"]), bool(row["ber"])) for row in rows] == [(True, False)] * 2 + [
        (False, True)
    ] * 2


def test_ber_runs_the_code_that_design_code_prints():
    code = strict_json(run("design code --tx 3 --size 63 --json -").stdout)["code"]
    assert point(f"--scheme cyclic --code {code} --snr 10")["word_errors"] > 0


def test_the_group_of_120_words_has_its_known_diversity_product():
    measured = strict_json(run(f"design code --codebook {SL2} --json -").stdout)
    assert (measured["size"], round(measured["diversity_product"], 4)) == (120, 0.3090)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--code 120:1,43 --errors bits", ["--errors bits", "120 words"]),
        ("--code 63:3,21", ["multiples of 3", "0 and 21"]),
        ("--code 12:2,4", ["even", "0 and 6"]),
        ("--code 120:1,43 --rate 3", ["--rate", "3.45"]),
    ],
)
def test_a_code_that_cannot_be_meant_is_refused(arguments, words):
    refused(f"ber --scheme cyclic {arguments}", *words)


@unsanitized
@pytest.mark.parametrize(
    "make",
    [lambda: dm.Code.cyclic(63, [1, 17, 26]), lambda: dm.Code.from_matrices(random_words(100, 3))],
)
def test_python_encodes_and_detects_with_a_code_of_any_size(make):
    code = make()
    words = np.arange(len(code))
    received = code.encode(words) @ dm.gaussian((3, 2), seed=1)
    assert code.detect(received[:-1], received[1:]).tolist() == words.tolist()
    assert (code.bits, len(code.matrices), code.rate) == (0, len(code), np.log2(len(code)) / 3)
    with pytest.raises(ValueError, match="no bits"):
        code.llrs(received[:-1], received[1:], 1)
    with pytest.raises(ValueError, match="whole numbers from 0"):
        code.encode([len(code)])


@unsanitized
def test_a_curve_has_the_columns_of_what_it_counts():
    reports = []
    curve = dm.Link(scheme="cyclic", code=dm.Code.cyclic(120, [1, 43])).ber(
        15, progress=reports.append
    )
    assert curve.wer == curve.word_errors / curve.words == reports[-1].wer and np.isnan(curve.ber)
    assert "wer" in curve.to_dict() and "ber" not in curve.to_dict() and "WER" in repr(curve)
    curve.save("curve.json")
    assert dm.load("curve.json").wer == curve.wer
