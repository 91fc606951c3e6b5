"""`Link.simulate`: its frames are a run's, and its LLRs are those of docs/outer-codes.md."""

import numpy as np
import pytest
from scipy.special import j0

import diffmimo as dm
from support import CODEBOOKS, DATA, skip_module_if_sanitized

skip_module_if_sanitized()
pytestmark = pytest.mark.filterwarnings("ignore:.*delay")
DSFM = {"scheme": "dsfm", "subcarriers": 32, "code": "16:1,3,5,7"}
SPECTRAL = {"subcarriers": 12, "code": "8:1,1,3"}
CYCLIC = dm.Code.cyclic(16, [1, 3, 5, 7])
ON_SUBCARRIERS = dm.Code.alamouti(dm.Code.cyclic(8, [1, 1, 3]))
# Differential links, each with its code.
DIFFERENTIAL = [
    ({"tx": 8, "coherence": 240}, dm.Code.weyl(8)),
    (
        {"scheme": "alamouti", "rate": 2, "rx": 2, "doppler": 0.02, "fading": "symbol"},
        dm.Code.alamouti(2),
    ),
    ({"scheme": "dpsk", "rate": 3, "coherence": 3000, "phase_noise": 0.05}, dm.Code.psk(3)),
    ({"scheme": "alamouti", "rx": 2, "gains": DATA / "gains-2x2.npy"}, dm.Code.alamouti(1)),
    (
        {"scheme": "unitary", "codebook": CODEBOOKS / "random-3x3-32.npy"},
        dm.Code.load(CODEBOOKS / "random-3x3-32.npy"),
    ),
    (DSFM | {"order": "block", "bandwidth": "3MHz", "domain": "time", "cp": 32}, CYCLIC),
    ({"scheme": "alamouti-sf", "rx": 2, **SPECTRAL}, ON_SUBCARRIERS),
    ({"scheme": "alamouti-st", "doppler": 0.01, "domain": "time", **SPECTRAL}, ON_SUBCARRIERS),
    ({"scheme": "dpsk", "rate": 2, "profile": "uniform:3", "rx": 2}, dm.Code.psk(2)),
]
OTHERS = [
    {"tx": 4, "coherent": True},
    {"scheme": "alamouti", "rate": 2, "doppler": 0.004, "window": 5, "fading": "matrix"},
    {"tx": 8, "coherence": 800, "pilots": 2},
    {"scheme": "dpsk", "channel": "step", "coherence": 23, "pilots": 4},
    DSFM | {"pilots": 3},
    DSFM | {"prune": True, "bandwidth": "20MHz", "subcarriers": 128},
    {"scheme": "alamouti-st", "coherent": True, **SPECTRAL},
    {"tx": 2, "errors": "words"},
]


def ids(options):
    return "-".join(str(value)[-14:] for value in options.values())


def information_of(frames):
    signed = frames.llrs.astype(float) * (1 - 2.0 * frames.bits)
    return 1 - np.logaddexp(0, -signed).mean() / np.log(2)


@pytest.mark.parametrize("rng", ["philox", "fast"])
@pytest.mark.parametrize("options", [options for options, _ in DIFFERENTIAL] + OTHERS, ids=ids)
def test_the_frames_are_those_of_a_run(options, rng):
    link = dm.Link(**options)
    frames = link.simulate(snr_db=-4, frames=48, seed=5, rng=rng)
    run = link.ber(
        -4, seed=5, rng=rng, max_bits=frames.bits.size, min_frame_errors=0, information=True
    )
    if options.get("errors"):
        wrong, counted = frames.decided != frames.sent, run.word_errors
    else:
        wrong, counted = frames.decided_bits != frames.bits, run.bit_errors
    assert wrong.sum(axis=1).tolist() == frames.errors.tolist()
    assert wrong.sum() == counted[0] > 0
    assert information_of(frames) == pytest.approx(run.information[0], abs=2e-6)
    again = link.simulate(snr_db=-4, seed=5, rng=rng, bits=frames.bits[:21])
    assert (again.samples == frames.samples[:21]).all() and (again.llrs == frames.llrs[:21]).all()


@pytest.mark.parametrize("options", [options for options, _ in DIFFERENTIAL] + OTHERS, ids=ids)
def test_the_caller_s_bits_get_through(options):
    link = dm.Link(**options)
    bits = np.random.default_rng(1).integers(0, 2, (19, link.description["bits_per_frame"]))
    frames = link.simulate(snr_db=40, bits=bits)
    assert (frames.bits == bits).all()
    # The order `block` leaves a floor; bits that were sent otherwise would be wrong half the time.
    assert (frames.decided_bits != bits).mean() < (0.45 if "order" in options else 0.02)


@pytest.mark.parametrize(
    ("options", "code"), DIFFERENTIAL, ids=[ids(options) for options, _ in DIFFERENTIAL]
)
def test_the_array_calls_give_the_link_s_decisions_and_llrs_from_its_samples(options, code):
    frames = dm.Link(**options).simulate(snr_db=3, frames=5)
    pairs = frames.samples[:, :-1], frames.samples[:, 1:]
    decided = code.detect(*pairs)
    assert (decided.reshape(5, -1) == frames.decided).all()
    llrs = code.llrs(*pairs, frames.kappa.reshape(decided.shape[1:]))
    assert llrs.reshape(5, -1) == pytest.approx(frames.llrs, rel=1e-4, abs=1e-4)


