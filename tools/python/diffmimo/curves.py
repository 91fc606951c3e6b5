"""BER files, and the closed forms of the links that have one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from diffmimo.files import BadInput, member, number

FORMAT = "diffmimo-ber"
VERSION = 1


@dataclass(frozen=True)
class Point:
    snr_db: float
    ber: float
    ber_low: float
    ber_high: float
    bits: float
    stop: str


@dataclass
class Curve:
    path: Path
    link: dict[str, Any]
    command: str
    points: list[Point]  # by SNR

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
        words += [str(link[key]) for key in ("channel", "profile", "order") if key in link]
        words += [key for key in ("prune", "coherent") if link.get(key)]
        if number(link.get("doppler")) > 0:
            words.append(f"fD·T {number(link['doppler']):.3g}")
        return ", ".join(words)

    def closed_form(self) -> Callable[[float], float] | None:
        """The BER at an SNR in dB: binary DPSK, and the repetition code on a static channel."""
        link = self.link
        branches, doppler = number(link.get("tx")) * number(link.get("rx")), link.get("doppler", 0)
        binary = link.get("bits_per_word") == 1 and link.get("scheme") in ("dpsk", "cyclic")
        every_antenna = "0" not in str(link.get("code", "")).partition(":")[2]
        exact = link.get("channel") != "sinc" and link.get("domain") != "time"
        if not (binary and every_antenna and exact and 1 <= branches <= 1024):
            return None
        if doppler == 0:
            return lambda snr_db: _repetition(10 ** (snr_db / 10), int(branches))
        if branches > 1 or not 0 < number(doppler) <= 1:
            return None
        from scipy.special import j0

        r = float(j0(2 * math.pi * number(doppler)))
        return lambda snr_db: (1 + 10 ** (snr_db / 10) * (1 - r)) / (2 + 2 * 10 ** (snr_db / 10))


def _repetition(snr: float, branches: int) -> float:
    """The negative binomial sum of the docs, which is this incomplete beta function."""
    from scipy.special import betainc

    return float(betainc(branches, branches, 0.5 / (1 + snr)))


def _point(path: Path, index: int, entry: object) -> Point:
    fields = entry if isinstance(entry, dict) else {}
    snr_db, ber, low, high = (
        number(fields.get(k)) for k in ("snr_db", "ber", "ber_low", "ber_high")
    )
    if not (abs(snr_db) <= 1000 and 0 <= low <= ber <= high <= 1 and high > 1e-300):
        raise BadInput(
            f"{path} is damaged: point {index + 1} lacks an SNR, or a BER in its interval"
        )
    return Point(snr_db, ber, low, high, number(fields.get("bits")), str(fields.get("stop", "")))


def parse(path: Path, document: dict[str, Any]) -> Curve:
    if number(document.get("version")) > VERSION:
        raise BadInput(
            f"{path} has format version {document['version']}, which is newer than this "
            f"release's {VERSION}; use a newer diffmimo"
        )
    if not isinstance(entries := document.get("points"), list):
        raise BadInput(f'{path} is damaged: its "points" is not a list')
    points = sorted((_point(path, *item) for item in enumerate(entries)), key=lambda p: p.snr_db)
    return Curve(path, member(document, "link"), str(document.get("command", "")), points)
