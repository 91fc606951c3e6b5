"""LDPC codes on arrays: the 5G codes, encoders from any checks, and the decoders."""

import pickle

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import diffmimo as dm
from parity_checks import HAMMING, STANDARDS, standard_matrix, write_alist
from support import CPU_BACKENDS, select, table, unsanitized

pytestmark = unsanitized


def random_bits(*shape):
    return np.random.default_rng(1).integers(0, 2, shape, np.uint8)


def bits_of(hexadecimal, count):
    return np.array([int(digit, 16) >> (3 - i) & 1 for digit in hexadecimal for i in range(4)])[
        :count
    ]


def rank_of(matrix):
    """The rank over GF(2), by elimination on whole numbers."""
    basis = []
    for row in matrix:
        number = int("".join(map(str, row)), 2)
        for other in basis:
            number = min(number, number ^ other)
        basis += [number] if number else []
    return len(basis)


def noisy_llrs(codewords, deviation):
    noise = np.random.default_rng(2).normal(size=codewords.shape)
    return 2 * (1 - 2.0 * codewords + deviation * noise) / deviation**2


def assert_encodes(code, matrix):
    messages = random_bits(20, code.k)
    codewords = code.encode(messages)
    assert not ((matrix @ codewords.T.astype(int)) % 2).any()
    assert (codewords[:, code.message_places] == messages).all()


@pytest.mark.parametrize("backend", ["ref", *CPU_BACKENDS])
@pytest.mark.parametrize("row", table("nr-codewords.csv"), ids=lambda row: f"{row['k']},{row['n']}")
def test_a_5g_code_gives_the_standard_s_codeword(row, backend):
    select(backend)
    code = dm.Ldpc(f"nr:{row['k']},{row['n']}")
    assert (code.k, code.n) == (int(row["k"]), int(row["n"]))
    message = bits_of(row["message"], code.k)
    codeword = code.encode(message, backend=backend)
    assert codeword.tolist() == bits_of(row["codeword"], code.n).tolist()
    assert (code.decode(9 - 18.0 * codeword, backend=backend) == message).all()


@given(st.integers(12, 1500), st.floats(0.34, 0.85))
def test_every_5g_code_decodes_what_it_encodes(k, rate):
    code = dm.Ldpc(f"nr:{k},{round(k / rate) + 8}")
    messages = random_bits(3, k)
    assert (code.decode(np.inf * (1 - 2.0 * code.encode(messages))) == messages).all()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nr:100", "is not nr:K,N"),
        ("nr:100,200,3", "is not nr:K,N"),
        ("nr:0,20", "is not nr:K,N"),
        ("nr:576,288", "no parity bits"),
        ("nr:9000,18000", "at most 8448"),
        ("nr:4000,16000", "at most 3840"),
        ("nr:8448,25345", "at most 25344"),
        ("absent.alist", "neither a file nor a 5G code"),
    ],
)
def test_a_name_without_a_code_is_refused(name, cause):
    with pytest.raises(ValueError, match=cause):
        dm.Ldpc(name)


@pytest.mark.parametrize("name", STANDARDS)
def test_a_standard_s_message_comes_first(name):
    matrix = standard_matrix(name)
    code = dm.Ldpc(matrix)
    assert code.message_places.tolist() == list(range(int(name.split("-")[2])))
    assert_encodes(code, matrix)


@given(
    arrays(
        np.uint8,
        st.tuples(st.integers(1, 20), st.integers(2, 40)),
        elements=st.integers(0, 1),
        fill=st.nothing(),
    )
)
def test_any_checks_give_an_encoder_of_all_their_codewords(matrix):
    k = matrix.shape[1] - rank_of(matrix)
    if not k or not matrix.any():
        with pytest.raises(ValueError, match="no bit free|only zeros"):
            dm.Ldpc(matrix)
        return
    code = dm.Ldpc(matrix)
    assert code.k == k
    assert_encodes(code, matrix)


def test_redundant_checks_and_parity_bits_in_front_are_encoded():
    plain = standard_matrix("wimax-576-288")[:, ::-1]
    matrix = np.vstack([plain[:50] ^ plain[100:150], plain, plain[:7], 0 * plain[:2]])
    code = dm.Ldpc(matrix)
    assert code.k == 288
    assert_encodes(code, matrix)


