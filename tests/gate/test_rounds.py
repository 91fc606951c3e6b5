"""How `compare --run` spends its rounds and judges them, on made-up timings."""

import math
import random
import statistics
from collections import Counter

import pytest

from diffmimo._compare.alternate import rounds
from diffmimo._compare.alternate.turns import Timing, timing_of
from diffmimo._files.benchmarks import Row
from support import unsanitized

pytestmark = unsanitized
NAMES = [f"r{index}/avx2" for index in range(40)]
THRESHOLD, NOISE = 0.05, 0.02
TRIALS = 300


class Clock:
    """Stands in for the module `time`, so that the schedule depends on the seed alone."""

    seconds = 0.0

    @classmethod
    def monotonic(cls):
        return cls.seconds


@pytest.fixture(autouse=True)
def on_a_made_up_clock(monkeypatch):
    monkeypatch.setattr(Clock, "seconds", 0.0)
    monkeypatch.setattr(rounds, "time", Clock)


class MadeUpPair:
    """Stands in for two builds. Every round of every row has the same noise."""

    links_lack_threads = False

    def __init__(self, seed, slowdowns, noise=NOISE, names=NAMES):
        self.generator = random.Random(seed)
        self.slowdowns, self.noise = slowdowns, noise
        self.rows = [{name: Row(name) for name in names}] * 2
        self.rounds_of = Counter()

    def common_rows(self):
        return list(self.rows[0])

    def check(self, side, names):
        pass

    def run_round(self, index, names):
        self.rounds_of.update(names)
        Clock.seconds += len(names) / 1024
        means = {name: math.log1p(self.slowdowns.get(name, 0)) for name in names}
        return {name: Timing(1, self.generator.gauss(means[name], self.noise)) for name in names}


def compare(seed, slowdown=0, most_rounds=None):
    """Compares two made-up builds, in which only the first row has the slowdown."""
    return rounds.compare_builds(MadeUpPair(seed, {NAMES[0]: slowdown}), THRESHOLD, most_rounds)


def at_most(share, trials):
    """The count that a true share stays below, by four standard errors."""
    return trials * share + 4 * math.sqrt(trials * share * (1 - share))


@pytest.mark.slow
@pytest.mark.parametrize("most_rounds", [None, 5])
def test_the_stated_slowdown_is_caught_nine_times_in_ten(most_rounds):
    missed = 0
    for seed in range(TRIALS):
        stated = compare(seed, most_rounds=most_rounds).detectable
        missed += compare(TRIALS + seed, stated, most_rounds).rows[0].verdict != "slower"
    assert missed <= at_most(0.1, TRIALS)


def test_it_counts_the_rounds_that_a_slower_row_would_have_had():
    assert THRESHOLD < compare(seed=1).detectable < THRESHOLD + NOISE
    assert compare(seed=1, most_rounds=5).detectable > THRESHOLD + NOISE


def test_it_counts_no_rounds_after_the_time_is_up(monkeypatch):
    at_the_least = compare(seed=1, most_rounds=rounds.LEAST_ROUNDS).detectable
    monkeypatch.setattr(rounds, "MOST_SECONDS", 0)
    assert compare(seed=1).detectable == at_the_least


def test_the_little_time_that_is_left_goes_to_a_suspect(monkeypatch):
    monkeypatch.setattr(rounds, "MOST_SECONDS", (rounds.LEAST_ROUNDS + 2) * len(NAMES) / 1024)
    pair = MadeUpPair(seed=1, slowdowns={NAMES[0]: 0.1}, noise=0.08)
    assert rounds.compare_builds(pair, THRESHOLD).rows[0].verdict == "slower"
    assert pair.rounds_of[NAMES[0]] > 2 * statistics.median(pair.rounds_of.values())


@pytest.mark.slow
def test_a_slow_row_among_many_is_timed_until_it_is_significant():
    names = [f"r{index}/avx2" for index in range(2000)]
    pair = MadeUpPair(seed=1, slowdowns=dict.fromkeys(names[:20], 1.0), noise=0.3, names=names)
    verdicts = {row.name: row.verdict for row in rounds.compare_builds(pair, THRESHOLD).rows}
    assert {verdicts[name] for name in names[:20]} == {"slower"}


def test_hopeless_rows_are_given_up():
    pair = MadeUpPair(seed=1, slowdowns={}, noise=0.4)
    assert rounds.compare_builds(pair, THRESHOLD).passed
    assert sorted(pair.rounds_of.values())[len(NAMES) // 2] <= 10


@pytest.mark.parametrize("related", ["k/avx2/batch:{}", "k/isa{}/batch:16"])
def test_a_kernels_rows_support_each_other(related):
    trials = 80

    def caught(pattern):
        slowed = {pattern.format(index): 0.1 for index in range(4)}
        pairs = (MadeUpPair(seed, slowed, 0.07, [*slowed, *NAMES]) for seed in range(trials))
        return sum(not rounds.compare_builds(pair, THRESHOLD, 5).passed for pair in pairs)

    largest_error = math.sqrt(2 * trials / 4)  # of a difference of two counts
    assert caught(related) - caught("alone{}/avx2") > 4 * largest_error


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0.06, 0.3])
def test_families_and_repeated_looks_keep_false_alarms_rare(noise):
    names = [f"k{k}/{isa}/batch:{b}" for k in range(3) for isa in ("a", "b") for b in (1, 16)]
    pairs = (MadeUpPair(seed, {}, noise, names) for seed in range(100))
    alarms = sum(not rounds.compare_builds(pair, THRESHOLD).passed for pair in pairs)
    assert alarms <= at_most(0.025, 100)


def test_interrupted_turns_do_not_count():
    base = [1.0, 40.0, 1.0, 1.0, 90.0, 1.0, 1.35, 1.0]
    new = [1.1, 1.1, 70.0, 1.1, 50.0, 60.0, 1.1, 1.1]
    timing = timing_of(base, new, turn_seconds=32)
    assert (timing.base_seconds, math.exp(timing.log_ratio)) == pytest.approx((1, 1.1))


def test_a_cost_that_only_some_turns_pay_counts():
    timing = timing_of([1.0] * 8, [1.0] * 7 + [1.4], turn_seconds=3)
    assert math.exp(timing.log_ratio) == pytest.approx(1.05)
