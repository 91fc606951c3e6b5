"""Checks a caller's arguments, since C would take a wrong number or shape on trust."""

import numbers
import secrets
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.complex64]
MOST_INT, MOST_COUNT = 2**31 - 1, 2**64 - 1


def whole(name: str, value: object, most: int = MOST_INT) -> int:
    """Returns `value` as an int from 0 to `most`. A whole float, such as 1e6, is accepted."""
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is a whole number, not {value!r}")
    if not 0 <= value <= most or value != int(value):  # type: ignore[operator, call-overload]
        raise ValueError(f"{name} is a whole number from 0 to {most}, not {value!r}")
    return int(value)  # type: ignore[call-overload, no-any-return]


def gpus(device: object) -> str | None:
    """Writes the argument `device` as the library lists GPUs. None stands for the default, which a
    plain 0 asks for too."""
    if isinstance(device, str):
        return device
    if isinstance(device, bytes):
        raise TypeError(f'device is a number, a list of numbers or "all", not {device!r}')
    if isinstance(device, Iterable):
        listed = ",".join(str(whole("device", number)) for number in device)
        if not listed:
            raise ValueError('device is a number, a list of numbers or "all", not an empty list')
        return listed
    number = whole("device", device or 0)
    return str(number) if number else None


def seed_or_fresh(seed: object) -> int:
    """Returns the caller's seed, or for None a new seed from the operating system."""
    return secrets.randbits(64) if seed is None else whole("seed", seed, MOST_COUNT)


def real(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is a real number, not {value!r}")
    return float(value)


def numeric(name: str, values: ArrayLike, kinds: str = "biufc") -> NDArray[Any]:
    """Returns `values` as an array, if its dtype is of one of NumPy's `kinds`."""
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        raise ValueError(f"{name} has masked entries; fill them first")
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        wanted = "numbers" if "c" in kinds else "real numbers"
        raise TypeError(f"{name} is an array of {wanted}, not of {array.dtype}")
    return array


def contiguous(array: NDArray[Any], dtype: type) -> NDArray[Any]:
    """Returns an aligned array of `dtype` in C order: `array` itself if it is one, or a copy."""
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    with np.errstate(over="ignore"):
        return np.array(array, dtype=dtype, order="C")


def samples(name: str, values: ArrayLike) -> Samples:
    return contiguous(numeric(name, values), np.complex64)


def reals(name: str, values: ArrayLike) -> NDArray[np.float32]:
    return contiguous(numeric(name, values, "biuf"), np.float32)


def binary(name: str, values: ArrayLike) -> NDArray[np.uint8]:
    """Returns `values` as bytes, if each is 0 or 1. The library checks an array that has bytes."""
    array = numeric(name, values, "biuf")
    if array.dtype != np.uint8 and not np.all((array == 0) | (array == 1)):
        raise ValueError(f"{name} has a number that is neither 0 nor 1")
    return contiguous(array, np.uint8)


def address(array: NDArray[Any]) -> int:
    """The address of an array's first number. The caller must keep the array alive while C uses
    that address."""
    return array.ctypes.data
