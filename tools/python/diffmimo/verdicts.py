"""From measurements to verdicts."""

import math
import statistics
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from diffmimo import noise
from diffmimo.benchmarks import Benchmarks, Row
from diffmimo.curves import BerFile, Point
from diffmimo.noise import Sample

ALPHA = 0.05  # the chance of any false alarm in a whole comparison
MIN_REPETITIONS = 3
PLAIN_CHANGE = math.log(1.5)  # between the means of two sides,
PLAIN_GAP = math.log(1.25)  # and between their nearest repetitions
MEASURED = ("slower", "faster", "same", "too noisy", "differs", "agrees")


@dataclass
class Verdict:
    name: str
    verdict: str = ""
    passed: bool = True
    base: float | None = None  # seconds, or a BER
    new: float | None = None
    change: float | None = None  # new / base - 1
    margin: float | None = None  # half of the change's 95% interval
    p_value: float | None = None  # corrected for the number of rows
    note: str = ""
    detectable: float | None = None  # the least slowdown that is caught nine times in ten


@dataclass
class Comparison:
    kind: str  # "benchmarks" or "ber"
    rows: list[Verdict]
    threshold: float
    notes: list[str] = field(default_factory=list)

    @property
    def compared(self) -> int:
        return sum(row.verdict in MEASURED for row in self.rows)

    @property
    def unjudged(self) -> list[Verdict]:
        return [row for row in self.rows if row.verdict == "too noisy"]

    @property
    def detectable(self) -> float | None:
        """In every row that was found the same. One that plainly changed had fewer rounds."""
        unchanged = (row.detectable for row in self.rows if row.verdict == "same")
        return max(filter(None, unchanged), default=None)

    @property
    def passed(self) -> bool:
        return self.compared > 0 and all(row.passed for row in self.rows)


def _correct_for_number(rows: Sequence[Verdict], count: int) -> None:
    """Holm's step-down correction, for a family of `count` tests."""
    tested = sorted((row.p_value, i) for i, row in enumerate(rows) if row.p_value is not None)
    running = 0.0
    for rank, (p_value, index) in enumerate(tested):
        running = max(running, min(1.0, p_value * (count - rank)))
        rows[index].p_value = running


@dataclass(frozen=True)
class Estimate:
    """Of a difference of logarithms."""

    mean: float
    error: float
    freedom: float

    def reach(self, one_sided: float) -> float:
        """How far from the truth it lies with this probability."""
        from scipy.special import stdtrit

        return min(float(stdtrit(self.freedom, 1 - one_sided)) * self.error, 20)

    def test(self, row: Verdict) -> None:
        """Sets the row's p-value and margin."""
        from scipy.special import stdtr

        row.p_value = 2 * float(stdtr(self.freedom, -abs(self.mean) / max(self.error, 1e-12)))
        row.margin = math.expm1(self.reach(0.025))

    def detectable(self, threshold: float, family: int) -> float:
        """The least slowdown that is caught nine times in ten, in one of `family` rows."""
        from scipy.special import chdtri

        # Another run estimates the error anew, and may find it this much larger.
        larger = math.sqrt(float(chdtri(self.freedom, 0.1)) / self.freedom)
        least_flagged = max(math.log1p(threshold), larger * self.reach(ALPHA / 2 / family))
        return math.expm1(least_flagged + self.reach(0.1))

    def from_larger_sample(self, factor: float) -> "Estimate":
        error = self.error / math.sqrt(factor)
        return Estimate(self.mean, error, freedom=(self.freedom + 1) * factor - 1)


def _is_plain(base: Sample, new: Sample) -> bool:
    """Whether the two lie so far apart that no test is needed, however noisy they are."""
    quick, slow = sorted((base, new), key=lambda sample: sample.mean)
    if quick.most is None or slow.least is None:
        return False
    return slow.least - quick.most > PLAIN_GAP and slow.mean - quick.mean > PLAIN_CHANGE


def _test_repetitions(rows: Sequence[tuple[Verdict, Row, Row]], threshold: float) -> set[str]:
    """Sets each row's p-value and margin, and names the rows whose change is plain."""
    if not rows:
        return set()
    variances = (noise.pooled_variance(noise.sample_of(a), noise.sample_of(b)) for _, a, b in rows)
    usual = math.sqrt(statistics.median(variances)) if len(rows) >= 3 else 0
    pairs = [
        (noise.without_outliers(a, b, usual), noise.without_outliers(b, a, usual))
        for _, a, b in rows
    ]
    prior = noise.fit_prior(pairs)
    for (row, _, _), (base, new) in zip(rows, pairs, strict=True):
        estimate = Estimate(new.mean - base.mean, *noise.standard_error(base, new, prior))
        estimate.test(row)
        row.detectable = estimate.detectable(threshold, family=len(rows))
        if outliers := base.outliers + new.outliers:
            row.note = f"without {outliers} outlier{'s' if outliers > 1 else ''}"
    return {row.name for (row, _, _), pair in zip(rows, pairs, strict=True) if _is_plain(*pair)}


