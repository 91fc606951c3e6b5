"""Slowdowns that anyone would see fail, and two runs of the same code pass."""

import math
import random
from pathlib import Path

import pytest

from diffmimo._compare.verdicts import compare_benchmarks
from diffmimo._files.benchmarks import Benchmarks, Row
from support import unsanitized

pytestmark = unsanitized
TRIALS = 30


def made_up(generator, repetitions, noises):
    rows = [
        Row(f"r{i}", [generator.lognormvariate(0, noise) for _ in range(repetitions)])
        for i, noise in enumerate(noises)
    ]
    return Benchmarks(Path("x"), {}, {row.name: row for row in rows})


def failures(repetitions, noise, factor=1.0, outlier=None, trials=TRIALS):
    """Counts the comparisons of 100 rows that fail or, with a `factor`, that name the slowed row.

    With a `noise` of None, each row gets its own noise, from 1 to 10%. `outlier` is a pair of the
    side that has an outlier and that outlier's factor.
    """
    generator = random.Random(f"{repetitions} {noise} {factor} {outlier}")
    failed = 0
    for _ in range(trials):
        noises = [noise or generator.uniform(0.01, 0.1) for _ in range(100)]
        sides = [made_up(generator, repetitions, noises) for _ in range(2)]
        sides[1].rows["r0"].samples = [factor * time for time in sides[1].rows["r0"].samples]
        if outlier:
            sides[outlier[0]].rows["r0"].samples[0] *= outlier[1]
        comparison = compare_benchmarks(*sides, 0.05)
        failed += not comparison.passed if factor == 1 else comparison.rows[0].verdict == "slower"
    return failed


def at_most(rate):
    """The most failures that pass: the expected count at this rate, plus four standard errors."""
    return TRIALS * rate + 4 * math.sqrt(TRIALS * rate * (1 - rate))


@pytest.mark.parametrize("repetitions", [3, 10])
@pytest.mark.parametrize("noise", [0.01, 0.1, None])
@pytest.mark.slow
def test_the_same_code_passes_and_a_doubling_fails(repetitions, noise):
    assert failures(repetitions, noise) <= at_most(0.025)
    assert TRIALS - failures(repetitions, noise, 2) <= at_most(0.01)


@pytest.mark.parametrize("repetitions", [3, 5])
@pytest.mark.parametrize("outlier", [(0, 3), (1, 3), (0, 1.4), (1, 0.7)], ids=str)
@pytest.mark.slow
def test_an_outlier_hides_no_slowdown_and_makes_none(repetitions, outlier):
    assert TRIALS - failures(repetitions, 0.02, 1.4, outlier) <= at_most(0.01)
    assert failures(repetitions, 0.02, 1, outlier) <= at_most(0.025)


if __name__ == "__main__":  # the rates that docs/benchmarking.md gives
    print("repetitions noise   same code   twice as slow   40% slower   and an outlier")
    for count in (3, 5, 10):
        for spread in (0.01, 0.05, 0.1, None):
            cases = [(1, None), (2, None), (1.4, None), (1.4, (0, 3))]
            rates = [failures(count, spread, *case, trials=400) / 400 for case in cases]
            print(f"{count:11} {spread or 'mixed':>5}", *(f"{rate:13.1%}" for rate in rates))
