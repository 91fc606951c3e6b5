"""Codebooks: their matrices, encoding, and hard and soft detection."""

import math
import os
from collections.abc import Iterator, Sequence
from ctypes import byref, c_uint32
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diffmimo._binding import interrupts, library, structs
from diffmimo._binding.arguments import (
    Samples,
    address,
    contiguous,
    numeric,
    real,
    reals,
    samples,
    whole,
)

_METRICS_IN_A_CALL = 1 << 28  # Python can see a Ctrl-C only between calls into the library
_MOST_LISTED_BITS = 24


def _broadcast(name: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float32]:
    array = reals(name, values)
    try:
        return contiguous(np.broadcast_to(array, shape), np.float32)
    except ValueError:
        raise ValueError(
            f"{name} has the shape {array.shape}, which does not broadcast to {shape}"
        ) from None


class Code:
    """A codebook of unitary matrices V, which multiply from the right: X[t] = X[t - 1] V.

    A word is the index of one matrix, and the binary digits of that index are the bits that it
    carries. `len(code)` is the number of words, and a code has bits only if that is a power of two.
    Make a code with `weyl`, `cyclic`, `psk`, `alamouti`, `from_matrices` or `load`. A code never
    changes, may be shared between threads, and can be pickled.

    Received matrices have the shape `[..., slots, rx]`, or `[..., subcarriers, slots, rx]` for an
    Alamouti code on a cyclic code. They may have any dtype and strides. A contiguous complex64
    array is not copied.

    Example:
        >>> import diffmimo as dm
        >>> code = dm.Code.weyl(tx=4)
        >>> gains = dm.gaussian((4, 2), seed=1)  # [tx, rx]
        >>> received = code.encode([3, 14, 15]) @ gains
        >>> code.detect(received[:-1], received[1:]).tolist()
        [3, 14, 15]
    """

    _search: Any = None

    def __init__(self, handle: library.Handle, recipe: tuple[str, tuple[Any, ...]]) -> None:
        if not isinstance(handle, library.Handle):
            raise TypeError(
                "a Code is made by Code.weyl, .cyclic, .psk, .alamouti or .from_matrices"
            )
        self._handle, self._recipe = handle, recipe

    @classmethod
    def weyl(cls, tx: int = 2, rate: int = 1) -> "Code":
        """Makes the Weyl group code of Ji, Zaharia and Hélard.

        Args:
            tx: The number of transmit antennas: 2, 4 or 8.
            rate: The bits per channel use: 1 or 2.

        Raises:
            ValueError: There is no such code for `tx` and `rate`.
        """
        return cls(
            library.create("code_weyl", whole("tx", tx), whole("rate", rate)), ("weyl", (tx, rate))
        )

    @classmethod
    def cyclic(cls, size: int, u: Sequence[int]) -> "Code":
        """Makes the cyclic code whose word l is diag(exp(2j pi u l / size)).

        Args:
            size: The number of words, from 2 to 65536.
            u: From 1 to 16 whole numbers below `size`, one for each transmit antenna.

        Raises:
            ValueError: `size` or `u` is out of range, or `size` and all of `u` have a common
                factor, so that words would repeat.

        Example:
            >>> import diffmimo as dm
            >>> round(dm.Code.cyclic(16, [1, 3, 5, 7]).diversity_product, 4)
            0.5453
        """
        entries = tuple(whole("u", entry) for entry in u)
        array = (c_uint32 * len(entries))(*entries)
        return cls(
            library.create("code_cyclic", whole("size", size), array, len(entries)),
            ("cyclic", (size, entries)),
        )

    @classmethod
    def psk(cls, bits: int = 1) -> "Code":
        """Makes Gray-labelled PSK, for one transmit antenna.

        Args:
            bits: The bits in a symbol, from 1 to 8.

        Raises:
            ValueError: `bits` is out of range.
        """
        return cls(library.create("code_psk", whole("bits", bits)), ("psk", (bits,)))

    @classmethod
    def alamouti(cls, inner: "Code | int" = 1) -> "Code":
        """Makes the Alamouti code whose matrix carries two words of `inner`.

        The first of the two words is in the high bits. If `inner` is a cyclic code of D entries, a
        word has D matrices, one for each of D subcarriers.

        Args:
            inner: A PSK code, a cyclic code, or the number of bits in a PSK symbol.

        Raises:
            ValueError: `inner` is neither PSK nor a cyclic code, or has no bits.
        """
        code = inner if isinstance(inner, Code) else cls.psk(inner)
        return cls(library.create("code_alamouti", code._handle), ("alamouti", (code,)))

    @classmethod
    def from_matrices(cls, matrices: ArrayLike) -> "Code":
        """Makes a code from a copy of your own unitary matrices.

        Args:
            matrices: An array `[word, row, column]`. The number of words is from 2 to 65536,
                and a matrix is at most 16 by 16.

        Raises:
            ValueError: The shape is wrong, a number is not finite, two matrices are the same, or a
                matrix is not unitary to within 1e-3.
        """
        v = np.array(numeric("matrices", matrices), np.complex128, order="C")
        if v.ndim != 3 or v.shape[1] != v.shape[2]:
            raise ValueError(f"matrices has the shape {v.shape}; expected (words, M, M)")
        return cls(
            library.create("code_unitary", address(v), *v.shape[:2]), ("from_matrices", (v,))
        )

    @classmethod
    def load(cls, path: "str | os.PathLike[str]") -> "Code":
        """Makes a code from a NumPy file of unitary matrices.

        Args:
            path: A .npy file that holds an array `[word, row, column]`.

        Raises:
            ValueError: The file cannot be read, or holds matrices that `from_matrices` refuses.
        """
        code = cls(library.create("code_read", library.c_text("path", os.fspath(path))), ("", ()))
        # A link knows a code by its words as they were given, but a pipe cannot be read twice.
        given = np.load(path).astype(np.complex128, "C") if os.path.isfile(path) else code.matrices
        code._recipe = ("from_matrices", (given,))
        return code

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Writes the code's matrices as the NumPy file that `load` and `--codebook` read.

        Args:
            path: The file to write. An existing file is replaced atomically.

        Raises:
            ValueError: The code has more than 65536 words, or spans several subcarriers.
            OSError: The file cannot be written.
        """
        library.call("code_write", self._handle, library.c_text("path", os.fspath(path)))

    def __reduce__(self) -> tuple[Any, ...]:
        made = (getattr(Code, self._recipe[0]), self._recipe[1])
        return made if self._search is None else (*made, {"_search": self._search})

    def __len__(self) -> int:
        return int(library.functions().dm_code_words(self._handle))

    def __repr__(self) -> str:
        return f"<diffmimo.Code of {len(self)} words, each {self.slots}×{self.slots}>"

    @property
    def bits(self) -> int:
        """The number of bits in a word; 0 if the number of words is no power of two."""
        return int(library.functions().dm_code_bits(self._handle))

    @property
    def u(self) -> tuple[int, ...] | None:
        """The entries of a code from `cyclic` or `design_code`; None for any other code."""
        maker, arguments = self._recipe
        return arguments[1] if maker == "cyclic" else None

    @property
    def search(self) -> Any:
        """How `design_code` or `design_labels` has found the code, as a CodeSearch or a LabelSearch
        of `diffmimo.design`; None for any other code."""
        return self._search

    @property
    def slots(self) -> int:
        """The order M of a matrix, which is both its transmit antennas and its time slots."""
        return int(library.functions().dm_code_slots(self._handle))

    @property
    def subcarriers(self) -> int:
        """The number of subcarriers that a word is spread over. It is above 1 only for an Alamouti
        code on a cyclic code."""
        return int(library.functions().dm_code_subcarriers(self._handle))

    @property
    def rate(self) -> float:
        """The code's bits per channel use."""
        return math.log2(len(self)) / (self.slots * self.subcarriers)

    @cached_property
    def _geometry(self) -> structs.CodeGeometry:
        geometry = structs.CodeGeometry()
        with interrupts.held_back() as stops:
            options = structs.MeasureOptions(progress=structs.MeasureCallback(lambda *_: not stops))
            library.call("code_measure_within", self._handle, byref(options), byref(geometry))
        if stops.ctrl_c:
            raise KeyboardInterrupt
        return geometry

    @property
    def diversity_product(self) -> float:
        """The least |det(V - V')|^(1/M) / 2 over all pairs of words, from 0 to 1.

        For a code of your own matrices, the first use compares every pair of words, which can take
        minutes for a large code. Ctrl-C stops the comparison.
        """
        return float(self._geometry.diversity_product)

    @property
    def least_distance(self) -> float:
        """The least Frobenius norm of V - V' over all pairs of words."""
        return float(self._geometry.least_distance)

    @property
    def _rows(self) -> tuple[int, ...]:
        """The lengths of all axes of a word's array but the last, which counts antennas."""
        return (self.slots,) if self.subcarriers == 1 else (self.subcarriers, self.slots)

    @cached_property
    def matrices(self) -> NDArray[np.complex128]:
        """The code's matrices, as a read-only complex128 array that the code owns.

        The shape is `[word, row, column]`, or `[word, subcarrier, row, column]` for a code that
        spans several subcarriers. Your own matrices come as they are sent: moved to the nearest
        unitary matrices, and rounded to single precision.

        Raises:
            MemoryError: The code has more than 2^24 words.
        """
        if self.bits > _MOST_LISTED_BITS:
            raise MemoryError(f"a code of 2^{self.bits} words is too large to list")
        out = np.empty((len(self), *self._rows, self.slots), np.complex128)
        library.call("code_matrices", self._handle, 0, len(self), address(out))
        out.flags.writeable = False
        return out

    @property
    def _given_matrices(self) -> NDArray[np.complex128]:
        """The matrices from which a link is to make this code: a user's own as they were given, or
        else `matrices`."""
        maker, arguments = self._recipe
        return arguments[0] if maker == "from_matrices" else self.matrices

    def encode(self, words: ArrayLike, *, backend: str | None = None) -> Samples:
        """Encodes words differentially: each stream has X[0] = I, and X[t] = X[t - 1] V.

        Args:
            words: An array `[..., steps]` of whole numbers below `len(code)`.
            backend: The name of a back end. The default is the fastest on the CPU.

        Returns:
            The complex64 array `[..., steps + 1, slots, antennas]` that is sent. Each matrix is X
            transposed, so `sent @ gains[antennas, rx]` is what is received. A code that spans
            subcarriers has their axis before the slots.

        Raises:
            ValueError: `words` has no axis, or holds a number that is not a word of the code.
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
        """Checks two arrays of received matrices, and returns them as complex64, with the shape of
        their leading axes."""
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
        """Cuts `count` pairs into pieces for one call each. Yields a piece's number of pairs, and
        the address at which it begins in each array."""
        step = _METRICS_IN_A_CALL // min(len(self), 1 << 16)
        for first in range(0, count, step):
            yield (
                min(step, count - first),
                [address(a) + first * (a.nbytes // count) for a in arrays],
            )

    def detect(
        self, earlier: ArrayLike, later: ArrayLike, *, backend: str | None = None
    ) -> NDArray[np.uint32]:
        """Decides the maximum-likelihood word between each pair of received matrices.

        Args:
            earlier: The complex array `[..., slots, rx]` of each pair's first matrix.
            later: The array of each pair's second matrix, of the same shape.
            backend: The name of a back end. The default is the fastest on the CPU.

        Returns:
            The uint32 array `[...]` of words.

        Raises:
            ValueError: A shape is wrong, rx is above 64, or a sample is not finite or is beyond
                1e15.
        """
        a, b, shape = self._pairs(earlier, later)
        words, context = np.empty(shape, np.uint32), library.context(backend)
        for count, (first, second, out) in self._pieces(words.size, a, b, words):
            library.call("detect", context, self._handle, a.shape[-1], first, second, count, out)
        return words

    def metrics(
        self, earlier: ArrayLike, later: ArrayLike, *, backend: str | None = None
    ) -> NDArray[np.float32]:
        """Gives every word's metric, Re tr(later^H earlier V), between pairs of received matrices.

        `detect` picks the word of greatest metric, and a word's likelihood is exp(kappa metric).

        Args:
            earlier: The complex array `[..., slots, rx]` of each pair's first matrix.
            later: The array of each pair's second matrix, of the same shape.
            backend: The name of a back end. The default is the fastest on the CPU.

        Returns:
            The float32 array `[..., word]`.

        Raises:
            ValueError: `detect` would refuse the matrices.

        Example:
            >>> import diffmimo as dm
            >>> dm.Code.psk(bits=1).metrics([[2]], [[-1]]).tolist()
            [-2.0, 2.0]
        """
        a, b, shape = self._pairs(earlier, later)
        metrics, context = np.empty((*shape, len(self)), np.float32), library.context(backend)
        for count, (first, second, out) in self._pieces(math.prod(shape), a, b, metrics):
            library.call("metrics", context, self._handle, a.shape[-1], first, second, count, out)
        return metrics

    def llrs(
        self,
        earlier: ArrayLike,
        later: ArrayLike,
        kappa: ArrayLike,
        priors: ArrayLike | None = None,
        *,
        backend: str | None = None,
    ) -> NDArray[np.float32]:
        """Gives the exact log-likelihood ratio of each bit between pairs of received matrices.

        Args:
            earlier: The complex array `[..., slots, rx]` of each pair's first matrix.
            later: The array of each pair's second matrix, of the same shape.
            kappa: The factor in a word's likelihood, exp(kappa metric): one number, or an array
                that broadcasts to `[...]`. `Code.kappa` gives it for Rayleigh fading.
            priors: The LLRs that the bits have before the matrices are seen, as an array that
                broadcasts to `[..., bits]`. They may be infinite. With them the result is
                extrinsic: it takes in the priors of a word's other bits, but not a bit's own.
            backend: The name of a back end. The default is the fastest on the CPU.

        Returns:
            The float32 array `[..., bits]` of natural logarithms, with the most significant bit
            first. A positive LLR means that the bit is more likely 0; Sionna has the other sign.

        Raises:
            ValueError: The code has no bits, `kappa` is beyond 1e38 or is one negative number, a
                prior is NaN, a shape does not broadcast, or `detect` would refuse the matrices.

        Example:
            >>> import diffmimo as dm
            >>> code = dm.Code.psk(bits=1)
            >>> code.llrs([[1]], [[-1]], kappa=2).round(3).tolist()
            [-4.0]
        """
        a, b, shape = self._pairs(earlier, later)
        llrs, count = np.empty((*shape, self.bits), np.float32), math.prod(shape)
        head = (library.context(backend), self._handle, a.shape[-1])
        if priors is None and np.ndim(kappa) == 0:
            factor = real("kappa", kappa.item() if isinstance(kappa, np.ndarray) else kappa)
            for some, (first, second, out) in self._pieces(count, a, b, llrs):
                library.call("llrs", *head, first, second, some, factor, out)
            return llrs
        kappas = _broadcast("kappa", kappa, shape)
        before = _broadcast("priors", 0 if priors is None else priors, llrs.shape)
        for some, (first, second, *arrays) in self._pieces(count, a, b, kappas, before, llrs):
            library.call("extrinsic_llrs", *head, first, second, some, *arrays)
        return llrs

    @staticmethod
    def kappa(snr_db: float, correlation: float = 1) -> float:
        """Returns the `kappa` of `llrs` for independent Rayleigh gains of power 1.

        Args:
            snr_db: Es/N0 at each receive antenna, in dB.
            correlation: The correlation of a gain from one matrix to the next. It is 1 for a
                channel that stands still.
        """
        return float(
            library.functions().dm_llr_kappa(
                real("snr_db", snr_db), real("correlation", correlation)
            )
        )
