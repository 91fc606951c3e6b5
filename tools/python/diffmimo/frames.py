"""Single frames of a link, with all that its receiver had and gave."""

from ctypes import byref
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diffmimo._binding import library, structs
from diffmimo._binding.arguments import Samples, address, binary, whole


@dataclass(frozen=True, eq=False, repr=False)
class Frames:
    """The frames that `Link.simulate` gives. `len(frames)` is their number.

    Words and bits are those that carry data, in the order of their samples. A word's most
    significant bit comes first. If the link's code has no bits, then `bits`, `llrs` and `kappa` are
    None.

    Attributes:
        bits: The uint8 array `[frame, bit]` of the bits that were sent.
        llrs: The float32 array `[frame, bit]` of the receiver's LLRs. A positive LLR means that the
            bit is more likely 0.
        samples: The complex64 array `[frame, matrix, slot, rx]` that was received, with references
            and pilots in their places. In DSFM a matrix is a group, and a slot is a lane. A link
            that is differential in time on many subcarriers has an axis of words after that of
            matrices, and a code that spans subcarriers has their axis before the slots. So
            `samples[:, :-1]` and `samples[:, 1:]` are always the pairs that differential detection
            takes.
        sent: The uint32 array `[frame, word]` of the words that were sent.
        decided: The uint32 array `[frame, word]` of the words that the receiver decided on.
        errors: The uint32 array `[frame]` of wrong bits, or of wrong words if the link counts
            those.
        kappa: The float32 array `[word]` with which the LLRs were made, as `Code.llrs` takes it.

    Example:
        >>> import diffmimo as dm
        >>> frames = dm.Link(scheme="weyl", tx=2).simulate(snr_db=5, frames=10, seed=1)
        >>> pairs = frames.samples[:, :-1], frames.samples[:, 1:]
        >>> bool((dm.Code.weyl(tx=2).detect(*pairs) == frames.decided).all())
        True
    """

    bits: Any
    llrs: Any
    samples: Samples
    sent: NDArray[np.uint32]
    decided: NDArray[np.uint32]
    errors: NDArray[np.uint32]
    kappa: Any

    def __len__(self) -> int:
        return len(self.sent)

    def __repr__(self) -> str:
        words, errors = self.sent.shape[1], self.errors.sum()
        return f"<diffmimo.Frames: {len(self)} of {words} words, with {errors} errors>"

    @property
    def decided_bits(self) -> "NDArray[np.uint8] | None":
        """The bits of `decided`, as a new array shaped like `bits`; None if the code has none."""
        if self.bits is None:
            return None
        shifts = np.arange(self.bits.shape[1] // self.sent.shape[1], dtype=np.uint32)[::-1]
        bits: NDArray[np.uint8] = (self.decided[..., np.newaxis] >> shifts & 1).astype(np.uint8)
        return bits.reshape(self.bits.shape)


def _given_bits(bits: ArrayLike, frames: int | None, in_frame: int) -> NDArray[np.uint8]:
    given = binary("bits", bits)
    if not in_frame:
        raise ValueError("bits do not apply to a code whose size is no power of two")
    if given.ndim != 2 or given.shape[1] != in_frame or frames not in (None, len(given)):
        expected = f"({'frames' if frames is None else frames}, {in_frame})"
        raise ValueError(f"bits has the shape {given.shape}; expected {expected}")
    return given


def _empty_frames(count: int, shape: structs.FrameShape) -> Frames:
    axes = [count, shape.matrices]
    axes += [shape.streams] if shape.streams > 1 else []
    axes += [shape.subcarriers] if shape.subcarriers > 1 else []
    return Frames(
        bits=np.empty((count, shape.bits), np.uint8) if shape.bits else None,
        llrs=np.empty((count, shape.bits), np.float32) if shape.bits else None,
        samples=np.empty((*axes, shape.slots, shape.rx), np.complex64),
        sent=np.empty((count, shape.words), np.uint32),
        decided=np.empty((count, shape.words), np.uint32),
        errors=np.empty(count, np.uint32),
        kappa=np.empty(shape.words, np.float32) if shape.bits else None,
    )


def simulate(
    context: library.Handle,
    link: library.Handle,
    *,
    snr_db: float,
    seed: int,
    frames: int | None,
    bits: ArrayLike | None,
) -> Frames:
    """Runs the library's link for `Link.simulate`."""
    shape = structs.FrameShape()
    library.call("link_frame_shape", link, byref(shape))
    given = None if bits is None else _given_bits(bits, frames, shape.bits)
    if given is None and frames is None:
        raise TypeError("give the number of frames, or their bits")
    count = whole("frames", frames) if given is None else len(given)
    made = _empty_frames(count, shape)
    arrays = {**vars(made), "given_bits": given}
    arrays["kappas"] = arrays.pop("kappa")
    addresses = {name: address(array) for name, array in arrays.items() if array is not None}
    request = structs.Simulation(snr_db=snr_db, seed=seed, frames=count, **addresses)
    library.call("link_simulate", context, link, byref(request))
    return made
