"""The state of a long frame, which is the product of all of the words before a decision."""

import shutil

import numpy as np
import pytest
from scipy.linalg import expm

import diffmimo as dm
from support import (
    CODEBOOKS,
    FAULTY_FILES,
    assert_agrees,
    counts,
    load,
    point,
    refused,
    run,
    standard_error,
    unsanitized,
)

pytestmark = unsanitized
OWN = "--scheme unitary --codebook"
NEAR_GROUP = (
    f"{OWN} {CODEBOOKS}/near-group.npy --channel step --coherence 4000 --k-factor 10 --snr 20"
)
MIXING_WORDS, PERIOD = 240, 24  # as core/sim/sampling/state.c has them


@pytest.mark.parametrize(
    "link",
    [
        NEAR_GROUP,
        f"{OWN} {CODEBOOKS}/slow-rotation.npy --coherence 3000 --k-factor 10 --snr 9",
        f"{OWN} {CODEBOOKS}/near-group.npy --channel step --coherence 4000 "
        "--tx-correlation 0.9999 --snr 30",
    ],
    ids=["near group", "slow rotation", "correlation"],
)
@pytest.mark.slow
def test_a_codebook_that_mixes_slowly_is_sampled_as_it_is_counted(link):
    counted = point(f"{link} --precision 4%")
    sampled = point(f"{link} --method importance --precision 4%")
    assert_agrees(sampled, counted["ber"], standard_error(counted))


@pytest.mark.slow
def test_the_bound_of_two_words_that_mix_slowly_is_their_ber():
    link = f"{OWN} {CODEBOOKS}/slow-rotation.npy --channel step --coherence 3000 --k-factor 10"
    counted = point(f"{link} --snr 9 --precision 4% --union-bound")
    assert_agrees(counted, counted["union_bound"], 0.01 * counted["union_bound"])


def test_a_product_that_would_take_too_long_is_left_to_counting():
    np.save("v.npy", [np.eye(16), -np.eye(16)])
    link = f"{OWN} v.npy --channel step --coherence 200000 --k-factor 1"
    refused(f"ber {link} --method importance", "--coherence", "--method count")


def test_a_point_that_release_1_1_cut_off_is_warned_of_and_made_again():
    shutil.copy(FAULTY_FILES / "cut-state.json", "run.json")
    assert "too short a product" in dm.load("run.json").warnings[0]
    dm.load("run.json").save("saved.json")
    assert dm.load("saved.json").warnings
    sampled = f"ber {NEAR_GROUP} --method importance --precision 5%"
    assert not run(f"{sampled} --json run.json --resume").stderr
    run(f"{sampled} --json fresh.json")
    assert counts(load("run.json")) == counts(load("fresh.json"))


def distance_after_mixing(step):
    """How far a walk with this matrix still moves, after the words that the sampler multiplies."""
    mixed = np.linalg.matrix_power(step, MIXING_WORDS)
    return np.abs(mixed @ np.linalg.matrix_power(step, 64 * PERIOD) - mixed).sum(axis=1).max()


def without_phase(matrices):
    """A key for each matrix, which a common phase of its entries does not change."""
    flat = matrices.reshape(len(matrices), -1)
    first = flat[np.arange(len(flat)), np.argmax(np.abs(flat) > 1e-3, axis=1)]
    turned = np.round(100 * flat * (np.abs(first) / first)[:, None]) + 0
    return [row.tobytes() for row in turned]


@pytest.mark.parametrize(("tx", "rate"), [(2, 1), (2, 2), (4, 1), (4, 2), (8, 1)])
def test_a_weyl_code_has_mixed_where_its_product_is_shortened(tx, rate):
    words = dm.Code.weyl(tx, rate).matrices
    states, numbers, moves = [words[0]], {without_phase(words[:1])[0]: 0}, []
    for state in states:
        products = state @ words
        for key, product in zip(keys := without_phase(products), products, strict=True):
            if numbers.setdefault(key, len(states)) == len(states):
                states.append(product)
        moves.append([numbers[key] for key in keys])
    step = np.array([np.bincount(row, minlength=len(states)) for row in moves]) / len(words)
    assert distance_after_mixing(step) < 1e-12


def test_the_largest_weyl_code_is_most_of_its_group():
    """But for a phase, its words are all 24³ products of three Clifford matrices, so every step
    leaves at least this share of the distribution even."""
    _, repeats = np.unique(without_phase(dm.Code.weyl(8, 2).matrices), return_counts=True)
    even_share = len(repeats) * repeats.min() / repeats.sum()
    assert len(repeats) == 24**3 and (1 - even_share) ** MIXING_WORDS < 1e-12


@pytest.mark.parametrize("bits", range(1, 9))
def test_an_alamouti_code_has_mixed_where_its_product_is_shortened(bits):
    """A word is a quarter turn about one axis, between turns about another by the sum and by the
    difference of its symbols' phases. Its mean is taken in the representations of several spins."""
    for spin in (*range(1, 13), 32, 63):
        m = np.arange(-spin, spin + 1)
        raising = np.diag(np.sqrt(spin * (spin + 1) - m[:-1] * (m[:-1] + 1.0)), -1)
        quarter_turn = expm(np.pi / 4 * (raising - raising.T))
        survives = ((m[:, None] + m) % 2**bits == 0) & ((m[:, None] - m) % 2**bits == 0)
        assert distance_after_mixing(quarter_turn * survives) < 1e-9
