"""Users' own codebooks, and soft outputs."""

import io
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp

import diffmimo as dm
from support import CPU_BACKENDS, DATA, ber, counts, load, point, refused, run, select, unsanitized

WORDS = np.load(DATA / "codebooks" / "random-3x3-32.npy")
PAULI = np.array([[[1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, 1], [-1, 0]]])
RUN = "--scheme unitary --codebook v.npy --snr 8 --max-bits 2e4"


def saved(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, array, version)
    return file.getvalue()


@pytest.mark.parametrize(
    ("dtype", "order", "version"),
    [("c8", "C", (1, 0)), (">c16", "F", (2, 0)), ("c16", "F", (3, 0))],
)
def test_every_form_of_a_file_is_one_link(dtype, order, version):
    np.save("v.npy", WORDS)
    expected = ber(RUN)
    Path("v.npy").write_bytes(saved(np.array(WORDS, dtype, order=order), version))
    assert (ber(RUN)["link"], counts(ber(RUN))) == (expected["link"], counts(expected))


@pytest.mark.parametrize("dtype", ["f4", "f8", "i8"])
def test_real_words_are_the_built_in_code(dtype):
    np.save("v.npy", PAULI.astype(dtype))
    assert counts(ber(f"{RUN} --rx 2")) == counts(ber("--snr 8 --max-bits 2e4"))


@unsanitized
@pytest.mark.parametrize(
    ("code", "link"),
    [
        (lambda: dm.Code.weyl(8), "--tx 8 --snr -3"),
        (lambda: dm.Code.weyl(4, 2), "--tx 4 --rate 2 --snr 4"),
        (lambda: dm.Code.cyclic(64, [1, 11, 27]), "--scheme cyclic --code 64:1,11,27 --snr 6"),
    ],
)
@pytest.mark.parametrize("receiver", ["", "--window 4", "--coherent --k-factor 1"])
def test_a_built_in_code_as_a_file_has_its_errors(code, link, receiver):
    np.save("v.npy", code().matrices)
    common = f"--rx 3 {receiver} --min-frame-errors 0 --max-bits 2e5"
    built_in = point(f"{link} {common}")
    own = point(f"--scheme unitary --codebook v.npy --snr {link.split()[-1]} {common}")
    assert (
        abs(own["bit_errors"] - built_in["bit_errors"]) <= 16 < built_in["bit_errors"]
    )  # two near-ties


