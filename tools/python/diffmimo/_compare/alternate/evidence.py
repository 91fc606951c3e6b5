"""What the rounds so far say of each row.

A few rounds say little by themselves, so the rows help each other in two ways. The rows that run in
one place show how much noise is usual there, as noise.py explains. And an edit to a kernel mostly
slows all of its shapes, or all of its back ends, so each such family of rows is also tested as a
whole. If a family is significantly slower, it vouches for its rows: each of them that looks slower
counts as slower, even if that row alone is too noisy to judge.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from diffmimo._compare import noise
from diffmimo._compare.alternate.turns import Place, Timing
from diffmimo._compare.verdicts import ALPHA, Estimate
from diffmimo._files.benchmarks import Row
from diffmimo._files.comparison import Verdict

# A row is looked at after each round, so each look may take only a small risk of being wrong.
PASS_RISK, FAIL_RISK = 0.005, 0.0001
SUSPECT_RISK = 0.1
VOUCHED_RISK = 0.05  # a family vouches only for a row this unlikely to be no slower
MOST_ROUNDS_UNSUSPECTED = 40  # of a row that does not look slower
# After this many rounds, a row is given up if MOST_ROUNDS_UNSUSPECTED could not settle it.
ROUNDS_BEFORE_GIVING_UP = 10


class State(Enum):
    SETTLED = auto()
    SUSPECT = auto()  # it looks slower, but that is not yet sure
    OPEN = auto()  # it does not look slower, but its interval is still too wide


@dataclass(frozen=True)
class _TrimmedMean:
    """The trimmed mean of a row's rounds, for Tukey and McLaughlin's t.

    Now and then a process is slow for life, so a fifth of the rounds at each end is left out.
    """

    mean: float
    variance: float  # the square of the mean's error, times the number of rounds
    freedom: int
    rounds: int

    @staticmethod
    def of(log_ratios: Sequence[float]) -> "_TrimmedMean":
        rounds = len(log_ratios)
        cut = rounds // 5
        kept = sorted(log_ratios)[cut : rounds - cut]
        winsorised = [kept[0]] * cut + kept + [kept[-1]] * cut
        centre = statistics.fmean(winsorised)
        squares = math.fsum((x - centre) ** 2 for x in winsorised)
        freedom = len(kept) - 1
        variance = max(rounds * squares / (len(kept) * freedom), noise.LEAST_VARIANCE)
        return _TrimmedMean(statistics.fmean(kept), variance, freedom, rounds)

    def estimate(self, prior: noise.Prior) -> Estimate:
        """The mean with its standard error. The prior may raise the row's own variance, but never
        lowers it."""
        freedom = self.freedom + prior.freedom
        moderated = (self.freedom * self.variance + prior.freedom * prior.variance) / freedom
        return Estimate(self.mean, math.sqrt(max(moderated, self.variance) / self.rounds), freedom)


@dataclass(frozen=True)
class _Family:
    title: str  # a kernel, or a kernel and a back end
    place: Place
    members: tuple[str, ...]


def _families_of(places: Mapping[str, Place]) -> list[_Family]:
    members = defaultdict(list)
    for name, place in places.items():
        kernel, backend, _ = Row(name).parts
        for title in (f"{kernel}/{backend}", kernel):
            members[title, place].append(name)
    families: dict[tuple[str, ...], _Family] = {}
    for (title, place), names in members.items():
        if len(names) > 1:
            families.setdefault(tuple(names), _Family(title, place, tuple(names)))
    return list(families.values())


class Evidence:
    def __init__(self, rounds: Mapping[str, Mapping[int, Timing]], threshold: float) -> None:
        """Starts from the rounds that every row has had.

        `rounds` has each row's timings by the number of the round, and the caller goes on adding to
        it. The usual noise is estimated now, while all rows have had the same rounds.
        """
        self._rounds, self._threshold = rounds, threshold
        self._limit = math.log1p(threshold)
        self._places = {name: Place.of(Row(name)) for name in rounds}
        self._priors = {place: self._usual_noise(place) for place in Place}
        self._families = _families_of(self._places)
        self._tests = len(rounds) + len(self._families)

    def state_of(self, name: str) -> State:
        """Whether more rounds could still change a row's verdict."""
        estimate = self._of_row(name)
        if self._is_surely_slower(estimate) or self._is_surely_not_slower(estimate):
            return State.SETTLED
        families = [self._of_family(family) for family in self._families_with(name)]
        if self._may_be_vouched_for(estimate) and any(map(self._is_surely_slower, families)):
            return State.SETTLED
        if any(map(self._looks_slower, [estimate, *families])):
            return State.SUSPECT
        rounds = len(self._rounds[name])
        at_best = estimate.from_larger_sample(max(MOST_ROUNDS_UNSUSPECTED / rounds, 1))
        is_hopeless = rounds >= ROUNDS_BEFORE_GIVING_UP and at_best.reach(0.025) > self._limit
        return State.SETTLED if is_hopeless or rounds >= MOST_ROUNDS_UNSUSPECTED else State.OPEN

    def measure(self, name: str, possible_rounds: int) -> Verdict:
        """A row's change, with its test. `possible_rounds` is the number of rounds that the row
        could have had if it had looked slower."""
        estimate, timings = self._of_row(name), self._rounds[name]
        base = statistics.median(timing.base_seconds for timing in timings.values())
        row = Verdict(name, base=base, new=base * math.exp(estimate.mean))
        row.change = math.expm1(estimate.mean)
        estimate.test(row)
        p_value = estimate.p_value
        needs_its_family = p_value * self._tests >= ALPHA and self._may_be_vouched_for(estimate)
        for family in self._families_with(name) if needs_its_family else []:
            together = self._of_family(family)
            if together.mean > self._limit and together.p_value < p_value:
                p_value = together.p_value
                row.note = f"tested with the {len(family.members)} rows of {family.title}"
        # `decide` corrects for the number of rows, and the families are tests as well.
        row.p_value = min(p_value * self._tests / len(self._rounds), 1)
        at_the_end = estimate.from_larger_sample(max(possible_rounds / len(timings), 1))
        row.detectable = at_the_end.detectable(self._threshold, family=self._tests)
        return row

    def _is_surely_slower(self, estimate: Estimate) -> bool:
        return (
            estimate.mean - estimate.reach(FAIL_RISK) > self._limit / 2
            and estimate.mean - estimate.reach(PASS_RISK) > self._limit
            and estimate.p_value * self._tests < ALPHA
        )

    def _is_surely_not_slower(self, estimate: Estimate) -> bool:
        if estimate.mean < -self._limit:
            return estimate.mean + estimate.reach(FAIL_RISK) < 0
        is_narrow = estimate.reach(0.025) <= self._limit
        return is_narrow and estimate.mean + estimate.reach(PASS_RISK) < self._limit

    def _looks_slower(self, estimate: Estimate) -> bool:
        return estimate.mean > max(self._limit / 2, estimate.reach(SUSPECT_RISK))

    def _may_be_vouched_for(self, estimate: Estimate) -> bool:
        return estimate.mean > max(self._limit, estimate.reach(VOUCHED_RISK))

    def _families_with(self, name: str) -> list[_Family]:
        return [family for family in self._families if name in family.members]

    def _trimmed_mean(self, name: str) -> _TrimmedMean:
        return _TrimmedMean.of([timing.log_ratio for timing in self._rounds[name].values()])

    def _usual_noise(self, place: Place) -> noise.Prior:
        means = [self._trimmed_mean(name) for name, its in self._places.items() if its is place]
        return noise.fit_prior(
            variances=[mean.variance for mean in means], freedoms=[mean.freedom for mean in means]
        )

    def _of_row(self, name: str) -> Estimate:
        return self._trimmed_mean(name).estimate(self._priors[self._places[name]])

    def _of_family(self, family: _Family) -> Estimate:
        """The change of a family of rows. The rows of one round share their processes, so each
        round counts as only one observation."""
        by_round = defaultdict(list)
        for name in family.members:
            for index, timing in self._rounds[name].items():
                by_round[index].append(timing.log_ratio)
        usual = self._priors[family.place]
        prior = noise.Prior(usual.variance / len(family.members), usual.freedom)
        return _TrimmedMean.of(list(map(statistics.fmean, by_round.values()))).estimate(prior)
