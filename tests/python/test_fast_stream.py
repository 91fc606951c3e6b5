"""The fast stream in Python's draws and runs."""

import numpy as np
import pytest

import diffmimo as dm
from support import ber, unsanitized

pytestmark = unsanitized


def test_each_call_draws_from_the_stream_that_it_names():
    philox = dm.gaussian((5, 200), seed=1)
    fast = dm.gaussian((5, 200), seed=1, rng="fast")
    assert not np.any(fast == philox)
    assert np.array_equal(dm.gaussian((5, 200), seed=1), philox)
    assert np.array_equal(dm.gaussian((2, 70), seed=1, first_frame=3, rng="fast"), fast[3:, :70])
    with pytest.raises(ValueError, match="rng"):
        dm.gaussian(3, rng="quick")


def test_fading_and_channels_follow_the_stream():
    draws = dm.gaussian((4, 1), seed=2, rng="fast")
    assert np.array_equal(dm.Fading.step(1).draw(4, seed=2, rng="fast"), draws)
    link = dm.Link(scheme="alamouti")
    gains = link.draw_channel(400, seed=2, rng="fast")
    assert not np.any(gains == link.draw_channel(400, seed=2))
    assert np.mean(np.abs(gains[:, 0]) ** 2) == pytest.approx(1, abs=4 / np.sqrt(800))


def test_a_run_counts_what_the_command_counts_and_resumes_on_its_stream():
    link = dm.Link(scheme="dpsk")
    link.ber(5, rng="fast", max_bits=1e4, min_frame_errors=0, json="r.json")
    curve = link.ber(5, max_bits=1e5, min_frame_errors=0, json="r.json", resume=True)
    (expected,) = ber("--scheme dpsk --snr 5 --rng fast --max-bits 1e5 --min-frame-errors 0")[
        "points"
    ]
    assert curve.bit_errors.tolist() == [expected["bit_errors"]]
    assert dm.load("r.json").bit_errors.tolist() == [expected["bit_errors"]]
