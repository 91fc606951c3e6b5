"""The exact BER of binary DPSK and of the repetition code, which a report draws beside a curve.

A closed form is a shortcut, so it holds only for what it claims. A link that has a key which is not
claimed here, as the link of any new option has, gets no closed form.
"""

import math
from collections.abc import Callable
from typing import Any

from scipy.special import betainc, j0

from diffmimo._files.access import number

_MOST_BRANCHES = 1024

# The keys of a link's description at whose every value the formulas hold. `closed_form` reads the
# first four; the others change neither a gain's power nor its correlation between two matrices.
_ANY_VALUE = {"tx", "rx", "code", "doppler"}
_ANY_VALUE |= {"coherence", "bits_per_frame", "rate"}
_ANY_VALUE |= {"profile", "delays_s", "powers", "delay_spread_s"}
_ANY_VALUE |= {"subcarriers", "fft", "cp", "bandwidth_hz"}
# The keys of a link's description for which the formulas hold at these values alone.
_SOME_VALUES: dict[str, tuple[object, ...]] = {
    "scheme": ("dpsk", "cyclic"),
    "bits_per_word": (1,),
    "channel": ("step", "clarke"),
    "domain": ("freq",),
}


def _is_claimed(link: dict[str, Any]) -> bool:
    if "scheme" not in link or "bits_per_word" not in link:
        return False
    return all(key in _ANY_VALUE or link[key] in _SOME_VALUES.get(key, ()) for key in link)


def _static_ber(snr_db: float, branches: int) -> float:
    """The BER with this many independent branches that stand still.

    The negative binomial sum of docs/models.md is this incomplete beta function.
    """
    snr = 10 ** (snr_db / 10)
    return float(betainc(branches, branches, 0.5 / (1 + snr)))


def _moving_ber(snr_db: float, doppler: float) -> float:
    """The BER with one branch in Clarke's fading, where `doppler` is in cycles per symbol."""
    snr = 10 ** (snr_db / 10)
    correlation = float(j0(2 * math.pi * doppler))
    return float((1 + snr * (1 - correlation)) / (2 + 2 * snr))


def _is_plain_awgn(link: dict[str, Any]) -> bool:
    """Whether the link is one that is claimed, with one antenna at each end and no fading."""
    direct = {"direct_path", "direct_share"}  # which a channel without fading records
    on_step = {key: link[key] for key in link.keys() - direct} | {"channel": "step"}
    has_one_branch = link.get("tx") == link.get("rx") == 1
    return link.get("channel") == "awgn" and has_one_branch and _is_claimed(on_step)


def closed_form(link: dict[str, Any]) -> Callable[[float], float] | None:
    """The BER of a file's link as a function of the SNR in dB, or None if no formula holds."""
    if _is_plain_awgn(link):
        return lambda snr_db: math.exp(-(10 ** (snr_db / 10))) / 2
    branches = number(link.get("tx")) * number(link.get("rx"))
    doppler = number(link.get("doppler", 0))
    uses_every_antenna = "0" not in str(link.get("code", "")).partition(":")[2]
    if not (_is_claimed(link) and uses_every_antenna and 1 <= branches <= _MOST_BRANCHES):
        return None
    if doppler == 0:
        return lambda snr_db: _static_ber(snr_db, int(branches))
    if branches == 1 and 0 < doppler <= 1:
        return lambda snr_db: _moving_ber(snr_db, doppler)
    return None
