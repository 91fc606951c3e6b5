"""The kernels that need no codebook: the FFT, Gaussian draws and fading.

These kernels take arrays of any leading shape, dtype and strides, and work in single precision on
the calling thread. A contiguous complex64 array is not copied.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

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
    """Transforms the last axis of an array, as numpy.fft.fft does.

    Args:
        x: An array `[..., points]`, where points is 2^a 3^b 5^c and at most 8192.
        backend: The name of a back end. The default is the fastest on the CPU.

    Returns:
        The complex64 spectrum, of the same shape and without scaling.

    Raises:
        ValueError: `x` has no axis, or its last axis has another length.

    Example:
        >>> import diffmimo as dm
        >>> dm.fft([1, 1, 1, 1]).real.tolist()
        [4.0, 0.0, 0.0, 0.0]
    """
    return _transform(x, inverse=False, backend=backend)


def ifft(x: ArrayLike, *, backend: str | None = None) -> Samples:
    """Transforms the last axis of an array back, as numpy.fft.ifft does.

    Args:
        x: An array `[..., points]`, where points is 2^a 3^b 5^c and at most 8192.
        backend: The name of a back end. The default is the fastest on the CPU.

    Returns:
        The complex64 signal, of the same shape, divided by the number of points.

    Raises:
        ValueError: `x` has no axis, or its last axis has another length.
    """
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
    rng: str | None = None,
    backend: str | None = None,
) -> Samples:
    """Draws circular complex Gaussians of mean 0.

    A seed always gives the same numbers, whatever the shape, and `Fading.draw` uses those numbers
    too. So never use one seed twice for draws that should be independent: noise that is drawn with
    the channel's seed repeats the channel.

    Args:
        shape: The shape of the result. Each row along the last axis is a frame, with a
            stream of its own.
        seed: A whole number below 2^64. Without one, each call draws fresh numbers.
        variance: The mean of |z|^2, from 1e-24 to 1e24.
        first_frame: The number of the first row's stream. The other rows follow in order.
        rng: The random stream: "philox", which is the default, or "fast".
        backend: The name of a back end. The default is the fastest on the CPU.

    Returns:
        A complex64 array of that shape.

    Raises:
        ValueError: `variance` is out of range, `rng` is unknown, or a length is negative.

    Example:
        >>> import diffmimo as dm
        >>> noise = dm.gaussian((1000, 100), seed=1, variance=0.5)
        >>> round(float(noise.var()), 2)
        0.5
    """
    out = np.empty(_axes(shape), np.complex64)
    library.call(
        "draw_gaussian",
        library.drawing_context(backend, rng),
        seed_or_fresh(seed),
        whole("first_frame", first_frame, MOST_COUNT),
        math.prod(out.shape[:-1]),
        math.prod(out.shape[-1:]),
        real("variance", variance),
        address(out),
    )
    return out


class Fading:
    """A Rayleigh fading process, held as real weights on a few independent Gaussian draws.

    `step`, `sinc` and `clarke` make the processes that links use. The number of draws is the
    process's rank.

    Args:
        weights: A real array `[time, rank]`. The attribute `weights` is a float32 copy of it.

    Raises:
        ValueError: `weights` is empty, or does not have two axes.

    Example:
        >>> import diffmimo as dm
        >>> fading = dm.Fading.clarke(times=100, doppler=0.01)
        >>> fading.draw((8, 2), seed=1).shape
        (8, 2, 100)
    """

    def __init__(self, weights: ArrayLike) -> None:
        self.weights: NDArray[np.float32] = np.array(
            numeric("weights", weights, "biuf"), np.float32
        )
        if self.weights.ndim != 2 or not self.weights.size:
            raise ValueError(f"weights has the shape {self.weights.shape}; expected (times, rank)")

    @property
    def times(self) -> int:
        """The number of instants in a realisation."""
        return len(self.weights)

    @property
    def rank(self) -> int:
        """The number of draws that a realisation is made from."""
        return int(self.weights.shape[1])

    @classmethod
    def _made_by(cls, call: str, times: int, parameter: float) -> "Fading":
        """Makes a process by the library's `call`, which takes `times` and one parameter."""
        times = whole("times", times)
        made, functions = library.create(call, times, parameter), library.functions()
        if not (weights := functions.dm_fading_weights(made)):
            return _LongRecord(made, times, parameter)
        return cls(np.ctypeslib.as_array(weights, (times, functions.dm_fading_rank(made))))

    @classmethod
    def step(cls, times: int) -> "Fading":
        """Makes a process that stands still.

        Args:
            times: The number of instants, from 1 to 2^22.

        Raises:
            ValueError: `times` is out of range.
        """
        return cls.clarke(times, doppler=0)

    @classmethod
    def sinc(cls, times: int, half_width: int = 30) -> "Fading":
        """Makes one interval of sinc interpolation between independent gains.

        Args:
            times: The number of instants, from 1 to 2^22. They include both ends of the
                interval.
            half_width: The number of independent gains on each side, from 1 to 4096.

        Raises:
            ValueError: `times` or `half_width` is out of range.
        """
        return cls._made_by("fading_sinc", times, whole("half_width", half_width))

    @classmethod
    def clarke(cls, times: int, doppler: float) -> "Fading":
        """Makes Clarke's process, whose autocorrelation is J0(2 pi doppler lag).

        A long record has a rank of about pi times its Doppler cycles, and is drawn in a time near
        to linear in its length. Its `weights` are made only if they are asked for.

        Args:
            times: The number of instants, from 1 to 2^22.
            doppler: The Doppler frequency, in cycles per instant.

        Raises:
            ValueError: `times` is out of range, `doppler` is negative, or it is above 1 in a
                process of more than 64 instants.
        """
        return cls._made_by("fading_clarke", times, real("doppler", doppler))

    def synthesize(self, draws: ArrayLike, *, backend: str | None = None) -> Samples:
        """Turns your own Gaussian draws into gains of this process.

        Args:
            draws: A complex array `[..., rank]`.
            backend: The name of a back end. The default is the fastest on the CPU.

        Returns:
            The complex64 array `gains[..., times]`.

        Raises:
            ValueError: The last axis of `draws` is not as long as the process's rank.
        """
        given = samples("draws", draws)
        if given.shape[-1:] != (self.rank,):
            raise ValueError(f"draws has the shape {given.shape}; expected (..., {self.rank})")
        out = np.empty((*given.shape[:-1], self.times), np.complex64)
        self._fill(library.context(backend), given, out)
        return out

    def _fill(self, context: library.Handle, draws: Samples, out: Samples) -> None:
        """Writes the gains of `draws` to `out`."""
        weights, count = contiguous(self.weights, np.float32), draws.size // self.rank
        library.call(
            "synthesize",
            context,
            address(weights),
            *weights.shape,
            address(draws),
            count,
            address(out),
        )

    def draw(
        self,
        shape: Shape = (),
        *,
        seed: int | None = None,
        rng: str | None = None,
        backend: str | None = None,
    ) -> Samples:
        """Draws independent realisations of this process, each of mean power 1.

        Args:
            shape: The leading axes of the result. The default gives one realisation.
            seed: A whole number below 2^64. Without one, each call draws fresh gains. With one, the
                gains are made from the numbers that `gaussian` gives for that seed, so use another
                seed for any draw that should be independent of them.
            rng: The random stream: "philox", which is the default, or "fast".
            backend: The name of a back end. The default is the fastest on the CPU.

        Returns:
            The complex64 array `gains[*shape, times]`.
        """
        draws = gaussian((*_axes(shape), self.rank), seed=seed, rng=rng, backend=backend)
        return self.synthesize(draws, backend=backend)


