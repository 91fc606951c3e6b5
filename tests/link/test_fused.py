"""The CPU's fused links count what the staged chain counts, on both random streams."""

from functools import cache

import pytest

from support import CPU_BACKENDS, CPU_ONLY, ber, counts, point, run, unsanitized

RNGS = ["philox", "fast"]
# Between them, these take each code that has a loop of its own, with one receive antenna and with
# several, and frames of one segment and of many.
PLAIN = [
    "--tx 2 --snr 4",
    "--tx 2 --rx 3 --coherence 700 --snr 0",
    "--tx 2 --rate 2 --coherence 700 --snr 16",
    "--tx 2 --rate 2 --rx 1 --channel step --coherence 4 --snr 6",
    "--tx 4 --snr 2",
    "--tx 4 --rx 1 --doppler 0.004 --snr 10",
    "--tx 4 --rate 2 --snr 4",
    "--tx 4 --rate 2 --rx 5 --snr 4",
    "--tx 8 --snr -1",
    "--tx 8 --rx 3 --coherence 520 --snr 2",
    "--tx 8 --rx 64 --coherence 64 --snr -11",
    "--scheme dpsk --coherence 1000 --snr 10",
    "--scheme dpsk --rate 2 --rx 2 --snr 8",
    "--scheme dpsk --rate 3 --snr 15",
    "--scheme dpsk --rate 4 --rx 3 --channel step --snr 15",
    "--scheme dpsk --rate 6 --snr 30",
    "--scheme dpsk --rate 8 --rx 2 --snr 35",
    "--scheme cyclic --tx 2 --snr 8",
    "--scheme cyclic --tx 2 --rate 2 --rx 2 --snr 8",
    "--scheme cyclic --tx 3 --snr 8",
    "--scheme cyclic --tx 4 --rx 2 --doppler 0.01 --snr 4",
    "--scheme cyclic --code 2:1,1,1 --snr 0",
    "--scheme cyclic --code 4:3 --snr 10",
    "--scheme cyclic --code 32:1,6,7,12,9 --rx 2 --snr 3",
    "--scheme cyclic --tx 3 --rate 2 --snr 12",
    "--scheme cyclic --tx 11 --snr 9",
    "--scheme alamouti --snr 8",
    "--scheme alamouti --rate 2 --rx 2 --doppler 0.005 --snr 6",
    "--scheme alamouti --rate 3 --snr 15",
    "--scheme alamouti --rate 5 --rx 2 --snr 20",
    "--scheme dsfm --snr 8",
    "--scheme dsfm --rx 2 --gamma 1 --subcarriers 600 --snr 5",
    "--scheme dsfm --tx 3 --gamma 2 --subcarriers 90 --snr 8",
    "--scheme dsfm --bandwidth 20MHz --prune --snr 8",
]
WITH_FEEDBACK = [
    "--scheme dpsk --doppler 0.01 --window 10 --snr 10",
    "--scheme dpsk --rate 2 --coherence 700 --window 3 --snr 10",
    "--scheme dpsk --rate 3 --rx 5 --window 4 --snr 8",
    "--scheme cyclic --tx 4 --window 5 --snr 5",
    "--scheme cyclic --tx 10 --rx 4 --window 12 --snr -3",
    "--scheme alamouti --rate 2 --rx 2 --window 6 --snr 4",
    "--tx 2 --rate 2 --window 4 --snr 6",
    "--tx 4 --rate 2 --rx 2 --window 3 --snr 7",
    "--tx 8 --window 9 --snr -4",
]


def briefly(link, rng):
    return f"{link} --rng {rng} --min-frame-errors 0 --max-bits 3e4 --threads 1"


@cache
def by_the_reference(arguments):
    return point(arguments, "ref")


def fused(arguments, backend):
    result = ber(arguments, backend)
    assert result["hardware"]["form"] == "fused"
    return result


@pytest.mark.parametrize("rng", RNGS)
@pytest.mark.parametrize("link", PLAIN)
def test_a_fused_link_has_the_staged_counts(link, rng):
    arguments = briefly(link, rng)
    staged = ber(f"{arguments} --form staged")
    result, errors = fused(arguments, None), staged["points"][0]["bit_errors"]
    assert staged["hardware"]["form"] == "staged" and errors > 10
    if rng == "philox":  # both forms then do the same arithmetic
        assert counts(result) == counts(staged)
    assert abs(result["points"][0]["bit_errors"] - errors) <= 1  # a near-tie of neighbouring phases


@pytest.mark.slow
@unsanitized
@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize("rng", RNGS)
@pytest.mark.parametrize("link", PLAIN)
def test_a_fused_link_has_the_counts_of_the_reference(link, rng, backend):
    arguments = briefly(link, rng)
    (got,) = fused(arguments, backend)["points"]
    assert abs(got["bit_errors"] - by_the_reference(arguments)["bit_errors"]) <= 8  # one near-tie


@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.parametrize("rng", RNGS)
@pytest.mark.parametrize("link", WITH_FEEDBACK)
def test_fused_feedback_has_the_counts_of_the_reference(link, rng, backend):
    arguments = briefly(link, rng).replace("3e4", "5e3")
    (got,), expected = fused(arguments, backend)["points"], by_the_reference(arguments)
    assert expected["bit_errors"] > 20
    assert abs(got["bit_errors"] - expected["bit_errors"]) <= 8  # one near-tie


@unsanitized
@pytest.mark.parametrize("rng", RNGS)
@pytest.mark.parametrize("link", PLAIN + WITH_FEEDBACK)
def test_avx2_and_avx512_count_alike(link, rng):
    arguments = briefly(link, rng).replace("3e4", "1e6")
    wide = ber(arguments, "avx512")
    assert counts(ber(arguments, "avx2")) == counts(wide)


@pytest.mark.parametrize("rng", RNGS)
@pytest.mark.parametrize("snr", ["0.5 --rx 6", "2 --rx 6", "0", "0.5", "40 --doppler 0.028"])
def test_rare_errors_of_the_8x8_link_are_all_found(snr, rng):
    """Most strips have no error here, so the link's short ways of proving that decide the count."""
    arguments = f"--tx 8 --snr {snr} --rng {rng} --min-frame-errors 0 --max-bits 2e6"
    staged = ber(f"{arguments} --form staged")
    assert counts(fused(arguments, None)) == counts(staged)
    assert 5 < staged["points"][0]["frame_errors"] < staged["points"][0]["frames"] / 2


@pytest.mark.parametrize(
    "link", ["--k-factor 2", "--coherent", "--tx 8 --rate 2", "--scheme alamouti-sf"]
)
def test_a_link_without_a_fused_kernel_says_that_it_is_staged(link):
    done = run(f"ber {link} --snr 0 --max-bits 1 --form fused", env=CPU_ONLY)
    assert "so it is staged" in done.stderr and ", fused" not in done.stdout
