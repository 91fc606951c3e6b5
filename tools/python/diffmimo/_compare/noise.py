"""How noisy a row's repetitions are, judged with the help of the other rows.

Three repetitions say little of their own spread, so a t-test on them alone misses even a doubling.
The rows of a comparison say what spreads are usual in it, which adds degrees of freedom as in
Smyth's moderated t (2004). All times are logarithms here, so a spread is a share.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from diffmimo._files.benchmarks import Row

OUTLIER_DEVIATIONS = 5
LEAST_OUTLIER = math.log(1.1)
LEAST_VARIANCE = 1e-12


@dataclass(frozen=True)
class Sample:
    """The repetitions of one side of a row."""

    mean: float
    squares: float  # the sum of squared deviations from the mean
    count: int
    least: float | None = None  # unknown where a file has only aggregates
    most: float | None = None
    outliers: int = 0  # the repetitions that the other fields leave out

    @property
    def variance(self) -> float:
        return self.squares / max(self.count - 1, 1)


def _summarise(logs: Sequence[float], outliers: int = 0) -> Sample:
    mean = statistics.fmean(logs)
    squares = math.fsum((x - mean) ** 2 for x in logs)
    return Sample(mean, squares, len(logs), min(logs), max(logs), outliers)


def sample_of(row: Row) -> Sample:
    mean, deviation = row.aggregates.get("mean", 0), row.aggregates.get("stddev", -1)
    if len(row.samples) < 2 and 0 < mean < math.inf and 0 <= deviation < math.inf:
        count = row.aggregated
        return Sample(math.log(mean), min(deviation / mean, 1e3) ** 2 * (count - 1), count)
    return _summarise([math.log(seconds) for seconds in row.samples or [row.seconds]])


def pooled_variance(base: Sample, new: Sample) -> float:
    return max((base.squares + new.squares) / max(base.count + new.count - 2, 1), LEAST_VARIANCE)


def without_outliers(row: Row, other: Row, usual_deviation: float) -> Sample:
    """A row's repetitions, less up to a third of them that lie far beyond all other noise."""
    if len(row.samples) < 3:
        return sample_of(row)
    nearest = _nearest_first(row)
    kept = len(nearest) - len(nearest) // 3
    core = _summarise(nearest[:kept])
    others = _nearest_first(other)
    other_core = _summarise(others[: len(others) - len(others) // 3])
    deviation = max(math.sqrt(pooled_variance(core, other_core)), usual_deviation)
    reach = max(OUTLIER_DEVIATIONS * deviation, LEAST_OUTLIER)
    inliers = [x for i, x in enumerate(nearest) if i < kept or abs(x - core.mean) <= reach]
    return _summarise(inliers, outliers=len(nearest) - len(inliers))


def _nearest_first(row: Row) -> list[float]:
    middle = math.log(row.seconds)
    return sorted(map(math.log, row.samples or [row.seconds]), key=lambda x: abs(x - middle))


@dataclass(frozen=True)
class Prior:
    """What the rows together say of any one row's variance."""

    variance: float
    freedom: float  # how many repetitions that is worth


def fit_prior(variances: Sequence[float], freedoms: Sequence[float]) -> Prior:
    """Fits the prior to the rows' variances. Its freedom comes from how much more their logarithms
    scatter than sampling alone would make them."""
    from scipy.special import digamma, polygamma

    if len(variances) < 3:
        return Prior(variance=0, freedom=0)
    halves = [freedom / 2 for freedom in freedoms]
    logs = [
        math.log(variance * half) - float(digamma(half))
        for variance, half in zip(variances, halves, strict=True)
    ]
    excess = statistics.variance(logs) - float(polygamma(1, halves).mean())
    # The trigamma function of x is about 1 / (x - 1/2). No prior outweighs the rows that made it.
    half = min(1 / excess + 0.5 if excess > 0 else math.inf, len(variances) - 2, 25)
    variance = math.exp(statistics.fmean(logs) + float(digamma(half)) - math.log(half))
    return Prior(variance, freedom=2 * half)


def standard_error(base: Sample, new: Sample, prior: Prior) -> tuple[float, float]:
    """The standard error of the difference of two means, and its degrees of freedom.

    The prior may raise a row's variance but never lowers it, so a noisy row among quiet ones is not
    taken for a quiet one.
    """
    own_freedom = base.count + new.count - 2
    freedom = own_freedom + prior.freedom
    moderated = (prior.freedom * prior.variance + base.squares + new.squares) / freedom
    by_prior = moderated * (1 / base.count + 1 / new.count)
    own = base.variance / base.count + new.variance / new.count
    return math.sqrt(max(by_prior, own, LEAST_VARIANCE)), freedom
