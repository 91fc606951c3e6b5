"""LDPC codes: encoding and decoding on arrays."""

import math
import os
import warnings
from ctypes import byref
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from diffmimo._binding import library, structs
from diffmimo._binding.arguments import address, binary, reals, whole
from diffmimo.native import DiffmimoWarning

_MOST_FILE_BYTES = 16 << 20  # the library's limit, which it reports itself
_BIT_ITERATIONS_IN_A_CALL = 1 << 30  # Python can see a Ctrl-C only between calls into the library
_LEAST_CODEWORDS_IN_A_CALL = 64
_MOST_ITERATIONS = 1000


@dataclass(frozen=True)
class _Matrix:
    """A parity-check matrix, as the row and the column of each of its ones, row by row."""

    shape: tuple[int, int]
    rows: NDArray[np.uint32]
    columns: NDArray[np.uint32]

    def make(self) -> library.Handle:
        checks, bits = self.shape
        starts = np.searchsorted(self.rows, np.arange(checks + 1)).astype(np.uint32)
        return library.create(
            "ldpc_from_checks", bits, checks, address(starts), address(self.columns)
        )

    def as_alist(self) -> bytes:
        checks, bits = self.shape
        by_column = np.argsort(self.columns, kind="stable")
        weights = (
            np.bincount(self.columns, minlength=bits),
            np.bincount(self.rows, minlength=checks),
        )
        lines = [[bits, checks], [side.max() for side in weights], *weights]
        for ones, side in zip((self.rows[by_column], self.columns), weights, strict=True):
            lines += np.split(ones + 1, np.cumsum(side)[:-1])
        return "".join(
            " ".join(map(str, np.asarray(line).tolist())) + "\n" for line in lines
        ).encode()


def _matrix_of(given: Any) -> _Matrix:
    """Takes a dense array, or a sparse one of SciPy's."""
    if hasattr(given, "tocoo"):
        sparse = given.tocoo(copy=True)
        sparse.sum_duplicates()
        is_one = binary("the parity-check matrix", sparse.data) != 0
        shape, values, ones = (
            sparse.shape,
            sparse.data,
            [axis[is_one] for axis in (sparse.row, sparse.col)],
        )
    else:
        values = binary("the parity-check matrix", given)
        shape, ones = values.shape, list(np.nonzero(np.atleast_2d(values)))
    if len(shape) != 2:
        raise ValueError(f"the parity-check matrix has the shape {shape}; expected (checks, bits)")
    if values.max(initial=0) > 1:
        raise ValueError("the parity-check matrix has a number that is neither 0 nor 1")
    by_row = np.lexsort(ones[::-1])
    rows, columns = (axis[by_row].astype(np.uint32) for axis in ones)
    return _Matrix((shape[0], shape[1]), rows, columns)


@dataclass(frozen=True)
class _Named:
    """A code that the library finds by its name, with the file's contents if that names one."""

    name: str
    contents: bytes | None

    def make(self) -> library.Handle:
        name = library.c_text("code", self.name)
        if self.contents is None:
            return library.create("ldpc_create", name)
        return library.create(
            "ldpc_from_input", byref(structs.Input(name, self.contents, len(self.contents)))
        )


def _named(name: str) -> _Named:
    if name.lower().startswith("nr:") or not os.path.exists(name) or os.path.isdir(name):
        return _Named(name, None)
    with open(name, "rb") as file:
        return _Named(name, file.read(_MOST_FILE_BYTES + 1))


def _last_axis(name: str, array: NDArray[Any], length: int) -> tuple[int, ...]:
    """Checks the length of an array's last axis, and returns its other axes."""
    if array.shape[-1:] != (length,):
        raise ValueError(f"{name} has the shape {array.shape}; expected (..., {length})")
    return array.shape[:-1]


