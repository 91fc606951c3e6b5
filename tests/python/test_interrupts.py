"""Ctrl-C, in a run and in a loop of runs."""

import signal

import pytest

import diffmimo as dm
from diffmimo._binding import interrupts
from support import random_words, unsanitized

pytestmark = unsanitized


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The seconds that the package takes for now, long after any Ctrl-C."""
    now = [0.0]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    monkeypatch.setattr(interrupts, "monotonic", lambda: now[0])
    monkeypatch.setattr(interrupts, "_last_ctrl_c_at", -100)
    return now


def run_with_ctrl_c(times=1, **options):
    def press(progress):
        for _ in range(times * progress.index):
            signal.raise_signal(signal.SIGINT)

    return dm.Link().ber([0, 60], max_seconds=60, progress=press, **options)


def test_the_first_ends_with_what_was_counted():
    with pytest.warns(dm.DiffmimoWarning, match="interrupted"):
        curve = run_with_ctrl_c()
    assert curve.stop.tolist() == ["frame_errors", "unfinished"] and not curve.complete
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("options", [{"times": 2}, {"interrupt": "raise"}])
def test_two_in_one_run_or_one_on_request_raise_and_lose_nothing(options):
    with pytest.raises(KeyboardInterrupt) as raised:
        run_with_ctrl_c(**options)
    assert raised.value.curve.stop.tolist() == ["frame_errors", "unfinished"]


def test_a_second_in_a_later_run_raises_only_within_five_seconds(clock):
    for clock[0] in (0, 5.1):
        with pytest.warns(dm.DiffmimoWarning, match="interrupted"):
            run_with_ctrl_c()
    clock[0] = 10
    assert dm.Link().ber(0).complete
    with pytest.raises(KeyboardInterrupt):
        run_with_ctrl_c()


def test_a_wrong_choice_is_refused():
    with pytest.raises(ValueError, match="interrupt"):
        dm.Link().ber(0, interrupt="rise")


def test_it_stops_the_comparison_of_every_pair():
    code = dm.Code.from_matrices(random_words(32768, 8))  # whose pairs would take many minutes
    before = signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            _ = code.diversity_product
    finally:
        signal.signal(signal.SIGALRM, before)
