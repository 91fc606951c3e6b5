"""Turns the measurements of two files into a verdict on each row."""

import math
import statistics
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from diffmimo._compare import noise
from diffmimo._compare.noise import Sample
from diffmimo._files.benchmarks import Benchmarks, Row
from diffmimo._files.ber_file import OF_BITS, BerFile, Point
from diffmimo._files.comparison import Comparison, Verdict

ALPHA = 0.05  # the probability of any false alarm in a whole comparison
MIN_REPETITIONS = 3
PLAIN_CHANGE = math.log(1.5)  # between the means of two sides,
PLAIN_GAP = math.log(1.25)  # and between their nearest repetitions


def _correct_for_number(rows: Sequence[Verdict], count: int) -> None:
    """Holm's step-down correction, for a family of `count` tests."""
    tested = sorted((row.p_value, i) for i, row in enumerate(rows) if row.p_value is not None)
    running = 0.0
    for rank, (p_value, index) in enumerate(tested):
        running = max(running, min(1.0, p_value * (count - rank)))
        rows[index].p_value = running


@dataclass(frozen=True)
class Estimate:
    """An estimated difference of two logarithms, with its standard error and degrees of freedom."""

    mean: float
    error: float
    freedom: float

    def reach(self, one_sided: float) -> float:
        """The error that the estimate exceeds, in one direction, with the probability
        `one_sided`."""
        from scipy.special import stdtrit

        return min(float(stdtrit(self.freedom, 1 - one_sided)) * self.error, 20)

    @property
    def p_value(self) -> float:
        from scipy.special import stdtr

        return 2 * float(stdtr(self.freedom, -abs(self.mean) / max(self.error, 1e-12)))

    def test(self, row: Verdict) -> None:
        """Sets the row's p-value and margin."""
        row.p_value = self.p_value
        row.margin = math.expm1(self.reach(0.025))

    def detectable(self, threshold: float, family: int) -> float:
        """The least slowdown that is caught nine times in ten, if `family` rows are tested."""
        from scipy.special import chdtri

        # Another run estimates the error anew, and may find it this much larger.
        larger = math.sqrt(float(chdtri(self.freedom, 0.1)) / self.freedom)
        least_flagged = max(math.log1p(threshold), larger * self.reach(ALPHA / 2 / family))
        return math.expm1(least_flagged + self.reach(0.1))

    def from_larger_sample(self, factor: float) -> "Estimate":
        error = self.error / math.sqrt(factor)
        return Estimate(self.mean, error, freedom=(self.freedom + 1) * factor - 1)


def _is_plain(base: Sample, new: Sample) -> bool:
    """Whether two samples lie so far apart that no test is needed, however noisy they are."""
    quick, slow = sorted((base, new), key=lambda sample: sample.mean)
    if quick.most is None or slow.least is None:
        return False
    return slow.least - quick.most > PLAIN_GAP and slow.mean - quick.mean > PLAIN_CHANGE


def _test_repetitions(rows: Sequence[tuple[Verdict, Row, Row]], threshold: float) -> set[str]:
    """Sets each row's p-value and margin. Returns the names of the rows whose change is so large
    that it needs no test."""
    if not rows:
        return set()
    variances = (noise.pooled_variance(noise.sample_of(a), noise.sample_of(b)) for _, a, b in rows)
    usual = math.sqrt(statistics.median(variances)) if len(rows) >= 3 else 0
    pairs = [
        (noise.without_outliers(a, b, usual), noise.without_outliers(b, a, usual))
        for _, a, b in rows
    ]
    prior = noise.fit_prior(
        variances=[noise.pooled_variance(base, new) for base, new in pairs],
        freedoms=[max(base.count + new.count - 2, 1) for base, new in pairs],
    )
    for (row, _, _), (base, new) in zip(rows, pairs, strict=True):
        estimate = Estimate(new.mean - base.mean, *noise.standard_error(base, new, prior))
        estimate.test(row)
        row.detectable = estimate.detectable(threshold, family=len(rows))
        if outliers := base.outliers + new.outliers:
            row.note = f"without {outliers} outlier{'s' if outliers > 1 else ''}"
    return {row.name for (row, _, _), pair in zip(rows, pairs, strict=True) if _is_plain(*pair)}


def _test_against_drift(row: Verdict, margin: float) -> None:
    """Tests a row whose 95% margin is known beforehand, and does not come from its repetitions."""
    change = math.log1p(row.change or 0)
    Estimate(change, error=margin / 1.96, freedom=math.inf).test(row)


def decide(rows: list[Verdict], threshold: float, plain: Set[str] = frozenset()) -> Comparison:
    """Gives a verdict to each row that has a change. The rows whose names are in `plain` count as
    significant without a p-value."""
    _correct_for_number(rows, sum(row.p_value is not None for row in rows))
    for row in rows:
        if row.change is None:
            continue
        significant = row.p_value is None or row.p_value < ALPHA or row.name in plain
        if abs(row.change) > threshold + 1e-12:
            direction = "slower" if row.change > 0 else "faster"
            row.verdict = direction if significant else "too noisy"
        else:
            row.verdict = "same" if (row.margin or 0) <= threshold or significant else "too noisy"
        row.passed = row.verdict != "slower"
    comparison = Comparison("benchmarks", rows, threshold)
    if untested := sum(row.change is not None and row.p_value is None for row in rows):
        comparison.notes.append(
            f"too few repetitions for a test (under {MIN_REPETITIONS}) in {untested} of "
            f"{comparison.compared} rows: those are judged by the threshold alone"
        )
    return comparison


