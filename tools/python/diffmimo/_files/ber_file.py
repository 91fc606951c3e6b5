"""Reads BER files for `compare`, `report` and a Curve's plot."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from diffmimo._files.access import BadInput, member, number, refuse_newer
from diffmimo._files.text import with_prefix

FORMAT = "diffmimo-ber"
VERSION = 3
_LABELLED_SETTINGS = {
    "k_factor": "K",
    "correlation": "correlation",
    "tx_correlation": "tx correlation",
    "rx_correlation": "rx correlation",
    "window": "window",
    "fading": "fading by",
    "frequency_offset": "offset",
    "phase_noise_rad": "phase noise",
    "pilots": "pilots",
    "span": "span",
    "iterations": "iterations",
}


@dataclass(frozen=True)
class Measure:
    """What a run finds at each point, and the keys under which its points hold that."""

    name: str
    title: str
    sent: str
    errors: str = ""  # the information is no error rate, and has none
    others: tuple[str, ...] = ()

    @property
    def rates(self) -> tuple[str, str, str]:
        """The keys of the measure's value, and of the two ends of its interval."""
        key = self.name.lower()
        return key, f"{key}_low", f"{key}_high"

    @property
    def keys(self) -> tuple[str, ...]:
        """The keys that a point has only if it has this measure."""
        return (*self.rates, *((self.sent, self.errors) if self.errors else ()), *self.others)

    def written(self, value: float, digits: int = 3) -> str:
        """A value as text. An error rate gets `digits` decimals, and an exponent."""
        return f"{value:.{digits}e}" if self.errors else f"{value:.5f}"


OF_BITS = Measure(name="BER", title="bit error rate", sent="bits", errors="bit_errors")
OF_WORDS = Measure(name="WER", title="word error rate", sent="words", errors="word_errors")
OF_BLOCKS = Measure(
    name="BLER",
    title="block error rate",
    sent="blocks",
    errors="block_errors",
    others=("mean_iterations",),
)
INFORMATION = Measure(name="information", title="information in a bit", sent="frames")
MEASURES = (OF_BITS, OF_WORDS, OF_BLOCKS, INFORMATION)


def measures_of(link: dict[str, Any]) -> list[Measure]:
    """The measures that a link's points have. The first is the one that the run was made for."""
    return [
        *([OF_BLOCKS] if "ldpc" in link else []),
        *([INFORMATION] if link.get("information") else []),
        OF_WORDS if link.get("errors") == "words" else OF_BITS,
    ]


@dataclass(frozen=True)
class Point:
    """One point of a curve. The fields that are named for bits hold whatever the curve measures."""

    snr_db: float
    ber: float
    ber_low: float
    ber_high: float
    bits: float
    stop: str
    ebn0_db: float
    method: str = "count"
    union_bound: float = 0  # unless it was asked for
    warning: str = ""  # why it may be off
    mean_iterations: float = math.nan  # of an outer code's decoder

    @property
    def is_known(self) -> bool:
        """Whether the point has a BER. Otherwise only an upper bound on its BER is known."""
        return self.ber > 0 and self.stop != "underflow"


@dataclass
class BerFile:
    path: Path
    link: dict[str, Any]
    command: str
    points: list[Point]  # of `measure`, by SNR
    notes: list[str] = field(default_factory=list)
    commit: str = ""  # of the build that wrote the file
    hardware: dict[str, Any] = field(default_factory=dict)
    measure: Measure = OF_BITS
    points_by_measure: dict[Measure, list[Point]] = field(default_factory=dict)

    def views(self) -> dict[Measure, "BerFile"]:
        """The file as a curve of each of its measures."""
        return {
            measure: replace(self, measure=measure, points=points)
            for measure, points in self.points_by_measure.items()
        }

    def warnings(self) -> list[str]:
        """The warnings of the curve's points, except those about a BER that is too small to
        hold."""
        doubted = (point for point in self.points if point.warning and point.stop != "underflow")
        return [f"{self.path.name}, {point.snr_db:g} dB: {point.warning}" for point in doubted]

    def label(self) -> str:
        """The link in a few words."""
        link = self.link
        words = [
            f"{link.get('scheme', self.path.stem)} {link.get('tx', '?')}×{link.get('rx', '?')}"
        ]
        if "code" in link:
            words.append(str(link["code"]))
        elif (rate := number(link.get("bits_per_word")) / (number(link.get("tx")) or 1)) > 0:
            words.append(f"rate {rate:g}")
        words += [Path(str(link[key])).stem for key in ("codebook", "gains") if key in link]
        words += [str(link[key]) for key in ("channel", "profile", "order") if key in link]
        if "delay_spread_s" in link:
            words.append(with_prefix(number(link["delay_spread_s"]), "s"))
        if "ldpc" in link:
            words.append(f"LDPC {Path(str(link['ldpc'])).stem}")
        words += [f"{name} {link[key]}" for key, name in _LABELLED_SETTINGS.items() if key in link]
        words += [key for key in ("prune", "coherent") if link.get(key)]
        if number(link.get("doppler")) > 0:
            words.append(f"fD·T {number(link['doppler']):.3g}")
        return ", ".join(words)


def _point(path: Path, index: int, entry: object, measure: Measure, rate: float) -> Point:
    fields = entry if isinstance(entry, dict) else {}
    snr_db, ber, low, high = (number(fields.get(key)) for key in ("snr_db", *measure.rates))
    is_in_range = low >= 0 and high >= 1e-300 if measure.errors else low >= -1e9
    if not (abs(snr_db) <= 1000 and low <= ber <= high <= 1 and is_in_range):
        lack = f"an SNR, or {'a' if measure.errors else 'its'} {measure.name} in its interval"
        raise BadInput(f"{path} is damaged: point {index + 1} lacks {lack}")
    ebn0_db = number(fields.get("ebn0_db"))
    if not abs(ebn0_db) <= 2000:
        ebn0_db = snr_db - 10 * math.log10(rate) if 0 < rate < math.inf else math.nan
    bits, stop = number(fields.get(measure.sent)), str(fields.get("stop", ""))
    method, bound = str(fields.get("method", "count")), number(fields.get("union_bound"))
    bound = bound if bound > 0 else 0
    warning = str(fields.get("warning", ""))
    iterations = number(fields.get("mean_iterations"))
    return Point(snr_db, ber, low, high, bits, stop, ebn0_db, method, bound, warning, iterations)


def parse(path: Path, document: dict[str, Any]) -> BerFile:
    refuse_newer(path, document, VERSION)
    if not isinstance(entries := document.get("points"), list):
        raise BadInput(f'{path} is damaged: its "points" is not a list')
    link = member(document, "link")
    measures, rate = measures_of(link), number(link.get("rate"))
    points = {
        measure: sorted(
            (_point(path, i, entry, measure, rate) for i, entry in enumerate(entries)),
            key=lambda point: point.snr_db,
        )
        for measure in measures
    }
    return BerFile(
        path,
        link,
        command=str(document.get("command", "")),
        points=points[measures[0]],
        measure=measures[0],
        points_by_measure=points,
        commit=str(member(document, "build").get("commit", "")),
        hardware=member(document, "hardware"),
    )
