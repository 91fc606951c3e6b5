"""The search for bit labels, and Python's searches."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest

import diffmimo as dm
from support import CODEBOOKS, load, point, random_words, refused, run, strict_json, unsanitized


def bound_of(code, snr_db, rx):
    """The union bound that `ber` finds for a code's options, on a channel that stands still."""
    link = f"{code} --rx {rx} --channel step --snr {snr_db} --union-bound --max-bits 1"
    return point(link)["union_bound"]


def label(code, snr_db, more=""):
    run(f"design code {code} --labels --snr {snr_db} --out best.npy --json labels.json {more}")
    return load("labels.json")


@pytest.mark.parametrize(
    ("code", "rx", "snr_db"),
    [
        ("--scheme cyclic --code 4:1,1", 1, 20),
        ("--scheme weyl --tx 2 --rate 2", 2, 15),
        ("--scheme dpsk --rate 3", 3, 0),
        (f"--scheme unitary --codebook {CODEBOOKS}/random-3x3-32.npy", 2, 12),
    ],
)
def test_the_bounds_are_those_of_ber_and_the_codebook_is_in_the_labels_order(code, rx, snr_db):
    found = label(code, snr_db, f"--rx {rx}")
    before, after = (
        bound_of(options, snr_db, rx) for options in (code, "--scheme unitary --codebook best.npy")
    )
    assert found["union_bound_before"] == pytest.approx(before, rel=1e-3)
    assert found["union_bound"] == pytest.approx(after, rel=1e-3) and found["finished"]
    run(f"design code {code} --out own.npy")
    assert np.allclose(np.load("best.npy"), np.load("own.npy")[found["words"]], atol=1e-7)
    assert found["union_bound"] <= found["union_bound_before"]


def test_four_words_on_a_circle_get_gray_labels():
    assert label("--code 4:1,1", 15)["words"][3] == 2


@unsanitized
@pytest.mark.parametrize(
    ("code", "rx", "snr_db"), [("--scheme cyclic --code 4:1,1", 1, 17), ("--tx 2 --rate 2", 2, 15)]
)
def test_labels_gain_over_seven_tenths_of_a_decibel(code, rx, snr_db):
    label(code, snr_db)
    link = f"--rx {rx} --channel step --method importance --precision 1%"
    labelled = point(f"--scheme unitary --codebook best.npy {link} --snr {snr_db}")
    assert labelled["ber_high"] < point(f"{code} {link} --snr {snr_db + 0.7}")["ber_low"]


@unsanitized
def test_no_labelling_of_a_small_code_is_better():
    words = random_words(8, 2)
    angles = (np.arange(2000) + 0.5) * np.pi / 4000
    gains = np.linalg.svd(words[:, None] - words, compute_uv=False) ** 2 * 100 / 84
    confusions = np.prod(1 + gains[..., None] / np.sin(angles) ** 2, axis=2) ** -1.0
    labels = np.array([(0, *rest) for rest in itertools.permutations(range(1, 8))])
    distances = np.unpackbits(
        (labels[:, :, None] ^ labels[:, None]).astype(np.uint8)[..., None], -1
    )
    bounds = (distances.sum(-1) * confusions.mean(-1) / 2).sum(axis=(1, 2)) / 24
    found = dm.design_labels(dm.Code.from_matrices(words), snr_db=10).search
    assert found.union_bound == pytest.approx(bounds.min(), rel=1e-6)
    assert found.union_bound_before == pytest.approx(bounds[0], rel=1e-6)


def test_a_searched_code_is_labelled_and_written():
    printed = run("design code --tx 2 --size 16 --labels --out best.npy").stdout
    assert "16:1,7" in printed and "union bound" in printed and "15 dB" in printed
    measured = strict_json(run("design code --codebook best.npy --json -").stdout)
    assert round(measured["diversity_product"], 4) == 0.3827


def test_a_time_limit_leaves_labels_that_are_no_worse():
    found = label("--code 1024:1,157,283,415,487", 15, "--max-seconds 0.05")
    assert not found["finished"] and sorted(found["words"]) == list(range(1024))
    assert found.get("union_bound", 0) <= found.get("union_bound_before", 0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--code 63:1,17 --labels", ["63 words", "no bits"]),
        ("--tx 8 --rate 2 --labels", ["65536 words", "1024"]),
        ("--scheme alamouti-st --labels", ["several subcarriers"]),
        ("--code 4:1,1 --labels --snr 0:1:3", ["one SNR"]),
        ("--code 4:1,1 --snr 3", ["only with --labels"]),
        ("--code 4:1,1 --size 8", ["--size"]),
        ("--codebook mine.npy --labels --out mine.npy", ["also an input"]),
        ("--code 4:1,1 --labels --out missing/best.npy", ["--out", "cannot write"]),
    ],
)
def test_what_cannot_be_labelled_is_refused(arguments, words):
    np.save("mine.npy", random_words(4, 2))
    before = Path("mine.npy").read_bytes()
    refused(f"design code {arguments}", *words)
    assert Path("mine.npy").read_bytes() == before


@unsanitized
def test_python_finds_the_command_s_labels():
    found = label("--tx 2 --rate 2", 15)
    labelled = pickle.loads(pickle.dumps(dm.design_labels(dm.Code.weyl(2, 2), rx=2)))
    assert list(labelled.search.words) == found["words"]
    labelled.save("saved.npy")
    assert np.allclose(np.load("saved.npy"), np.load("best.npy"))


@unsanitized
def test_python_finds_the_command_s_code():
    code = dm.design_code(tx=4, size=256)
    found = strict_json(run("design code --tx 4 --size 256 --json -").stdout)
    assert (list(code.u), len(code), code.search.proven) == (found["u"], 256, True)
    assert not dm.design_code(tx=12, max_seconds=0.05).search.proven
    with pytest.raises(ValueError, match="size"):
        dm.design_code(tx=2, size=1)


@unsanitized
def test_python_has_the_command_s_order():
    found = strict_json(run("design order --bandwidth 20MHz --json -").stdout)
    link = dm.Link(scheme="dsfm", bandwidth="20MHz")
    assert link.order.tolist() == found["order"]
    assert link.order_figures == {key: found[key] for key in link.order_figures}
    assert dm.Link(scheme="dsfm", order=link.order).order.tolist() == found["order"]
    assert dm.Link().order is None
