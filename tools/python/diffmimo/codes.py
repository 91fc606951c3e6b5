"""Codebooks: their matrices, encoding, and hard and soft detection."""

import ctypes
import math
import os
from collections.abc import Callable, Iterator, Sequence
from ctypes import c_bool, c_double, c_size_t, c_uint32, c_void_p
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diffmimo._binding import interrupts, library
from diffmimo._binding.arguments import Samples, address, contiguous, numeric, real, samples, whole

_METRICS_IN_A_CALL = 1 << 28  # after which Python can see a Ctrl-C
_MOST_LISTED_BITS = 24


class _Geometry(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("rate", c_double),
        ("diversity_product", c_double),
        ("least_distance", c_double),
        ("weakest_pair", c_uint32 * 2),
        ("covered", c_double),
    )


_MeasureCallback = ctypes.CFUNCTYPE(c_bool, c_double, c_void_p)


class _MeasureOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("max_pairs", c_double),
        ("max_seconds", c_double),
        ("progress", _MeasureCallback),
        ("user", c_void_p),
    )


class Code:
    """A codebook of unitary matrices V, which multiply from the right: X[t] = X[t - 1] V.

    A word is a matrix's index, and its bits. Received matrices are `[..., slots, rx]`, or
    `[..., subcarriers, slots, rx]` for an Alamouti code on a cyclic one. They may have any dtype
    and strides, and contiguous complex64 is not copied. Make a code by one of the class methods.
    """

    def __init__(self, handle: library.Handle, recipe: tuple[str, tuple[Any, ...]]) -> None:
        if not isinstance(handle, library.Handle):
            raise TypeError(
                "a Code is made by Code.weyl, .cyclic, .psk, .alamouti or .from_matrices"
            )
        self._handle, self._recipe = handle, recipe

    @classmethod
    def weyl(cls, tx: int = 2, rate: int = 1) -> "Code":
        """For 2, 4 or 8 antennas, at 1 or 2 bits per channel use."""
        return cls(
            library.create("code_weyl", whole("tx", tx), whole("rate", rate)), ("weyl", (tx, rate))
        )

    @classmethod
    def cyclic(cls, size: int, u: Sequence[int]) -> "Code":
        """diag(exp(2j pi u l / size)), for l from 0 to size - 1."""
        entries = tuple(whole("u", entry) for entry in u)
        array = (c_uint32 * len(entries))(*entries)
        return cls(
            library.create("code_cyclic", whole("size", size), array, len(entries)),
            ("cyclic", (size, entries)),
        )

    @classmethod
    def psk(cls, bits: int = 1) -> "Code":
        """Gray-labelled, for one antenna."""
        return cls(library.create("code_psk", whole("bits", bits)), ("psk", (bits,)))

    @classmethod
    def alamouti(cls, inner: "Code | int" = 1) -> "Code":
        """On two words of `inner`, the first in the high bits. A number is the bits of PSK."""
        code = inner if isinstance(inner, Code) else cls.psk(inner)
        return cls(library.create("code_alamouti", code._handle), ("alamouti", (code,)))

    @classmethod
    def from_matrices(cls, matrices: ArrayLike) -> "Code":
        """Any `matrices[word, row, column]`: 2^n unitary ones, of at most 16 by 16."""
        v = np.array(numeric("matrices", matrices), np.complex128, order="C")
        if v.ndim != 3 or v.shape[1] != v.shape[2]:
            raise ValueError(f"matrices has the shape {v.shape}; expected (words, M, M)")
        return cls(
            library.create("code_unitary", address(v), *v.shape[:2]), ("from_matrices", (v,))
        )

    @classmethod
    def load(cls, path: "str | os.PathLike[str]") -> "Code":
        """From a .npy file of such matrices."""
        code = cls(library.create("code_read", library.c_text("path", os.fspath(path))), ("", ()))
        # A link knows a code by its words as they were given, but a pipe cannot be read twice.
        given = np.load(path).astype(np.complex128, "C") if os.path.isfile(path) else code.matrices
        code._recipe = ("from_matrices", (given,))
        return code

    def __reduce__(self) -> tuple[Callable[..., "Code"], tuple[Any, ...]]:
        return getattr(Code, self._recipe[0]), self._recipe[1]

    def __len__(self) -> int:
        return 1 << self.bits

    def __repr__(self) -> str:
        return f"<diffmimo.Code of {len(self)} words, each {self.slots}×{self.slots}>"

    @property
    def bits(self) -> int:
        """In a word."""
        return int(library.functions().dm_code_bits(self._handle))

    @property
    def slots(self) -> int:
        """M: the transmit antennas, and the time slots of a matrix."""
        return int(library.functions().dm_code_slots(self._handle))

    @property
    def subcarriers(self) -> int:
        """That a word is spread over."""
        return int(library.functions().dm_code_subcarriers(self._handle))

    @property
    def rate(self) -> float:
        """Bits per channel use."""
        return self.bits / (self.slots * self.subcarriers)

    @cached_property
    def _geometry(self) -> _Geometry:
        geometry = _Geometry(ctypes.sizeof(_Geometry))
        with interrupts.held_back() as stops:
            options = _MeasureOptions(
                size=ctypes.sizeof(_MeasureOptions), progress=_MeasureCallback(lambda *_: not stops)
            )
            library.call(
                "code_measure_within", self._handle, ctypes.byref(options), ctypes.byref(geometry)
            )
        if stops.ctrl_c:
            raise KeyboardInterrupt
        return geometry

    @property
    def diversity_product(self) -> float:
        """The least |det(V - V')|^(1/M) / 2. It compares every pair of a code's own matrices."""
        return float(self._geometry.diversity_product)

    @property
    def least_distance(self) -> float:
        """Between two words, in the Frobenius norm."""
        return float(self._geometry.least_distance)

    @property
    def _rows(self) -> tuple[int, ...]:
        """The axes of a word's matrix, but for the last."""
        return (self.slots,) if self.subcarriers == 1 else (self.subcarriers, self.slots)

    @cached_property
    def matrices(self) -> NDArray[np.complex128]:
        """`[word, row, column]`, or `[word, subcarrier, row, column]`. It is read-only.

        A user's words come as they are sent: the nearest unitary matrices, in single precision.
        """
        if self.bits > _MOST_LISTED_BITS:
            raise MemoryError(f"a code of 2^{self.bits} words is too large to list")
        out = np.empty((len(self), *self._rows, self.slots), np.complex128)
        library.call("code_matrices", self._handle, 0, len(self), address(out))
        out.flags.writeable = False
        return out

    @property
    def _given_matrices(self) -> NDArray[np.complex128]:
        """A user's words as they were given, by which a link knows them; or else `matrices`."""
        maker, arguments = self._recipe
        return arguments[0] if maker == "from_matrices" else self.matrices

    def encode(self, words: ArrayLike, *, backend: str | None = None) -> Samples:
        """From `words[..., steps]` to what is sent, `[..., steps + 1, slots, antennas]`.

        Each matrix is X transposed, from X[0] = I, so `sent @ gains[antennas, rx]` is received.
        """
        given = numeric("words", words, "biuf")
        if not given.ndim:
            raise ValueError("words has the shape (); expected (..., steps)")
        if not np.all((given >= 0) & (given < float(len(self))) & (given == np.floor(given))):
            raise ValueError(f"words are whole numbers from 0 to {len(self) - 1}")
        *streams, steps = given.shape
        given = contiguous(given, np.uint32)
        out = np.empty((*streams, steps + 1, *self._rows, self.slots), np.complex64)
        library.call(
            "encode",
            library.context(backend),
            self._handle,
            address(given),
            math.prod(streams),
            steps,
            address(out),
        )
        return out

    def _pairs(
        self, earlier: ArrayLike, later: ArrayLike
    ) -> tuple[Samples, Samples, tuple[int, ...]]:
        """With their leading shape."""
        a, b, rows = samples("earlier", earlier), samples("later", later), self._rows
        if a.shape[-len(rows) - 1 : -1] != rows or not 1 <= a.shape[-1] <= 64:
            expected = ", ".join(map(str, rows))
            raise ValueError(
                f"earlier has the shape {a.shape}; expected (..., {expected}, rx), "
                "with rx from 1 to 64"
            )
        if b.shape != a.shape:
            raise ValueError(f"later has the shape {b.shape}; expected {a.shape}, as earlier has")
        return a, b, a.shape[: -len(rows) - 1]

    def _pieces(self, count: int, *arrays: NDArray[Any]) -> Iterator[tuple[int, list[int]]]:
        """A count of pairs, and where they begin in each array."""
        step = _METRICS_IN_A_CALL >> min(self.bits, 16)
        for first in range(0, count, step):
            yield (
                min(step, count - first),
                [address(a) + first * (a.nbytes // count) for a in arrays],
            )

    def detect(
        self, earlier: ArrayLike, later: ArrayLike, *, backend: str | None = None
    ) -> NDArray[np.uint32]:
        """The maximum-likelihood `words[...]` between pairs of received matrices."""
        a, b, shape = self._pairs(earlier, later)
        words, context = np.empty(shape, np.uint32), library.context(backend)
        for count, (first, second, out) in self._pieces(words.size, a, b, words):
            library.call("detect", context, self._handle, a.shape[-1], first, second, count, out)
        return words

    def llrs(
        self, earlier: ArrayLike, later: ArrayLike, kappa: float, *, backend: str | None = None
    ) -> NDArray[np.float32]:
        """Exact log-likelihood ratios `[..., bits]`, the most significant bit first.

        Positive means 0; Sionna has the other sign. A word's likelihood is exp(kappa metric), and
        `Code.kappa` gives that number for Rayleigh fading.
        """
        a, b, shape = self._pairs(earlier, later)
        llrs, context = np.empty((*shape, self.bits), np.float32), library.context(backend)
        for count, (first, second, out) in self._pieces(math.prod(shape), a, b, llrs):
            library.call(
                "llrs",
                context,
                self._handle,
                a.shape[-1],
                first,
                second,
                count,
                real("kappa", kappa),
                out,
            )
        return llrs

    @staticmethod
    def kappa(snr_db: float, correlation: float = 1) -> float:
        """For gains of power 1 that have this correlation from one matrix to the next."""
        return float(
            library.functions().dm_llr_kappa(
                real("snr_db", snr_db), real("correlation", correlation)
            )
        )
