"""What `compare --run` says that it would have caught, against made-up builds."""

import math
import random
import re

import pytest

from diffmimo import alternate
from diffmimo.benchmarks import Row
from support import unsanitized

pytestmark = unsanitized
NAMES = [f"r{index}/avx2" for index in range(40)]
THRESHOLD, NOISE = 0.05, 0.02
TRIALS = 300


class MadeUpBuilds:
    """Every ratio has the same noise, and the first row is slower."""

    def __init__(self, seed, slowdown):
        self.generator = random.Random(seed)
        self.slowdowns = dict.fromkeys(NAMES, 0) | {NAMES[0]: slowdown}
        self.records = [{name: Row(name, [1.0]) for name in NAMES}] * 2
        self.times = {name: [] for name in NAMES}

    def run_round(self, index, only):
        for name in sorted(only):
            ratio = (1 + self.slowdowns[name]) * self.generator.lognormvariate(0, NOISE)
            self.times[name].append((1.0, ratio))


def compare(monkeypatch, seed, slowdown=0, rounds=None):
    monkeypatch.setattr(alternate, "_Alternation", lambda *_: MadeUpBuilds(seed, slowdown))
    return alternate.compare_builds([], {}, re.compile(""), THRESHOLD, rounds)


@pytest.mark.slow
@pytest.mark.parametrize("rounds", [None, 5])
def test_the_stated_slowdown_is_caught_nine_times_in_ten(monkeypatch, rounds):
    missed = 0
    for seed in range(TRIALS):
        stated = compare(monkeypatch, seed, rounds=rounds).detectable
        slowed = compare(monkeypatch, TRIALS + seed, stated, rounds)
        missed += slowed.rows[0].verdict != "slower"
    assert missed <= TRIALS * 0.1 + 4 * math.sqrt(TRIALS * 0.1 * 0.9)


def test_it_counts_the_rounds_that_a_slower_row_would_have_had(monkeypatch):
    assert THRESHOLD < compare(monkeypatch, seed=1).detectable < THRESHOLD + NOISE
    assert compare(monkeypatch, seed=1, rounds=5).detectable > 2 * THRESHOLD


def test_it_counts_no_rounds_after_the_time_is_up(monkeypatch):
    at_the_least = compare(monkeypatch, seed=1, rounds=alternate.LEAST_ROUNDS).detectable
    monkeypatch.setattr(alternate, "MOST_SECONDS", 0)
    assert compare(monkeypatch, seed=1).detectable == at_the_least
