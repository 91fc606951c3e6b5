"""Where single precision is too coarse, a point says so, and the union bound does without it."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import unitary_group

import diffmimo as dm
from support import CODEBOOKS, FAULTY_FILES, assert_agrees, ber, load, point, run, unsanitized

OWN = "--scheme unitary --channel step --codebook"
NEAR_WORDS = f"{OWN} {CODEBOOKS}/near-words.npy --rx 2"
CLOSE_PAIR = f"{OWN} {CODEBOOKS}/close-pair.npy --coherence 20 --rx 2 --snr 60"


@pytest.mark.parametrize(
    "link",
    [
        f"{NEAR_WORDS} --snr 80",
        f"{NEAR_WORDS} --snr 75 --coherent",
        f"{NEAR_WORDS} --snr 80 --window 3",
        "--scheme cyclic --code 65536:1 --channel step --snr 80",
        "--scheme dsfm --tx 1 --code 65536:1 --profile uniform:1 --subcarriers 4 "
        "--domain time --snr 80",
    ],
)
def test_a_counted_point_that_rounding_spoils_is_warned_of(link):
    done = run(f"ber {link} --json run.json")
    (p,) = load("run.json")["points"]
    assert "single-precision" in done.stderr and "single-precision" in p["warning"]


def test_a_counted_point_without_that_warning_is_right():
    fine, spoilt = ber(f"{NEAR_WORDS} --snr 55,70 --precision 2% --union-bound")["points"]
    assert_agrees(fine, fine["union_bound"])
    assert "warning" not in fine and "warning" in spoilt
    assert spoilt["ber"] > 1.5 * spoilt["union_bound"]


@pytest.mark.parametrize(
    "link",
    [
        "--scheme dpsk --rate 8 --channel step --coherence 4 --snr 70",  # full diversity
        "--rate 2 --doppler 0.02 --snr 90",  # errors of the channel's own change
        "--rate 2 --doppler 0.08 --window 3 --snr 90",
        "--scheme dsfm --bandwidth 20MHz --snr 90",
        "--channel step --snr 90 --max-bits 1e5",  # no errors
    ],
)
def test_a_counted_point_that_rounding_leaves_alone_is_not_warned_of(link):
    p = point(link)
    assert "warning" not in p and (p["bit_errors"] > 0) == ("--max-bits" not in link)


@unsanitized
def test_the_warning_goes_wherever_the_point_goes():
    for index in range(2):
        run(f"ber {NEAR_WORDS} --snr 80 --max-bits 1e4 --shard {index}/2 --json {index}.json")
    assert "single-precision" in run("merge 0.json 1.json --json all.json").stderr
    assert "single-precision" in dm.load("all.json").warnings[0]
    assert "single-precision" in run("compare all.json all.json").stdout
    assert "single-precision" in run("report all.json").stderr
    assert "single-precision" in Path("report.html").read_text()


def test_the_loading_of_a_singular_correlation_is_warned_of_where_it_shows():
    link = "--scheme dpsk --rx 4 --rx-correlation 1 --coherent --channel step --snr 70,100"
    fine, lowered = ber(f"{link} --method importance --union-bound")["points"]
    one_branch = 1 / (4 * 4 * 10.0 ** np.array([7, 10]))
    assert fine["union_bound"] == pytest.approx(one_branch[0], rel=1e-3) and "warning" not in fine
    assert lowered["union_bound"] < 0.9 * one_branch[1] and "1e-11" in lowered["warning"]


def probability_of_confusion(words, rx, snr_db):
    """The probability of confusing two words on a static Rayleigh channel, from the eigenvalues of
    their quadratic form."""
    covariance = np.ones((2, 2)) + 10 ** (-snr_db / 10) * np.eye(2)
    turns = np.linalg.eigvals(words[1] @ words[0].conj().T) - 1
    forms = [covariance @ [[0, turn.conjugate()], [turn, 0]] for turn in turns]
    roots = np.tile(np.linalg.eigvals(forms).real.ravel(), rx)
    roots /= roots.max()
    return 0.5 + quad(lambda t: np.prod(1 / (1 - 1j * t * roots)).imag / t, 0, np.inf)[0] / np.pi


@pytest.mark.parametrize(("angle", "snr_db"), [(1e-3, 60), (1e-4, 85), (2e-5, 100)])
def test_the_bound_of_two_close_words_is_exact(angle, snr_db):
    first, basis = unitary_group.rvs(2, size=2, random_state=1)
    turn = basis @ np.diag(np.exp([1j * angle, -2j * angle])) @ basis.conj().T
    np.save("v.npy", words := np.array([first, turn @ first]))
    p = point(f"{OWN} v.npy --rx 2 --snr {snr_db} --union-bound --max-bits 1")
    assert p["union_bound"] == pytest.approx(probability_of_confusion(words, 2, snr_db), rel=1e-4)


def test_a_bound_of_release_1_1_is_made_again_on_a_resume():
    shutil.copy(FAULTY_FILES / "rounded-bound.json", "run.json")
    (old,) = load("run.json")["points"]
    run(f"ber {CLOSE_PAIR} --json run.json --resume")
    (new,) = load("run.json")["points"]
    exact = probability_of_confusion(np.load(CODEBOOKS / "close-pair.npy"), 2, 60)
    assert new["union_bound"] == pytest.approx(exact, rel=1e-4) != old["union_bound"]
    assert new["bit_errors"] == old["bit_errors"]


def two_words(angles):
    """Words whose difference has singular values near these angles, in no special basis."""
    first, basis = unitary_group.rvs(len(angles), size=2, random_state=2)
    return np.array(
        [first, basis @ np.diag(np.exp(1j * np.array(angles))) @ basis.conj().T @ first]
    )


@pytest.mark.parametrize("angles", [[1e-8, 1], [1e-4] * 4, [1e-3] * 15 + [2]])
def test_a_small_diversity_product_is_not_taken_for_0(angles):
    np.save("v.npy", two_words(angles))
    printed = run("design code --codebook v.npy --json code.json").stdout.split()
    expected = np.prod(np.sin(np.array(angles) / 2)) ** (1 / len(angles))
    assert load("code.json")["diversity_product"] == pytest.approx(expected, rel=1e-6)
    assert float(printed[printed.index("product") + 1]) == pytest.approx(expected, rel=1e-3)
    assert "diversity product" not in run(f"ber {OWN} v.npy --snr 0").stderr


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
@pytest.mark.parametrize("angles", [[0, 1], [0] + [1] * 15])
def test_a_difference_that_is_singular_but_for_rounding_is_taken_for_singular(angles, dtype):
    np.save("v.npy", two_words(angles).astype(dtype))
    assert "diversity product is 0" in run(f"ber {OWN} v.npy --snr 0").stderr
