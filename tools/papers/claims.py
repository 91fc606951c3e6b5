"""What the papers say, beside what their models give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from diffmimo._files.ber_file import Point
from papers.catalogue import PLOTS
from papers.figures import points_of
from papers.runs import Rows

Data = dict[str, Rows]


@dataclass(frozen=True)
class Estimate:
    """A figure of ours, with the ends of its 95% interval."""

    value: float
    low: float
    high: float

    def __sub__(self, other: "Estimate") -> "Estimate":
        value = self.value - other.value
        below = math.hypot(self.value - self.low, other.high - other.value)
        above = math.hypot(self.high - self.value, other.value - other.low)
        return Estimate(value, value - below, value + above)


@dataclass(frozen=True)
class Claim:
    plot: str
    text: str
    ours: Estimate
    form: str  # of each number, and then the unit
    least: float = -math.inf  # the figures that we take to agree with the text
    most: float = math.inf

    def row(self) -> str:
        number, _, unit = self.form.partition(" ")
        ours = self.ours
        figure = f"{ours.value:{number}} {unit} ({ours.low:{number}} to {ours.high:{number}})"
        holds = "yes" if ours.high >= self.least and ours.low <= self.most else "**no**"
        link = f"[{self.plot}](../reports/papers/{self.plot}.svg)"
        return f"| {self.text} | {' '.join(figure.split())} | {holds} | {link} |"


def _curve(data: Data, plot: str, label: str) -> list[Point]:
    return points_of(PLOTS[plot], data[plot], label)


def _first_zero(samples: list[tuple[float, float]]) -> float:
    for (x0, y0), (x1, y1) in pairwise(samples):
        if y0 > 0 >= y1:
            return x0 + (x1 - x0) * y0 / (y0 - y1)
    raise ValueError("a curve ends before its claim's BER; lengthen it in catalogue.py")


def _crossing(upper: list[Point], lower: list[Point]) -> Estimate:
    """The x at which the curve `upper` falls to the curve `lower`. The logarithms of the BERs are
    interpolated between points."""
    pairs = [(a, b) for a, b in zip(upper, lower, strict=True) if a.ber and b.ber]
    return Estimate(
        *(
            _first_zero([(a.snr_db, math.log(getattr(a, i) / getattr(b, j))) for a, b in pairs])
            for i, j in (("ber", "ber"), ("ber_low", "ber_high"), ("ber_high", "ber_low"))
        )
    )


def _gap(data: Data, plot: str, worse: str, better: str, ber: float = 1e-4) -> Estimate:
    """The decibels between two curves at this BER."""
    level = Point(snr_db=0, ebn0_db=0, ber=ber, ber_low=ber, ber_high=ber, bits=0, stop="")
    first, second = (_curve(data, plot, label) for label in (worse, better))
    return _crossing(first, [level] * len(first)) - _crossing(second, [level] * len(second))


def _ber(data: Data, plot: str, label: str, x: float) -> Estimate:
    (point,) = (point for point in _curve(data, plot, label) if point.snr_db == x)
    return Estimate(point.ber, point.ber_low, point.ber_high)


def _about(plot: str, text: str, ours: Estimate, decibels: float, slack: float = 0.5) -> Claim:
    return Claim(plot, text, ours, ".2f dB", decibels - slack, decibels + slack)


def _ji(data: Data) -> Iterator[Claim]:
    one, two, sweep = "ji-rate-1", "ji-rate-2", "ji-coherence"
    for small, gain in (("4×4", 5.5), ("2×2", 17)):
        text = f"Ji: at rate 1, 8×8 gains {gain} dB on {small}"
        yield _about(one, text, _gap(data, one, f"{small} step", "8×8 step"), gain)
    for size, cost in (("8×8", 1), ("2×2", 0.6)):
        text = f"Ji: the sinc channel costs {size} {cost} dB"
        yield _about(one, text, _gap(data, one, f"{size} sinc", f"{size} step"), cost, cost / 2)
    for small in ("4×4", "2×2"):
        text = f"Ji: at rate 2 as well, 8×8 gains on {small}"
        yield Claim(two, text, _gap(data, two, f"{small} step", "8×8 step"), ".2f dB", least=1)
    ours = _gap(data, sweep, "sinc, L = 16", "sinc, L = 200")
    yield Claim(sweep, "Ji: a shorter L costs more (here 16, against 200)", ours, ".2f dB", 0.2)
    errors = {(row["matrices"], row["half_width"]): row for row in data["ji-truncation"]}
    for matrices, table in ((50, (22, 62, 201, 389)), (10, (21, 105, 229, 548))):
        for k, percent in zip(table, (9.7, 5, 3, 2), strict=True):
            text = f"Ji: truncation error {percent}% at K = {k}, Nm = {matrices}"
            row = errors[matrices, k]
            ours = Estimate(*(100 * row[key] for key in ("error", "error_low", "error_high")))
            yield Claim("ji-truncation", text, ours, ".2f %", 0.9 * percent, 1.1 * percent)


def _su(data: Data) -> Iterator[Claim]:
    near, far, urban = "su-two-ray-5us", "su-two-ray-20us", "su-tu6"
    ours = _gap(data, near, "unpermuted", "smooth", 1e-3)
    yield Claim(near, "Su: at 5 µs, smooth gains a little (BER 1e-3)", ours, ".2f dB", 0.1, 2)
    for plot, delay in ((near, 5), (far, 20)):
        text = f"Su: at {delay} µs, smooth is about 3 dB from coherent"
        yield _about(plot, text, _gap(data, plot, "smooth", "coherent, smooth"), 3)
    ours = _gap(data, near, "coherent, unpermuted", "coherent, smooth")
    yield _about(near, "Su: the order hardly matters to coherent detection", ours, 0)
    for plot, label, x, text, least, most in (
        (far, "unpermuted", 24, "at 20 µs, unpermuted fails", 0.01, 1),
        (urban, "1 MHz", 24, "`tu6` works at 1 MHz", 0, 1e-4),
        (urban, "4 MHz", 36, "it has a floor at 4 MHz", 1e-5, 1),
        (urban, "20 MHz, unpermuted", 24, "it fails at 20 MHz", 0.01, 1),
        (urban, "20 MHz, smooth", 24, "even on the smooth order", 0.01, 1),
        (urban, "20 MHz, pruned", 24, "pruning mends that", 0, 1e-4),
    ):
        ours = _ber(data, plot, label, x)
        yield Claim(plot, f"Su: {text} (BER at {x} dB)", ours, ".2e", least, most)


def _li(data: Data) -> Iterator[Claim]:
    for domain in ("freq", "time"):
        st, sf, dpsk = (f"{scheme}, {domain}" for scheme in ("ST", "SF", "DPSK"))
        text = f"Li: static, SF beats DPSK (BER 1e-2, {domain})"
        yield Claim("li-snr", text, _gap(data, "li-snr", dpsk, sf, 1e-2), ".2f dB", least=1)
        text = f"Li: static, ST beats SF ({domain})"
        yield Claim("li-snr", text, _gap(data, "li-snr", sf, st), ".2f dB", least=0.1)
        ours = _crossing(_curve(data, "li-speed", sf), _curve(data, "li-speed", st))
        yield Claim("li-speed", f"Li: SF wins above 200 m/s ({domain})", ours, ".0f m/s", 150, 250)


def _deep(data: Data) -> Iterator[Claim]:
    for label in (label for label in PLOTS["deep"].curves if label.endswith("sampled")):
        last = _curve(data, "deep", label)[-1]
        text = f"Ours: {label}, is below 1e-20 at {last.snr_db:g} dB"
        yield Claim("deep", text, _ber(data, "deep", label, last.snr_db), ".1e", most=1e-20)


def table(data: Data) -> str:
    rows = [claim.row() for claims in (_ji, _su, _li, _deep) for claim in claims(data)]
    return "\n".join(["| claim | ours (95%) | holds | figure |", "|---|---|---|---|", *rows])