def changed(word, value):
    words = WORDS.copy()
    words[word] = value
    return words


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (pickle.dumps(WORDS), ["pickle"]),
        (saved(np.array([WORDS[0], None], dtype=object)), ["pickle"]),
        (saved(np.zeros((4, 2, 2), [("re", "f8"), ("im", "f8")])), ["records"]),
        (saved(WORDS)[:-9], ["cut off", "287 of the 288"]),
        (saved(WORDS)[:40], ["cut off"]),
        (b"", ["empty"]),
        (saved(WORDS) * 2, ["one array"]),
        (saved(WORDS[0]), ["(3, 3)", "(words, M, M)"]),
        (saved(np.moveaxis(WORDS, 0, -1)), ["(3, 3, 32)", "moveaxis"]),
        (saved(WORDS[:1]), ["1 words", "from 2 to 65536"]),
        (saved(np.zeros((2, 17, 17))), ["16 by 16"]),
        (saved(PAULI.astype("f2")), ["f2"]),
        (saved(changed(20, WORDS[3])), ["repeated", "3 and 20"]),
        (saved(changed(5, 1.01 * WORDS[5])), ["word 5 is not unitary:"]),
        (saved(WORDS * 2), ["word 0", "common scale", "by 2"]),
        (saved(changed(7, np.nan)), ["not finite", "7"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_a_bad_codebook_is_refused_with_the_cause(content, words):
    Path("v.npy").write_bytes(content)
    refused(f"ber {RUN}", "--codebook", "v.npy", *words)


def test_only_a_diversity_product_of_0_is_warned_of():
    np.save("v.npy", WORDS)
    assert "diversity" not in run(f"ber {RUN}").stderr
    np.save("v.npy", WORDS[0] @ [np.eye(3), np.diag([1, 1j, -1])])
    assert "diversity product is 0" in run(f"ber {RUN}").stderr


def test_a_run_resumes_with_its_own_codebook_by_any_name():
    np.save("v.npy", WORDS)
    run(f"ber {RUN} --json run.json")
    refused(f"ber {RUN} --json v.npy", "also an input")
    Path("v.npy").rename("moved.npy")
    run(f"ber {RUN} --codebook moved.npy --json run.json --resume")
    np.save("v.npy", WORDS[::-1])
    refused(f"ber {RUN} --json run.json --resume", "another link", "codebook")


def test_a_long_frame_of_rounded_words_does_not_drift():
    np.save("v.npy", WORDS.round(4))
    link = "--scheme unitary --codebook v.npy --rx 2 --channel step --coherence 300000"
    assert point(f"{link} --snr 30 --max-bits 1")["bit_errors"] == 0


def test_design_measures_a_codebook():
    np.save("v.npy", WORDS)
    run("design code --codebook v.npy --json code.json")
    differences = (WORDS[:, None] - WORDS)[np.triu_indices(32, 1)]
    expected = [
        5 / 3,
        abs(np.linalg.det(differences)).min() ** (1 / 3) / 2,
        np.linalg.norm(differences, axis=(1, 2)).min(),
    ]
    assert [
        load("code.json")[key] for key in ("rate", "diversity_product", "least_distance")
    ] == pytest.approx(expected, rel=1e-4)


CODES = {
    "weyl 2x2": lambda: dm.Code.weyl(2),
    "weyl 4x4": lambda: dm.Code.weyl(4, 2),
    "weyl 8x8": lambda: dm.Code.weyl(8),
    "psk": lambda: dm.Code.psk(3),
    "cyclic": lambda: dm.Code.cyclic(16, [1, 3, 5, 7]),
    "alamouti": lambda: dm.Code.alamouti(2),
    "spectral": lambda: dm.Code.alamouti(dm.Code.cyclic(8, [1, 1, 3])),
    "unitary": lambda: dm.Code.from_matrices(WORDS),
}


def bits_of(words, code):
    return words[..., None] >> np.arange(code.bits)[::-1] & 1


@unsanitized
@pytest.mark.parametrize("backend", ["ref", *CPU_BACKENDS])
@pytest.mark.parametrize("name", CODES)
def test_llrs_are_the_direct_sum_at_any_snr(name, backend):
    select(backend)
    code = CODES[name]()
    v = code.matrices.reshape(len(code), code.subcarriers, code.slots, code.slots)
    shape = (21, *code.matrices.shape[1:-1], 3)
    earlier, later = dm.gaussian(shape, seed=1), dm.gaussian(shape, seed=2)
    a, b = (x.reshape(21, -1, code.slots, 3).astype(complex) for x in (earlier, later))
    metrics = np.einsum("idsn,idtn,wdst->iw", a, b.conj(), v).real
    assert (code.detect(earlier, later, backend=backend) == metrics.argmax(1)).all()
    for kappa in (0, 0.3, 9, 1e4, 1e30):
        sides = [
            [
                logsumexp(kappa * metrics[:, bit == value], axis=1)
                for bit in bits_of(np.arange(len(code)), code).T
            ]
            for value in (0, 1)
        ]
        rounding = 1e-5 + 1e-6 * kappa * abs(metrics).max()
        assert code.llrs(earlier, later, kappa, backend=backend) == pytest.approx(
            np.subtract(*sides).T, abs=rounding
        )
    assert np.isfinite(code.llrs(1e14 * earlier, 1e14 * later, 1e38, backend=backend)).all()


@unsanitized
@pytest.mark.parametrize("name", ["weyl 4x4", "psk", "unitary"])
def test_llrs_are_calibrated(name):
    code, count, r, snr_db = CODES[name](), 100000, 0.95, 5
    words = np.random.default_rng(1).integers(len(code), size=(count, 1))
    first, fresh, *noise = (dm.gaussian((count, code.slots, 2), seed=seed) for seed in range(4))
    second = code.encode(words)[:, 1] @ (r * first + math.sqrt(1 - r * r) * fresh)
    earlier, later = (
        x + 10 ** (-snr_db / 20) * w for x, w in zip((first, second), noise, strict=True)
    )
    llrs = code.llrs(earlier, later, dm.Code.kappa(snr_db, r))[:, 0].astype(
        float
    )  # one bit, so trials are independent
    wrong, foretold = (llrs < 0) != bits_of(words[:, 0], code)[:, 0], 1 / (1 + np.exp(abs(llrs)))
    for low in np.arange(0, 4, 0.5):
        near = (abs(llrs) >= low) & (abs(llrs) < low + 0.5)
        p = foretold[near]
        assert near.sum() > 500 and abs(wrong[near].sum() - p.sum()) < 4 * math.sqrt(
            (p * (1 - p)).sum()
        )
