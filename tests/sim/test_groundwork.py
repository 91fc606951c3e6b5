"""Plans and union bounds: what they cost, and how they are watched and stopped."""

import signal
import warnings
from pathlib import Path

import numpy as np
import pytest

import diffmimo as dm
from support import (
    CODEBOOKS,
    assert_agrees,
    command,
    counts,
    load,
    point,
    random_words,
    run,
    standard_error,
    started,
    unsanitized,
    wait_until,
)

pytestmark = unsanitized
SAMPLE = "--method importance"
# Its plan takes a determinant for each of 134 million pairs, which lasts most of a minute.
HUGE = "--scheme unitary --codebook huge.npy --channel step"
# Its bound is drawn from tens of thousands of terms, which lasts a second or more.
SLOW_BOUND = {"tx": 8, "rx": 2, "tx_correlation": 0.9, "rx_correlation": 0.5}


class Enough(Exception):
    pass


@pytest.fixture
def huge():
    np.save("huge.npy", random_words(16384, 6))


def test_a_plan_shows_its_progress_and_can_be_stopped(huge):
    shares = []

    def watch(progress):
        assert progress.task == "planning" and "planning" in str(progress)
        shares.append(progress.task_done)
        if len(shares) == 4:
            raise Enough

    with pytest.raises(Enough):
        dm.Link(scheme="unitary", codebook="huge.npy").ber(20, method="importance", progress=watch)
    assert shares == sorted(shares) and 0 < shares[-1] < 1


def test_a_bound_shows_its_progress_and_can_be_stopped():
    def watch(progress):
        if progress.task == "union bound":
            raise Enough

    with pytest.raises(Enough):
        dm.Link(**SLOW_BOUND).ber(30, union_bound=True, progress=watch)


def test_one_signal_stops_a_plan_before_any_trial(huge):
    with started(command(f"ber {HUGE} --snr 20 {SAMPLE} --json run.json")) as process:
        wait_until(Path("run.json.lock").exists)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=100) == -signal.SIGINT
    assert not Path("run.json").exists()


@pytest.mark.parametrize(("method", "ran"), [("importance", "importance"), ("auto", "count")])
def test_a_time_limit_cuts_a_plan_short_and_the_point_says_so(huge, method, ran):
    p = point(f"{HUGE} --snr 40 --method {method} --max-seconds 0.01 --union-bound")
    assert (p["method"], p["stop"]) == (ran, "max_seconds") and "no time to plan" in p["warning"]
    assert "union_bound" not in p and (p["ber_high"] == 1) == (ran == "importance")


def test_a_point_that_had_no_plan_begins_again_when_there_is_time():
    link = f"ber --scheme dpsk --rx 2 --snr 40 {SAMPLE}"
    run(f"{link} --precision 10% --json whole.json")
    run(f"{link} --precision 1% --json run.json")  # more trials than a fresh run keeps
    text = Path("run.json").read_text()
    Path("run.json").write_text(text.replace('"caveats": [', '"caveats": ["plan_cut_short"'))
    assert dm.load("run.json").ber_high[0] == 1
    run(f"{link} --precision 10% --json run.json --resume")
    assert counts(load("run.json")) == counts(load("whole.json"))


@pytest.mark.slow
def test_a_bound_that_the_time_limit_cut_short_is_finished_by_a_resume():
    link = dm.Link(**SLOW_BOUND)
    options = {"union_bound": True, "method": "count", "max_bits": 1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a bound that is missing, if it is
        link.ber(30, max_seconds=0.01, json="run.json", threads=1, **options)
    assert load("run.json")["points"][0]["caveats"] == ["bound_unfinished"]
    resumed = link.ber(30, json="run.json", resume=True, **options)
    assert resumed.union_bound == link.ber(30, **options).union_bound
    assert load("run.json")["points"][0]["caveats"] == []


def test_a_point_with_too_few_trials_says_so():
    p = point(f"--scheme dpsk --snr 40 {SAMPLE} --max-seconds 1e-6")
    assert p["trials"] < 2048 and "fewer than 2048" in p["warning"]


def test_auto_makes_no_plan_where_counting_is_soon_done(huge):
    tasks = []
    link = dm.Link(scheme="unitary", codebook="huge.npy", channel="step")

    def watch(progress):
        tasks.append(progress.task)
        assert tasks.count("planning") < 25  # the whole plan would be reported hundreds of times

    curve = link.ber(0, method="auto", precision=0.2, progress=watch)
    assert (curve.method[0], curve.stop[0]) == ("count", "precision")


@pytest.mark.parametrize(
    ("link", "most_trials"),
    [
        ("--tx 8 --k-factor 10 --snr 12", 18_000),
        ("--tx 4 --rate 2 --k-factor 10 --snr 20", 18_000),
        ("--tx 8 --rate 2 --k-factor 10 --snr 16 --coherent", 18_000),
        ("--scheme cyclic --tx 14 --rx 2 --k-factor 30 --snr 8", 6_000),
        ("--scheme unitary --codebook v.npy --rx 4 --k-factor 30 --coherent --snr 45", 18_000),
        (
            "--scheme unitary --codebook v.npy --rx 4 --tx-correlation 0.999 --coherent --snr 50",
            18_000,
        ),
    ],
)
@pytest.mark.slow
def test_a_plan_finds_the_pairs_that_a_line_of_sight_or_correlation_confuses(link, most_trials):
    np.save("v.npy", random_words(2048, 2))
    p = point(f"{link} {SAMPLE} --precision 5% --max-bits {most_trials * 32 * 16}")
    assert p["stop"] == "precision" and p["trials"] <= most_trials and "warning" not in p


@pytest.mark.slow
@pytest.mark.parametrize(
    "link",
    [
        "--tx 4 --rate 2 --k-factor 10 --snr 16",
        "--tx 8 --rate 2 --rx 4 --k-factor 3 --channel step --snr 10",
        f"--scheme unitary --codebook {CODEBOOKS}/random-4x4-256.npy --rx 2 --k-factor 10 --snr 14",
    ],
)
def test_a_guided_plan_agrees_with_counting(link):
    counted = point(f"{link} --precision 10%")
    assert_agrees(
        point(f"{link} {SAMPLE} --precision 10%"), counted["ber"], standard_error(counted)
    )
