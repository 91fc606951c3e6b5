"""From measurements to verdicts."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from diffmimo.benchmarks import Benchmarks, Row
from diffmimo.curves import Curve, Point

ALPHA = 0.05  # the chance of any false alarm in a whole comparison
MIN_REPETITIONS = 3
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
    def passed(self) -> bool:
        return self.compared > 0 and all(row.passed for row in self.rows)


def _correct_for_number(rows: Sequence[Verdict], count: int) -> None:
    """Holm's step-down correction, for a family of `count` tests."""
    tested = sorted((row.p_value, i) for i, row in enumerate(rows) if row.p_value is not None)
    running = 0.0
    for rank, (p_value, index) in enumerate(tested):
        running = max(running, min(1.0, p_value * (count - rank)))
        rows[index].p_value = running


def _t_test(row: Verdict, difference: float, error: float, freedom: float) -> None:
    """Sets the row's p-value and margin from a difference of logarithms."""
    from scipy.special import stdtr, stdtrit

    row.p_value = 2 * float(stdtr(freedom, -abs(difference) / max(error, 1e-12)))
    row.margin = math.expm1(min(float(stdtrit(freedom, 0.975)) * error, 20))


def _welch(row: Verdict, base: Row, new: Row) -> None:
    (mean_a, deviation_a, n_a), (mean_b, deviation_b, n_b) = base.log_moments, new.log_moments
    if min(n_a, n_b) < MIN_REPETITIONS:
        row.note = "by the threshold alone"
        return
    a, b = max(deviation_a**2 / n_a, 1e-30), max(deviation_b**2 / n_b, 1e-30)
    freedom = (a + b) ** 2 / (a * a / (n_a - 1) + b * b / (n_b - 1))
    _t_test(row, mean_b - mean_a, math.sqrt(a + b), freedom)


def paired(name: str, times: Sequence[tuple[float, float]]) -> Verdict:
    """From rounds in which both builds were timed side by side."""
    logs = [math.log(new / base) for base, new in times]
    base, mean = statistics.median(base for base, _ in times), statistics.fmean(logs)
    row = Verdict(name, base=base, new=base * math.exp(mean), change=math.expm1(mean))
    _t_test(row, mean, statistics.stdev(logs) / math.sqrt(len(logs)), len(logs) - 1)
    return row


def decide(rows: list[Verdict], threshold: float) -> Comparison:
    """Gives a verdict to each row that has a change."""
    _correct_for_number(rows, sum(row.p_value is not None for row in rows))
    for row in rows:
        if row.change is None:
            continue
        significant = row.p_value is None or row.p_value < ALPHA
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
    rows = []
    for name in sorted(base.rows | new.rows):
        row = unmatched(name, base.rows.get(name), new.rows.get(name))
        if row is None:
            a, b = base.rows[name], new.rows[name]
            row = Verdict(name, base=a.seconds, new=b.seconds, change=b.seconds / a.seconds - 1)
            _welch(row, a, b)
        rows.append(row)
    comparison = decide(rows, threshold)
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


def compare_curves(base: Curve, new: Curve, threshold: float) -> Comparison:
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
    comparison = Comparison("ber", rows, threshold)
    if differences := sorted(_differences(base.link, new.link)):
        comparison.notes.append("the links differ: " + "; ".join(differences))
    return comparison