class Ldpc:
    """An LDPC code of `k` message bits in a codeword of `n` bits.

    The encoder is made from the checks, of which some may be redundant. A code never changes, may
    be shared between threads, and can be pickled. The keyword `ldpc` of a Link takes it.

    Args:
        code: The 5G code "nr:K,N", the path of an alist file of at most 16 MiB, or a parity-check
            matrix `[check, bit]` of zeros and ones, which may be one of SciPy's sparse arrays. A
            matrix has at most 2^18 rows and columns, and 2^21 ones.

    Raises:
        ValueError: There is no such 5G code, the file cannot be read or contradicts itself, or the
            checks leave no message bit or are too dense to encode.

    Warns:
        DiffmimoWarning: The file seems to list its checks before its bits.

    Example:
        >>> import diffmimo as dm
        >>> ldpc = dm.Ldpc([[1, 1, 0, 1, 0, 0], [0, 1, 1, 0, 1, 0], [1, 0, 1, 0, 0, 1]])
        >>> ldpc.encode([1, 0, 1]).tolist()
        [1, 0, 1, 1, 1, 0]
        >>> ldpc.decode([1, 4, -4, -4, -4, 4]).tolist()  # the first bit has come out wrong
        [1, 0, 1]
    """

    def __init__(self, code: "str | os.PathLike[str] | ArrayLike | Ldpc") -> None:
        self._recipe: _Named | _Matrix
        if isinstance(code, Ldpc):
            self._recipe = code._recipe
        elif isinstance(code, str | os.PathLike):
            self._recipe = _named(os.fsdecode(code))
        else:
            self._recipe = _matrix_of(code)
        self._handle = self._recipe.make()
        if warning := library.functions().dm_ldpc_warning(self._handle):
            warnings.warn(warning.decode(errors="replace"), DiffmimoWarning, stacklevel=2)

    def __getstate__(self) -> tuple[str, dict[str, Any]]:
        return "named" if isinstance(self._recipe, _Named) else "matrix", vars(self._recipe)

    def __setstate__(self, state: tuple[str, dict[str, Any]]) -> None:
        kind, fields = state
        self._recipe = _Named(**fields) if kind == "named" else _Matrix(**fields)
        self._handle = self._recipe.make()

    def __repr__(self) -> str:
        return f"<diffmimo.Ldpc of {self.k} bits in {self.n}>"

    def _as_option(self) -> tuple[str, bytes | None]:
        """The value of a link's option for this code, and the contents of any file of that name."""
        if isinstance(self._recipe, _Named):
            return self._recipe.name, self._recipe.contents
        return "own ldpc", self._recipe.as_alist()

    @property
    def k(self) -> int:
        """The number of bits in a message."""
        return int(library.functions().dm_ldpc_message_bits(self._handle))

    @property
    def n(self) -> int:
        """The number of bits in a codeword."""
        return int(library.functions().dm_ldpc_codeword_bits(self._handle))

    @property
    def rate(self) -> float:
        """The code's rate, which is k / n."""
        return self.k / self.n

    @property
    def message_places(self) -> NDArray[np.int32]:
        """The place in a codeword of each of the `k` message bits, or -1 for one that is not sent.
        The message comes first wherever the checks allow that."""
        places = np.empty(self.k, np.int32)
        library.call("ldpc_message_places", self._handle, address(places))
        return places

    def encode(self, bits: ArrayLike, *, backend: str | None = None) -> NDArray[np.uint8]:
        """Encodes messages.

        Args:
            bits: An array `[..., k]` of zeros and ones.
            backend: The name of a back end. The default is the fastest on the CPU.

        Returns:
            The uint8 array `[..., n]` of codewords.

        Raises:
            ValueError: The shape is wrong, or a bit is neither 0 nor 1.
        """
        messages = binary("bits", bits)
        shape = _last_axis("bits", messages, self.k)
        codewords = np.empty((*shape, self.n), np.uint8)
        library.call(
            "ldpc_encode",
            library.context(backend),
            self._handle,
            address(messages),
            math.prod(shape),
            address(codewords),
        )
        return codewords

    def decode(
        self,
        llrs: ArrayLike,
        iterations: int = 20,
        *,
        early_stop: bool = True,
        return_iterations: bool = False,
        backend: str | None = None,
    ) -> Any:
        """Decodes codewords, by layered belief propagation.

        Args:
            llrs: An array `[..., n]` of natural logarithms, which may be infinite. A positive LLR
                means that the bit is more likely 0; Sionna has the other sign. The fast decoders
                round LLRs to steps of up to 1/2, so give true LLRs, and not samples of any scale.
            iterations: The most iterations, from 1 to 1000.
            early_stop: Whether a codeword is done as soon as all of its checks hold.
            return_iterations: Whether to return the iterations that each codeword took, too.
            backend: The name of a back end. The default is the fastest on the CPU. "ref" does the
                exact sum-product, and the others work in bytes and agree to the bit.

        Returns:
            The uint8 array `[..., k]` of messages. With `return_iterations`, a pair of that and the
            uint32 array `[...]` of iterations.

        Raises:
            ValueError: The shape is wrong, an LLR is NaN, or `iterations` is out of range.
        """
        given = reals("llrs", llrs)
        shape = _last_axis("llrs", given, self.n)
        if not 1 <= whole("iterations", iterations) <= _MOST_ITERATIONS:
            raise ValueError(f"iterations is from 1 to {_MOST_ITERATIONS}, not {iterations}")
        count = math.prod(shape)
        given = given.reshape(count, self.n)
        messages, run = np.empty((count, self.k), np.uint8), np.empty(count, np.uint32)
        least = _LEAST_CODEWORDS_IN_A_CALL
        step = least * (1 + _BIT_ITERATIONS_IN_A_CALL // (least * self.n * int(iterations)))
        for first in range(0, count, step):
            options = structs.DecodeOptions(
                iterations=int(iterations),
                runs_on=not early_stop,
                iterations_run=address(run[first:]),
            )
            library.call(
                "ldpc_decode",
                library.context(backend),
                self._handle,
                address(given[first:]),
                min(step, count - first),
                byref(options),
                address(messages[first:]),
            )
        messages = messages.reshape(*shape, self.k)
        return (messages, run.reshape(shape)) if return_iterations else messages