def test_pilots_stand_in_their_places_among_the_samples():
    frames = dm.Link(scheme="dpsk", channel="awgn", coherence=10, pilots=4).simulate(100, 3)
    expected = np.ones((3, 10))
    expected[:, np.arange(10) % 4 > 0] = 1 - 2.0 * frames.bits
    assert frames.samples[:, :, 0, 0] == pytest.approx(expected, abs=1e-3)


def kappa_of(**options):
    """The kappas of a link at the noise variance 0.1."""
    return dm.Link(**options).simulate(snr_db=10, frames=0).kappa


def differential_kappa(r):
    return 2 * r / (1.1**2 - r**2)


def test_kappa_follows_the_channel_s_moments():
    assert kappa_of(tx=4, doppler=0.02, fading="matrix") == pytest.approx(
        differential_kappa(j0(2 * np.pi * 0.08)), rel=1e-4
    )
    assert kappa_of(scheme="dpsk", doppler=0.5) == pytest.approx(
        differential_kappa(j0(np.pi)), rel=1e-4
    )
    assert kappa_of(scheme="dpsk", channel="awgn") == pytest.approx(differential_kappa(1), rel=1e-4)
    assert kappa_of(coherent=True) == pytest.approx(20)
    in_time = kappa_of(scheme="alamouti-st", doppler=0.03)
    assert in_time == pytest.approx(differential_kappa(j0(2 * np.pi * 0.06)), rel=1e-4)
    direct = 0.25 * j0(2 * np.pi * 0.05) + 0.75 * np.cos(2 * np.pi * 0.05 * 0.7)
    assert kappa_of(scheme="dpsk", doppler=0.05, k_factor=3) == pytest.approx(
        differential_kappa(direct), rel=1e-4
    )


def test_kappa_of_dsfm_is_that_of_each_step_of_its_order():
    link = dm.Link(**DSFM, order="greedy", bandwidth="8MHz")
    delays, powers = (np.array(link.description[key]) for key in ("delays_s", "powers"))
    steps_hz = np.diff(link.order, axis=0) * 8e6 / 32
    r = (np.cos(2 * np.pi * steps_hz[..., None] * delays) @ powers).mean(axis=1)
    assert link.simulate(10, 0).kappa == pytest.approx(differential_kappa(r), rel=1e-4)


@pytest.mark.parametrize("receiver", [{"pilots": 4}, {"window": 4}])
def test_kappa_of_an_estimate_has_that_estimate_s_error(receiver):
    def error_at(time, known):
        correlations = j0(2 * np.pi * 0.03 * (time - known))
        moments = j0(2 * np.pi * 0.03 * (known[:, None] - known)) + 0.1 * np.eye(len(known))
        return 1 - correlations @ np.linalg.solve(moments, correlations)

    if "pilots" in receiver:
        errors = [error_at(t, np.arange(0, 21, 4)) for t in range(21) if t % 4]
    else:
        errors = [error_at(3, np.arange(3))] * 18
    kappas = kappa_of(scheme="dpsk", doppler=0.03, coherence=20, **receiver)
    assert kappas == pytest.approx(2 / (0.1 + np.array(errors)), rel=1e-4)


def test_kappa_of_a_user_s_gains_has_their_own_moments():
    gains = 2 * np.exp(0.5j * np.arange(9)).reshape(1, 9, 1, 1) * np.ones((3, 1, 1, 2))
    with pytest.warns(dm.DiffmimoWarning, match="mean power"):
        kappas = kappa_of(scheme="dpsk", rx=2, gains=gains)
    assert kappas == pytest.approx(8 * np.cos(0.5) / (4.1**2 - 16 * np.cos(0.5) ** 2), rel=1e-4)


def test_a_code_without_bits_gives_words_and_no_llrs():
    link = dm.Link(scheme="cyclic", code="120:1,43")
    frames = link.simulate(snr_db=10, frames=16)
    assert frames.bits is frames.llrs is frames.kappa is frames.decided_bits is None
    assert (frames.decided != frames.sent).sum() == link.ber(10, max_bits=1).word_errors[0]
    with pytest.raises(ValueError, match="no power of two"):
        link.simulate(10, bits=[[0]])


def test_arguments_are_checked():
    link = dm.Link(scheme="dpsk", coherence=4)
    for arguments, cause in [
        ({"bits": [[0, 1, 0]]}, r"expected \(frames, 4\)"),
        ({"bits": [[0, 1, 0, 1]], "frames": 2}, r"expected \(2, 4\)"),
        ({"bits": [[0, 1, 0, -1]]}, "neither 0 nor 1"),
        ({"frames": -1}, "frames"),
        ({"frames": 1, "snr_db": np.nan}, "snr"),
    ]:
        with pytest.raises(ValueError, match=cause):
            link.simulate(**{"snr_db": 0} | arguments)
    with pytest.raises(TypeError, match="number of frames"):
        link.simulate(0)
    with pytest.raises(ValueError, match="without an outer code"):
        dm.Link(ldpc="nr:40,100").simulate(0, 1)
