"""The run behind `Link.ber`: its SNRs and precision, its progress, Ctrl-C, and its warnings."""

import warnings
from collections.abc import Callable
from ctypes import byref, c_void_p

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diffmimo._binding import interrupts, library, structs
from diffmimo._binding.arguments import contiguous, numeric, real
from diffmimo.curve import Curve, curve_of
from diffmimo.native import DiffmimoWarning
from diffmimo.progress import Progress, watching


def share_of(precision: float | str) -> float:
    """Reads a precision that is given as a share, such as 0.02, or as a text, such as "2%"."""
    if isinstance(precision, str):
        return float(precision[:-1]) / 100 if precision.endswith("%") else float(precision)
    return real("precision", precision)


def sweep_of(snr_db: ArrayLike | None, ebn0_db: ArrayLike | None) -> NDArray[np.float64]:
    """The values in dB of whichever argument is given, or else the command's default SNRs."""
    if snr_db is not None and ebn0_db is not None:
        raise ValueError("snr_db and ebn0_db say the same thing; give one of them")
    name, values = ("snr_db", snr_db) if ebn0_db is None else ("ebn0_db", ebn0_db)
    sweep = numeric(name, np.arange(0, 21, 2) if values is None else values, "iuf")
    if sweep.ndim > 1:
        raise ValueError(f"{name} has the shape {sweep.shape}; expected (points,)")
    return contiguous(sweep, np.float64)


def run_ber(
    link: library.Handle,
    options: structs.BerOptions,
    progress: bool | Callable[[Progress], object] | None,
    *,
    raises: bool,
) -> Curve:
    """Runs a link. `raises` says whether even a first Ctrl-C raises KeyboardInterrupt."""
    made = c_void_p()
    of_the_run: list[bytes] = []
    options.warn = structs.WarnCallback(lambda message, _: of_the_run.append(message))
    with interrupts.held_back() as stops, watching(progress, stops) as options.progress:
        try:
            library.call("ber_run", link, byref(options), byref(made), allowed=library.INTERRUPTED)
        finally:
            results = library.Handle("results", made.value)
        curve = curve_of(results)
    if stops.ctrl_c and (raises or stops.ctrl_c_is_repeated):
        interruption = KeyboardInterrupt()
        interruption.curve = curve  # type: ignore[attr-defined]
        raise interruption
    if stops.ctrl_c:
        warnings.warn(
            "the run was interrupted; its curve has what was counted. Another Ctrl-C within "
            f"{interrupts.SECOND_CTRL_C_SECONDS} seconds raises KeyboardInterrupt",
            DiffmimoWarning,
            stacklevel=3,
        )
    for message in [*map(library.in_python_terms, of_the_run), *curve.warnings]:
        warnings.warn(message, DiffmimoWarning, stacklevel=3)
    return curve
