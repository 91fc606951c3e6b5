"""Long records of Clarke's process, and the fading of a link at every symbol."""

import pickle

import numpy as np
import pytest
from scipy.special import j0

import diffmimo as dm
from support import BACKENDS, select, unsanitized

pytestmark = unsanitized


@pytest.mark.parametrize(("times", "doppler"), [(65, 0.26), (500, 0.04), (1500, 0.3), (700, 1)])
def test_the_weights_of_a_long_record_have_the_autocorrelation_j0(times, doppler):
    weights = dm.Fading.clarke(times, doppler).weights.astype(float)
    lags = np.arange(times)[:, None] - np.arange(times)
    assert np.abs(weights @ weights.T - j0(2 * np.pi * doppler * lags)).max() < 5e-6


@pytest.mark.parametrize("backend", [name for name in BACKENDS if name not in ("ref", "shim")])
@pytest.mark.parametrize(
    ("times", "doppler"), [(1_000_001, 0.001), (2**22, 0.001), (2**15, 0.5), (40_000, 0.0005)]
)
def test_a_record_is_the_sum_of_its_tones(times, doppler, backend):
    fading = pickle.loads(pickle.dumps(dm.Fading.clarke(times, doppler)))
    draws = dm.gaussian((2, fading.rank), seed=1)
    gains = fading.synthesize(draws, backend=select(backend)[0])
    instants = np.linspace(0, times - 1, 23).astype(int)
    frequencies = doppler * np.cos(np.pi * (np.arange(fading.rank // 2) + 0.5) / fading.rank)
    angles = 2 * np.pi * np.outer(frequencies, instants)
    expected = draws[:, ::2] @ np.cos(angles) + draws[:, 1::2] @ np.sin(angles)
    assert gains.shape == (2, times)
    assert np.abs(gains[:, instants] - expected * (2 / fading.rank) ** 0.5).max() < 2e-5


def test_a_million_samples_have_clarke_s_autocorrelation():
    gains = dm.Fading.clarke(1_000_000, 0.001).draw(8, seed=1)
    for lag in (0, 200, 383, 610, 5000):
        found = np.mean(gains[:, lag:] * gains[:, : len(gains.T) - lag].conj(), axis=1).real
        error = found.std(ddof=1) / len(found) ** 0.5
        assert abs(found.mean() - j0(2 * np.pi * 0.001 * lag)) < 4 * error


def test_too_many_weights_are_not_listed():
    with pytest.raises(MemoryError, match="too many to list"):
        _ = dm.Fading.clarke(1_000_000, 0.001).weights


def sinc_covariance(times, half_width):
    """The window of 2 K terms slides on by one at the time 1."""
    terms = np.arange(1 - half_width, half_width + 2)
    slid = (times >= 1)[:, None]
    is_in_window = np.where(slid, terms > terms[0], terms < terms[-1])
    weights = np.sinc(times[:, None] - terms) * is_in_window
    return weights @ weights.T


@pytest.mark.parametrize(
    ("options", "covariance"),
    [
        ({"half_width": 1}, sinc_covariance(np.arange(16) / 12, 1)),
        ({"doppler": 0.04}, j0(2 * np.pi * 0.04 * (np.arange(16)[:, None] - np.arange(16)))),
    ],
)
def test_a_link_s_channel_has_its_covariance_between_symbols(options, covariance):
    link = dm.Link(tx=4, coherence=12, fading="symbol", **options)
    gains = link.draw_channel(8000, seed=1).transpose(1, 0, 2, 3, 4).reshape(16, -1)
    found = (gains @ gains.conj().T).real / gains.shape[1]
    assert np.abs(found - covariance).max() < 5 / gains.shape[1] ** 0.5
