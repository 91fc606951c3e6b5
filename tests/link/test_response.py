"""A frequency response by FFT is the sum over the paths, which the reference always takes."""

from pathlib import Path

import pytest

from support import CPU_BACKENDS, ber, point

BRIEFLY = "--min-frame-errors 0 --max-bits 1"


def assert_sees_the_reference_s_frames(link, backend):
    got, expected = ber(f"{link} {BRIEFLY}", backend), point(f"{link} {BRIEFLY}", "ref")
    assert expected["bit_errors"] > 100
    assert abs(got["points"][0]["bit_errors"] - expected["bit_errors"]) <= 8  # one near-tie
    return got["hardware"]["form"]


@pytest.mark.parametrize("backend", [*CPU_BACKENDS, "shim", "cuda"])
@pytest.mark.parametrize(
    "link",
    [
        "--scheme dsfm --profile uniform:64 --subcarriers 240 --fft 256 --rx 2 --snr 6",
        "--scheme dsfm --profile uniform:96 --subcarriers 270 --tx 3 --gamma 1 --coherent --snr 0",
        "--scheme alamouti-sf --profile uniform:40 --subcarriers 150 --k-factor 1 --snr 9",
        "--scheme alamouti-st --profile uniform:40 --subcarriers 96 --doppler 0.02 --snr 5",
        "--scheme dpsk --profile uniform:32 --subcarriers 45 --rx 2 --rng fast --snr 3",
    ],
)
def test_many_paths_on_the_grid_of_samples(link, backend):
    assert assert_sees_the_reference_s_frames(link, backend) == "staged"


@pytest.mark.parametrize(
    ("last_delay_us", "by_fft"), [(100, True), (100.001, False), (255, True), (256, False)]
)
def test_one_path_off_the_grid_rules_the_fft_out(last_delay_us, by_fft):
    rows = [f"{delay},{-delay / 10}" for delay in range(63)] + [f"{last_delay_us},0"]
    Path("profile.csv").write_text("\n".join(["delay_us,power_db", *rows]))
    link = "--scheme dsfm --profile profile.csv --subcarriers 256 --snr 8"
    assert assert_sees_the_reference_s_frames(link, None) == ("staged" if by_fft else "fused")