def _test_against_drift(row: Verdict, margin: float) -> None:
    """For a row whose 95% margin is known beforehand, and not from its repetitions."""
    change = math.log1p(row.change or 0)
    Estimate(change, error=margin / 1.96, freedom=math.inf).test(row)


def trimmed_estimate(times: Sequence[tuple[float, float]]) -> Estimate:
    """From rounds in which both builds were timed side by side, by Tukey and McLaughlin's t.

    Now and then a process is slow for life, so a fifth of the rounds at each end is left out.
    """
    logs = sorted(math.log(new / base) for base, new in times)
    cut = len(logs) // 5
    kept = logs[cut : len(logs) - cut]
    winsorised = [kept[0]] * cut + kept + [kept[-1]] * cut
    squares = statistics.variance(winsorised) * (len(logs) - 1)
    error = math.sqrt(squares / (len(kept) * (len(kept) - 1)))
    return Estimate(statistics.fmean(kept), error, freedom=len(kept) - 1)


def paired(
    name: str,
    times: Sequence[tuple[float, float]],
    threshold: float,
    family: int,
    possible_rounds: int,
) -> Verdict:
    """A row that looked slower would have stayed open, for up to `possible_rounds`."""
    estimate, base = trimmed_estimate(times), statistics.median(base for base, _ in times)
    row = Verdict(name, base=base, new=base * math.exp(estimate.mean))
    row.change = math.expm1(estimate.mean)
    estimate.test(row)
    at_the_end = estimate.from_larger_sample(possible_rounds / len(times))
    row.detectable = at_the_end.detectable(threshold, family)
    return row


def decide(rows: list[Verdict], threshold: float, plain: Set[str] = frozenset()) -> Comparison:
    """Gives a verdict to each row that has a change. Those named `plain` need no p-value."""
    _correct_for_number(rows, sum(row.p_value is not None for row in rows))
    for row in rows:
        if row.change is None:
            continue
        significant = row.p_value is None or row.p_value < ALPHA or row.name in plain
        if abs(row.change) > threshold + 1e-12:
            row.verdict = (
                "too noisy" if not significant else "slower" if row.change > 0 else "faster"
            )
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


def accept(comparison: Comparison, names: Sequence[str]) -> None:
    """Lets these rows be slower. A name may end early at a slash, and * stands for any text."""
    for name in names:
        pattern = name.rstrip("/").replace("[", "[[]").replace("?", "[?]") + "/*"
        rows = [row for row in comparison.rows if fnmatchcase(f"{row.name}/", pattern)]
        if not rows:
            comparison.notes.append(f"--accept {name} names no row, so it accepts nothing")
        for row in rows:
            if row.verdict == "slower" or (row.verdict == "too noisy" and not row.passed):
                row.passed, row.note = True, "accepted"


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
    """Each interval is lopsided, so the sides that face each other give the standard errors."""
    lower, upper = sorted((base, new), key=lambda point: point.ber)
    error = math.hypot(lower.ber_high - lower.ber, upper.ber - upper.ber_low) / 1.96
    p_value = math.erfc((upper.ber - lower.ber) / max(error, 1e-300) / math.sqrt(2))
    change = min(new.ber / base.ber - 1, 1e18) if base.ber else None
    return Verdict(name, base=base.ber, new=new.ber, change=change, p_value=p_value)


def compare_curves(base: BerFile, new: BerFile, threshold: float) -> Comparison:
    sides = [{round(point.snr_db, 6): point for point in curve.points} for curve in (base, new)]
    rows = []
    for snr_db in sorted(sides[0] | sides[1]):
        name = f"{snr_db:g} dB"
        if all(snr_db in side for side in sides):
            rows.append(_agreement(name, sides[0][snr_db], sides[1][snr_db]))
        else:
            rows.append(Verdict(name, "missing" if snr_db in sides[0] else "new"))
    _correct_for_number(rows, sum(row.p_value is not None for row in rows))
    for row in rows:
        if row.p_value is not None:
            row.passed = row.p_value >= ALPHA or abs(row.change or math.inf) <= threshold
            row.verdict = "agrees" if row.passed else "differs"
    comparison = Comparison("ber", rows, threshold, base.notes + new.notes)
    if differences := sorted(_differences(base.link, new.link)):
        comparison.notes.append("the links differ: " + "; ".join(differences))
    return comparison