def test_a_random_code_of_dvb_s2_s_length_is_encoded_and_decoded():
    bits, draw = 64800, np.random.default_rng(3)
    checks = np.concatenate([part * 10800 + draw.permutation(bits) // 6 for part in range(3)])
    ones = (np.ones(3 * bits, int), (checks, np.tile(np.arange(bits), 3)))
    matrix = scipy.sparse.csr_matrix(ones)
    code = dm.Ldpc(matrix)
    assert code.k == bits // 2 + 2  # each third of the checks adds up to the same
    assert_encodes(code, matrix)
    messages = random_bits(2, code.k)
    assert (code.decode(noisy_llrs(code.encode(messages), 0.8), 50) == messages).all()
    assert dm.Link(ldpc=code).description["ldpc_k"] == code.k


@pytest.mark.parametrize(
    "name", ["nr:60,300", "nr:100,300", "nr:288,576", "nr:1000,1200", *STANDARDS]
)
def test_the_fast_decoders_agree_and_a_codeword_does_not_depend_on_its_neighbours(name):
    code = dm.Ldpc(name if ":" in name else standard_matrix(name))
    deviation = (2 * code.rate * 10 ** (0.5 * code.rate - 0.1)) ** -0.5
    messages = random_bits(150, code.k)
    llrs = noisy_llrs(code.encode(messages), deviation)
    decided, iterations = code.decode(llrs, return_iterations=True, backend="generic")
    assert 0 < (decided != messages).any(axis=1).sum() < 150
    assert iterations.min() < iterations.max() == 20
    for part in (slice(None), slice(7, 8), slice(40, 111)):
        again = code.decode(llrs[part], return_iterations=True)
        assert (again[0] == decided[part]).all() and (again[1] == iterations[part]).all()


def test_the_reference_does_the_exact_sum_product():
    """A single check is a tree, on which one iteration gives each bit's true posterior."""
    code, llrs = dm.Ldpc([[1] * 5]), np.random.default_rng(4).normal(size=(400, 5))
    halves = np.tanh(llrs / 2)
    posteriors = llrs + 2 * np.arctanh(halves.prod(axis=1, keepdims=True) / halves)
    assert (code.decode(llrs, 1, backend="ref") == (posteriors[:, :4] < 0)).all()


def test_without_an_early_stop_every_iteration_runs():
    code = dm.Ldpc("nr:40,100")
    for early_stop, expected in ((True, 1), (False, 7)):
        _, iterations = code.decode(
            np.full((2, 3, 100), 9), 7, early_stop=early_stop, return_iterations=True
        )
        assert iterations.tolist() == [[expected] * 3] * 2


def test_arrays_are_checked():
    code = dm.Ldpc(HAMMING)
    assert code.encode(np.zeros((0, 4))).shape == (0, 7)
    assert code.decode(np.zeros((2, 0, 7))).shape == (2, 0, 4)
    for call, cause in [
        (lambda: code.encode([1, 0, 1]), r"expected \(\.\.\., 4\)"),
        (lambda: code.encode([1, 0, 2, 0]), "neither 0 nor 1"),
        (lambda: code.encode(np.array([1, 0, 2, 0], np.uint8)), "a bit is 0 or 1"),
        (lambda: code.decode([0, 0, 0, np.nan, 0, 0, 0]), r"llrs\[3\] is NaN"),
        (lambda: code.decode([0] * 7, iterations=0), "from 1 to 1000"),
        (lambda: dm.Ldpc([1, 1, 0]), r"expected \(checks, bits\)"),
        (lambda: dm.Ldpc(np.array([[1, 2, 0]], np.uint8)), "neither 0 nor 1"),
        (lambda: dm.Ldpc(np.ones((1, 2**18 + 1))), "262144 bits"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()


def test_a_code_is_the_same_from_every_source_and_after_a_pickle(tmp_path):
    path = write_alist("hamming.alist", HAMMING)
    codes = [dm.Ldpc(source) for source in (HAMMING, scipy.sparse.csc_matrix(HAMMING), path)]
    links = [dm.Link(ldpc=source) for source in (*codes, HAMMING, path)]
    (tmp_path / path).unlink()
    for code in pickle.loads(pickle.dumps(codes)):
        assert code.encode([1, 0, 1, 1]).tolist() == [1, 0, 1, 1, 0, 1, 0]
    links = pickle.loads(pickle.dumps(links))
    assert len({link.description["ldpc_fingerprint"] for link in links}) == 1
