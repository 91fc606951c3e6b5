"""The searches of `diffmimo design code`: for a cyclic code, and for a code's bit labels."""

import warnings
from collections.abc import Iterable
from ctypes import byref
from dataclasses import dataclass

import numpy as np

from diffmimo._binding import interrupts, library, structs
from diffmimo._binding.arguments import address, gpus, real, whole
from diffmimo._binding.library import c_text
from diffmimo.codes import Code
from diffmimo.native import DiffmimoWarning

_MOST_LABELS = 1024  # the library refuses a larger code before it writes any label


@dataclass(frozen=True)
class CodeSearch:
    """How `design_code` has found a code.

    Attributes:
        proven: Whether no cyclic code with as many entries and words is better.
        covered: The share of the exhaustive search that was done, from 0 to 1.
        seconds: The time that the search took.
    """

    proven: bool
    covered: float
    seconds: float


@dataclass(frozen=True)
class LabelSearch:
    """How `design_labels` has found a code's labels.

    Attributes:
        words: For each label, the word of the given code that now carries it.
        union_bound: The union bound on the BER with these labels.
        union_bound_before: The union bound with the given code's own labels.
        finished: Whether the search ran to its end. If it was stopped before it had compared all
            pairs of words, both bounds are NaN.
    """

    words: tuple[int, ...]
    union_bound: float
    union_bound_before: float
    finished: bool


def _deal_with(stops: interrupts.Stops) -> None:
    """Warns that a Ctrl-C has ended a search, or raises if another came just before it."""
    if stops.ctrl_c_is_repeated:
        raise KeyboardInterrupt
    if stops.ctrl_c:
        message = "the search was interrupted; its code is the best that was found so far"
        warnings.warn(message, DiffmimoWarning, stacklevel=3)


def design_code(
    tx: int,
    size: int | None = None,
    *,
    max_seconds: float | None = None,
    backend: str | None = "auto",
    device: int | Iterable[int] | str | None = 0,
    threads: int | None = None,
) -> Code:
    """Searches for the cyclic code of greatest diversity product.

    The search releases the GIL. A Ctrl-C ends it with the best code so far.

    Args:
        tx: The number of the code's entries, from 1 to 16.
        size: The number of its words, from 2 to 65536. The default is 2 to the power `tx`.
        max_seconds: Ends the search after this long. By default it goes on until its code is proven
            best, which takes days for the largest codes.
        backend: The name of a back end, or "auto" for the fastest.
        device: The number of the GPU, a list of such numbers, or "all".
        threads: The number of CPU threads. The default is all cores.

    Returns:
        The code. Its `u` has the entries, and its `search` is a `diffmimo.design.CodeSearch`.

    Raises:
        ValueError: An argument is out of range.

    Warns:
        DiffmimoWarning: The search was interrupted, or a GPU was passed over or has failed.

    Example:
        >>> import diffmimo as dm
        >>> code = dm.design_code(tx=3, size=63)
        >>> round(code.diversity_product, 4), code.search.proven
        (0.3301, True)
    """
    entries, devices = whole("tx", tx, 16), gpus(device)
    messages: list[bytes] = []
    options = structs.DesignOptions(
        entries=entries,
        words=2**entries if size is None else whole("size", size),
        max_seconds=real("max_seconds", max_seconds or 0),
        backend=c_text("backend", backend or "auto"),
        threads=whole("threads", threads or 0),
        devices=None if devices is None else c_text("device", devices),
        warn=structs.WarnCallback(lambda message, _: messages.append(message)),
    )
    best = structs.CodeDesign()
    with interrupts.held_back() as stops:
        options.progress = structs.DesignCallback(lambda *_: not stops)
        library.call("design_code", byref(options), byref(best))
    _deal_with(stops)
    for message in messages:
        warnings.warn(library.in_python_terms(message), DiffmimoWarning, stacklevel=2)
    code = Code.cyclic(options.words, best.u[:entries])
    code._search = CodeSearch(proven=best.proven, covered=best.covered, seconds=best.seconds)
    return code


def design_labels(
    code: Code, snr_db: float = 15, *, rx: int = 1, max_seconds: float | None = None
) -> Code:
    """Searches for the bit labels that give a code the least union bound on its BER.

    The bound is that of differential detection on Rayleigh gains that stand still. The labels are
    never worse than the code's own, but are not proven best. The search releases the GIL, and a
    Ctrl-C ends it with the best labels so far.

    Args:
        code: A code of up to 1024 words, whose number is a power of two.
        snr_db: Es/N0 at each receive antenna, in dB.
        rx: The number of receive antennas.
        max_seconds: Ends the search after this long.

    Returns:
        A code of the same matrices in the order of their labels, which a Link takes as the
        `codebook` of the scheme "unitary". Its `search` is a `diffmimo.design.LabelSearch`.

    Raises:
        ValueError: An argument is out of range, or the code has no bits, has too many words, or
            spans several subcarriers.

    Warns:
        DiffmimoWarning: The search was interrupted.

    Example:
        >>> import diffmimo as dm
        >>> labelled = dm.design_labels(dm.Code.cyclic(4, [1, 1]))
        >>> labelled.search.union_bound < 0.8 * labelled.search.union_bound_before
        True
    """
    if not isinstance(code, Code):
        raise TypeError(f"code is a diffmimo.Code, not {type(code).__name__}")
    if not whole("rx", rx):
        raise ValueError("rx: 0 is not from 1 to 64")
    options = structs.LabelOptions(
        snr_db=real("snr_db", snr_db),
        has_snr=True,
        rx=whole("rx", rx),
        max_seconds=real("max_seconds", max_seconds or 0),
    )
    words, found = np.empty(min(len(code), _MOST_LABELS), np.uint32), structs.LabelDesign()
    with interrupts.held_back() as stops:
        options.progress = structs.MeasureCallback(lambda *_: not stops)
        library.call("design_labels", code._handle, byref(options), address(words), byref(found))
    _deal_with(stops)
    labelled = Code.from_matrices(code._given_matrices[words])
    labelled._search = LabelSearch(
        words=tuple(words.tolist()),
        union_bound=found.bound_after,
        union_bound_before=found.bound_before,
        finished=found.is_finished,
    )
    return labelled
