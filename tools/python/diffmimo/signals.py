"""The kernels that need no codebook: the FFT, Gaussian draws and fading.

They take arrays of any leading shape, dtype and strides, and work in single precision. A contiguous
complex64 array is not copied. `backend` is by default the fastest on the CPU.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diffmimo._binding import library
from diffmimo._binding.arguments import (
    MOST_COUNT,
    Samples,
    address,
    contiguous,
    numeric,
    real,
    samples,
    seed_or_fresh,
    whole,
)

Shape = int | Sequence[int]


@lru_cache(maxsize=64)
def _plan(points: int) -> library.Handle:
    try:
        return library.create("fft_create", points)
    except ValueError:
        raise ValueError(
            f"x has a last axis of {points}; expected a length of 2^a 3^b 5^c, up to 8192"
        ) from None


def _transform(x: ArrayLike, inverse: bool, backend: str | None) -> Samples:
    given = samples("x", x)
    if not given.ndim:
        raise ValueError("x has the shape (); expected (..., points)")
    points = given.shape[-1]
    if points == 1:
        return given.copy()
    plan, out = _plan(points), np.empty(given.shape, np.complex64)
    library.call(
        "fft_run",
        library.context(backend),
        plan,
        inverse,
        address(given),
        given.size // points,
        address(out),
    )
    return out


def fft(x: ArrayLike, *, backend: str | None = None) -> Samples:
    """As numpy.fft.fft, along the last axis, whose length is 2^a 3^b 5^c and at most 8192."""
    return _transform(x, inverse=False, backend=backend)


def ifft(x: ArrayLike, *, backend: str | None = None) -> Samples:
    """As numpy.fft.ifft, along the last axis."""
    out = _transform(x, inverse=True, backend=backend)
    out *= np.float32(1 / out.shape[-1])
    return out


def _axes(shape: Shape) -> tuple[int, ...]:
    return tuple(whole("shape", n) for n in (shape if isinstance(shape, Sequence) else [shape]))


def gaussian(
    shape: Shape,
    *,
    seed: int | None = None,
    variance: float = 1,
    first_frame: int = 0,
    backend: str | None = None,
) -> Samples:
    """Complex Gaussians of mean 0.

    Each row along the last axis is a frame, with a Philox stream of its own, from `first_frame` on.

    Without a seed, each call draws fresh numbers. A seed always gives the same ones, whatever the
    shape, and `Fading.draw` uses them too. So never use one seed twice for draws that should be
    independent: noise with the channel's seed is the channel over again.
    """
    out = np.empty(_axes(shape), np.complex64)
    library.call(
        "draw_gaussian",
        library.context(backend),
        seed_or_fresh(seed),
        whole("first_frame", first_frame, MOST_COUNT),
        math.prod(out.shape[:-1]),
        math.prod(out.shape[-1:]),
        real("variance", variance),
        address(out),
    )
    return out


class Fading:
    """A Rayleigh fading process, as real `weights[time, rank]` on a few independent draws."""

    def __init__(self, weights: ArrayLike) -> None:
        self.weights: NDArray[np.float32] = np.array(
            numeric("weights", weights, "biuf"), np.float32
        )
        if self.weights.ndim != 2 or not self.weights.size:
            raise ValueError(f"weights has the shape {self.weights.shape}; expected (times, rank)")

    @classmethod
    def _made_by(cls, call: str, times: int, parameter: float) -> "Fading":
        times = whole("times", times)
        made, functions = library.create(call, times, parameter), library.functions()
        shape = (times, functions.dm_fading_rank(made))
        return cls(np.ctypeslib.as_array(functions.dm_fading_weights(made), shape))

    @classmethod
    def step(cls, times: int) -> "Fading":
        """One that stands still."""
        return cls.clarke(times, doppler=0)

    @classmethod
    def sinc(cls, times: int, half_width: int = 30) -> "Fading":
        """One interval of sinc interpolation, both of its ends included."""
        return cls._made_by("fading_sinc", times, whole("half_width", half_width))

    @classmethod
    def clarke(cls, times: int, doppler: float) -> "Fading":
        """With the autocorrelation J0(2 pi doppler lag)."""
        return cls._made_by("fading_clarke", times, real("doppler", doppler))

    def synthesize(self, draws: ArrayLike, *, backend: str | None = None) -> Samples:
        """From `draws[..., rank]` to `gains[..., times]`."""
        weights, given = contiguous(self.weights, np.float32), samples("draws", draws)
        times, rank = weights.shape
        if given.shape[-1:] != (rank,):
            raise ValueError(f"draws has the shape {given.shape}; expected (..., {rank})")
        out = np.empty((*given.shape[:-1], times), np.complex64)
        library.call(
            "synthesize",
            library.context(backend),
            address(weights),
            times,
            rank,
            address(given),
            given.size // rank,
            address(out),
        )
        return out

    def draw(
        self, shape: Shape = (), *, seed: int | None = None, backend: str | None = None
    ) -> Samples:
        """Independent `gains[*shape, times]` of power 1.

        Without a seed, each call draws fresh gains. With one, they are made from the numbers that
        `gaussian` gives for it. So never use one seed twice, here or there, for draws that should
        be independent.
        """
        draws = gaussian((*_axes(shape), self.weights.shape[1]), seed=seed, backend=backend)
        return self.synthesize(draws, backend=backend)