class _LongRecord(Fading):
    """A Clarke process whose weights the library does not list."""

    _MOST_WEIGHTS = 1 << 26

    def __init__(self, handle: library.Handle, times: int, doppler: float) -> None:
        self._handle, self._times, self._doppler = handle, times, doppler

    def __reduce__(self) -> tuple[object, tuple[int, float]]:
        return Fading.clarke, (self._times, self._doppler)

    @property
    def times(self) -> int:
        return self._times

    @property
    def rank(self) -> int:
        return int(library.functions().dm_fading_rank(self._handle))

    @cached_property
    def weights(self) -> NDArray[np.float32]:  # type: ignore[override]
        """The read-only weights `[time, rank]`, which are the gains of each draw by itself."""
        if self.rank * max(self.times, self.rank) > self._MOST_WEIGHTS:
            raise MemoryError(
                f"{self.times} by {self.rank} weights are too many to list; "
                "draw and synthesize do not need them"
            )
        weights = self.synthesize(np.eye(self.rank, dtype=np.complex64)).real.T.copy()
        weights.flags.writeable = False
        return weights

    def _fill(self, context: library.Handle, draws: Samples, out: Samples) -> None:
        count = draws.size // self.rank
        library.call(
            "fading_synthesize", context, self._handle, address(draws), count, address(out)
        )
