"""Orders, pruning, and the two domains."""

import math
from pathlib import Path

import numpy as np
import pytest

from support import (
    assert_agrees,
    ber,
    complaints,
    counts,
    load,
    point,
    run,
    standard_error,
    unsanitized,
)

# Phi of the block and adjacent orders, and Phi and the BER at 15 dB of the papers' path order.
SETTINGS = [
    ("--profile two-ray:5us --bandwidth 1MHz", 0.4444, 0.0300, 0.00120, 1.04e-3),
    ("--profile two-ray:20us --bandwidth 1MHz", 1.7071, 0.4444, 0.00434, 1.08e-3),
    ("--profile tu6 --bandwidth 1MHz", 0.0573, 0.00376, 0.00376, 1.07e-3),
    ("--profile tu6 --bandwidth 4MHz", 0.4538, 0.0573, 0.0573, 3.5e-3),
    ("--profile tu6 --bandwidth 20MHz", 1.1393, 0.5200, 0.2516, 7.4e-2),
]


def design(arguments):
    """Runs `design order`, checks the order's figures against their definitions, and returns its
    file."""
    run(f"design order {arguments} --json order.json")
    found = load("order.json")
    link, order = found["link"], np.array(found["order"])
    assert len(set(order.flat)) == order.size and order.max() < link["subcarriers"]
    lags = np.arange(link["subcarriers"])[:, None] * link["bandwidth_hz"] / link["fft"]
    d = 4 * np.sin(np.pi * lags * link["delays_s"]) ** 2 @ link["powers"]
    assert found["mismatch"] == pytest.approx(d[abs(np.diff(order, axis=0))].mean(), abs=1e-9)
    assert found["min_mismatch"] == pytest.approx(d[1:].min(), abs=1e-9)
    return found


@unsanitized
@pytest.mark.parametrize(("setting", "block", "adjacent", "path", "path_ber"), SETTINGS)
def test_orders_have_their_mismatch(setting, block, adjacent, path, path_ber):
    assert design(f"{setting} --order block")["mismatch"] == pytest.approx(block, rel=2e-3)
    assert design(f"{setting} --order adjacent")["mismatch"] == pytest.approx(adjacent, rel=2e-3)
    digits = 3 if path < 0.1 else 4
    assert float(f"{design(setting)['mismatch']:.{digits}g}") <= path
    assert design(f"{setting} --order greedy")["mismatch"] < block
    p = point(f"--scheme dsfm {setting} --snr 15 --min-frame-errors 3000")
    assert p["ber"] <= 1.15 * path_ber


def test_the_greedy_order_follows_its_seed():
    first, again, other = (design(f"--order greedy --seed {seed}")["order"] for seed in (1, 1, 2))
    assert first == again != other


def test_pruning_removes_the_floor():
    found = design("--bandwidth 20MHz --snr 10")
    assert {round(step, 4) for step in found["step_mismatch"]} == {0, 0.52}
    assert found["smooth_steps"] >= 16 and found["pruned_rate"] == found["smooth_steps"] / 32
    average = 10 * math.log10(11 / (10 * found["mismatch"] + 2))
    assert found["average_snr"][0]["average_snr_db"] == pytest.approx(average)
    link = "--scheme dsfm --bandwidth 20MHz --snr 35 --max-bits 2e6"
    assert point(link)["ber_low"] > 0.02
    assert point(f"{link} --prune")["bit_errors"] == 0


@unsanitized
def test_4096_subcarriers_are_ordered():
    setting = "--subcarriers 4096 --bandwidth 20MHz --profile two-ray:20us"
    assert design(setting)["mismatch"] < design(f"{setting} --order adjacent")["mismatch"] / 100


def test_ber_reads_what_design_order_writes():
    setting = "--profile two-ray:20us --tx 3 --gamma 2 --subcarriers 100"
    Path("table.txt").write_text(run(f"design order {setting} --json order.json").stdout)
    link = f"--scheme dsfm {setting} --snr 5 --order"
    assert counts(ber(f"{link} order.json")) == counts(ber(f"{link} smooth"))
    assert counts(ber(f"{link} table.txt")) == counts(ber(f"{link} smooth"))


@unsanitized
@pytest.mark.parametrize("scheme", ["alamouti-sf", "alamouti-st", "dsfm", "dpsk", "dsfm --rx 2"])
@pytest.mark.parametrize("profile", ["uniform:3", "hiperlan-a"])
def test_the_domains_agree_on_a_static_channel(scheme, profile):
    link = f"--scheme {scheme} --profile {profile} --subcarriers 48 --fft 64 --bandwidth 20MHz"
    link += " --snr 7 --min-frame-errors 1000"
    in_frequency = point(link)
    in_time = point(f"{link} --domain time --cp 24 --seed 2")
    assert_agrees(in_time, in_frequency["ber"], standard_error(in_frequency))


def test_a_short_prefix_gives_a_warning_and_a_floor():
    link = "--scheme dpsk --profile uniform:8 --subcarriers 64 --domain time --snr 50,70"
    link += " --min-frame-errors 0 --max-bits 1e6"
    assert "shorter than the longest delay" in run(f"ber {link} --cp 2 --json short.json").stderr
    assert not complaints(run(f"ber {link} --cp 7 --json enough.json"))
    assert all(p["ber_low"] > 3e-3 for p in load("short.json")["points"])
    assert all(p["ber"] < 1e-4 for p in load("enough.json")["points"])


def test_speed_is_a_doppler():
    link = "--scheme alamouti-st --speed 200 --carrier 5.2GHz --snr 0"
    assert ber(f"{link} --symbol-time 2us")["link"]["doppler"] == pytest.approx(6.94e-3, rel=1e-3)
    by_default = ber(f"{link} --fft 64 --cp 16")["link"]["doppler"]
    assert by_default == pytest.approx(2 * 6.94e-3, rel=1e-3)


def test_the_frequency_domain_takes_any_number_of_subcarriers():
    p = point("--scheme dpsk --profile tu6 --subcarriers 77 --snr 10 --min-frame-errors 1000")
    assert_agrees(p, 1 / 22)