def unmatched(name: str, base: Row | None, new: Row | None) -> Verdict | None:
    """The verdict on a row that was not timed on both sides."""
    if new is None:
        return Verdict(name, "missing", base is not None and bool(base.skipped))
    if new.error:
        return Verdict(name, "error", False, note=new.error)
    if new.skipped:
        return Verdict(name, "skipped", base is None or not base.timed, note=new.skipped)
    if base is None or not base.timed:
        cause = "error in the base: " + base.error if base and base.error else ""
        return Verdict(name, "new", note=cause or ("skipped in the base" if base else ""))
    return None


def _differences(base: dict[str, object], new: dict[str, object]) -> Iterator[str]:
    for key in base.keys() & new.keys():
        if base[key] != new[key]:
            yield f"{key} {str(base[key])[:60]} against {str(new[key])[:60]}"


def compare_benchmarks(base: Benchmarks, new: Benchmarks, threshold: float) -> Comparison:
    rows, repeated = [], []
    for name in sorted(base.rows | new.rows):
        row = unmatched(name, base.rows.get(name), new.rows.get(name))
        if row is None:
            a, b = base.rows[name], new.rows[name]
            row = Verdict(name, base=a.seconds, new=b.seconds, change=b.seconds / a.seconds - 1)
            drifts = [drift for drift in (base.drift_of(a), new.drift_of(b)) if drift]
            if drifts:
                _test_against_drift(row, math.hypot(*drifts))
            elif min(noise.sample_of(a).count, noise.sample_of(b).count) >= MIN_REPETITIONS:
                repeated.append((row, a, b))
            else:
                row.note = "by the threshold alone"
        rows.append(row)
    comparison = decide(rows, threshold, plain=_test_repetitions(repeated, threshold))
    comparison.notes += base.notes + new.notes
    if differences := sorted(_differences({**base.build()}, {**new.build()})):
        comparison.notes.append("the builds differ: " + "; ".join(differences))
    differences = sorted(_differences({**base.hardware()}, {**new.hardware()}))
    prints = [side.context.get("fingerprint") for side in (base, new)]
    if differences or (all(prints) and prints[0] != prints[1]):
        comparison.notes.append(
            "the hardware differs: " + ("; ".join(differences) or "fingerprint")
        )
    return comparison


def _agreement(name: str, base: Point, new: Point) -> Verdict:
    """Tests whether two points have the same value. An interval is lopsided, so each standard error
    is taken from the side that faces the other point."""
    lower, upper = sorted((base, new), key=lambda point: point.ber)
    error = math.hypot(lower.ber_high - lower.ber, upper.ber - upper.ber_low) / 1.96
    p_value = math.erfc((upper.ber - lower.ber) / max(error, 1e-300) / math.sqrt(2))
    change = min(new.ber / base.ber - 1, 1e18) if base.ber else None
    return Verdict(name, base=base.ber, new=new.ber, change=change, p_value=p_value)


def _rows_of_measure(base: BerFile, new: BerFile, suffix: str) -> Iterator[Verdict]:
    """Compares two curves of one measure. A row's note names any measure but the BER."""
    sides = [{round(point.snr_db, 6): point for point in curve.points} for curve in (base, new)]
    for snr_db in sorted(sides[0] | sides[1]):
        name = f"{snr_db:g} dB{suffix}"
        if all(snr_db in side for side in sides):
            row = _agreement(name, sides[0][snr_db], sides[1][snr_db])
        else:
            row = Verdict(name, "missing" if snr_db in sides[0] else "new")
        row.note = "" if base.measure == OF_BITS else base.measure.name
        yield row


def compare_curves(base: BerFile, new: BerFile, threshold: float) -> Comparison:
    """Compares every measure that both files have. The rows of the first are named by their SNR."""
    before, after = base.views(), new.views()
    shared = [measure for measure in before if measure in after]
    rows: list[Verdict] = []
    for measure in shared:
        suffix = "" if measure == shared[0] else f", {measure.name}"
        rows += _rows_of_measure(before[measure], after[measure], suffix)
    _correct_for_number(rows, sum(row.p_value is not None for row in rows))
    for row in rows:
        if row.p_value is not None:
            row.passed = row.p_value >= ALPHA or abs(row.change or math.inf) <= threshold
            row.verdict = "agrees" if row.passed else "differs"
    comparison = Comparison("ber", rows, threshold, base.notes + new.notes)
    for measure in (measure for measure in before | after if measure not in shared):
        owner = base if measure in before else new
        comparison.notes.append(f"only {owner.path} has the {measure.title}")
    if differences := sorted(_differences(base.link, new.link)):
        comparison.notes.append("the links differ: " + "; ".join(differences))
    return comparison
