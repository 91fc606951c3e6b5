"""`Code.metrics`, and `Code.llrs` with priors and an array of kappas, against their formulas."""

import numpy as np
import pytest
from scipy.special import log_expit, logsumexp

import diffmimo as dm
from support import CPU_BACKENDS, random_words, select, skip_module_if_sanitized

skip_module_if_sanitized()
CODES = {
    "psk": dm.Code.psk(3),
    "weyl": dm.Code.weyl(4, 2),
    "cyclic": dm.Code.cyclic(32, [1, 6, 9]),
    "alamouti": dm.Code.alamouti(dm.Code.cyclic(8, [1, 1, 3])),
    "own": dm.Code.from_matrices(random_words(16, 3)),
}
WITHOUT_BITS = [dm.Code.cyclic(63, [1, 17]), dm.Code.from_matrices(random_words(21, 2))]
backends = pytest.mark.parametrize("backend", ["ref", *CPU_BACKENDS])


def pairs_for(code):
    shape = (3, 7, *code.matrices.shape[1:-1], 2)
    return dm.gaussian(shape, seed=1), dm.gaussian(shape, seed=2)


def metrics_of(code, earlier, later):
    words = code.matrices.reshape(len(code), code.subcarriers, code.slots, code.slots)
    earlier, later = (x.reshape(3, 7, code.subcarriers, code.slots, 2) for x in (earlier, later))
    return np.einsum("abdtn,abdsn,wdst->abw", later.conj(), earlier, words).real


def extrinsic_llrs(metrics, kappa, priors):
    count = priors.shape[-1]
    bits = np.arange(2**count)[:, None] >> np.arange(count)[::-1] & 1
    weights = log_expit(priors[..., None, :] * (1 - 2 * bits))
    llrs = []
    for bit in range(count):
        terms = kappa[..., None] * metrics + np.delete(weights, bit, axis=-1).sum(axis=-1)
        zeros, ones = (logsumexp(terms[..., bits[:, bit] == value], axis=-1) for value in (0, 1))
        llrs.append(zeros - ones)
    return np.stack(llrs, axis=-1)


@backends
@pytest.mark.parametrize("code", [*CODES.values(), *WITHOUT_BITS], ids=repr)
def test_metrics_are_those_of_every_word(code, backend):
    select(backend)
    pairs = pairs_for(code)
    metrics = code.metrics(*pairs, backend=backend)
    assert metrics == pytest.approx(metrics_of(code, *pairs), abs=2e-5)
    assert (metrics.argmax(axis=-1) == code.detect(*pairs)).all()


@backends
@pytest.mark.parametrize("name", CODES)
def test_llrs_with_priors_are_extrinsic_even_if_those_are_huge(name, backend):
    select(backend)
    code, draw = CODES[name], np.random.default_rng(1)
    pairs, kappa = pairs_for(code), draw.uniform(-3, 40, 7)
    priors = draw.normal(size=(3, 7, code.bits)) * draw.choice(
        [0, 3, 1e9, np.inf], (3, 7, code.bits)
    )
    expected = extrinsic_llrs(metrics_of(code, *pairs), kappa, priors)
    assert code.llrs(*pairs, kappa, priors, backend=backend) == pytest.approx(
        expected, rel=1e-4, abs=1e-3
    )


@pytest.mark.parametrize("kappa", [0, 1e-3, 2, 20, 1e4, 1e30])
@pytest.mark.parametrize("name", CODES)
def test_one_kappa_an_array_of_them_and_zero_priors_agree(name, kappa):
    code = CODES[name]
    pairs = [x * (1e-3 if kappa > 1e9 else 1) for x in pairs_for(code)]
    expected = pytest.approx(
        code.llrs(*pairs, kappa, backend="ref"),
        rel=1e-4,
        abs=2e-6 + 1e-5 * kappa * np.abs(pairs[0]).max() ** 2,
    )
    assert code.llrs(*pairs, kappa) == expected
    assert code.llrs(*pairs, np.full((3, 1), kappa)) == expected
    assert code.llrs(*pairs, kappa, priors=np.zeros(code.bits)) == expected


def test_kappas_and_priors_are_checked():
    code = CODES["psk"]
    pairs = pairs_for(code)
    for arguments, cause in [
        ({"kappa": [1, 2]}, r"does not broadcast to \(3, 7\)"),
        ({"kappa": [np.nan]}, "kappa"),
        ({"kappa": 1, "priors": [0, 0]}, r"does not broadcast to \(3, 7, 3\)"),
        ({"kappa": 1, "priors": [0, np.nan, 0]}, r"priors\[1\] is NaN"),
    ]:
        with pytest.raises(ValueError, match=cause):
            code.llrs(*pairs, **arguments)
