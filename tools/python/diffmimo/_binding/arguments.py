"""Checks what a caller gives, since C would take a wrong number or shape on trust."""

import numbers
import secrets
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.complex64]
MOST_INT, MOST_COUNT = 2**31 - 1, 2**64 - 1


def whole(name: str, value: object, most: int = MOST_INT) -> int:
    """From 0 to `most`. A float such as 1e6 will do."""
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is a whole number, not {value!r}")
    if not 0 <= value <= most or value != int(value):  # type: ignore[operator, call-overload]
        raise ValueError(f"{name} is a whole number from 0 to {most}, not {value!r}")
    return int(value)  # type: ignore[call-overload, no-any-return]


def seed_or_fresh(seed: object) -> int:
    """A given seed, or for None a new one from the system, which no other call or process has."""
    return secrets.randbits(64) if seed is None else whole("seed", seed, MOST_COUNT)


def real(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is a real number, not {value!r}")
    return float(value)


def numeric(name: str, values: ArrayLike, kinds: str = "biufc") -> NDArray[Any]:
    """As an array of one of these kinds of dtype."""
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        raise ValueError(f"{name} has masked entries; fill them first")
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        wanted = "numbers" if "c" in kinds else "real numbers"
        raise TypeError(f"{name} is an array of {wanted}, not of {array.dtype}")
    return array


def contiguous(array: NDArray[Any], dtype: type) -> NDArray[Any]:
    """The array itself, if it is already aligned, in C order and of that type."""
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    with np.errstate(over="ignore"):
        return np.array(array, dtype=dtype, order="C")


def samples(name: str, values: ArrayLike) -> Samples:
    return contiguous(numeric(name, values), np.complex64)


def address(array: NDArray[Any]) -> int:
    """The caller keeps the array alive."""
    return array.ctypes.data
