"""The C library that this package was installed or built with. A call into it releases the GIL."""

import ctypes
import itertools
import re
import threading
import weakref
from collections.abc import Callable
from ctypes import (
    byref,
    c_bool,
    c_char_p,
    c_double,
    c_float,
    c_int,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from functools import cache
from typing import Any

from diffmimo._binding.program import installed_tree

GPU = "cuda"
INTERRUPTED = 6
_EXCEPTIONS: dict[int, type[Exception]] = {1: ValueError, 3: MemoryError, 4: OSError}
_P = c_void_p

# The arguments of each call that returns a dm_status, without its last, the dm_error.
_FALLIBLE: dict[str, list[Any]] = {
    "context_create": [c_char_p, c_int, _P],
    "code_weyl": [c_int, c_int, _P],
    "code_cyclic": [c_uint32, _P, c_int, _P],
    "code_psk": [c_int, _P],
    "code_alamouti": [_P, _P],
    "code_unitary": [_P, c_size_t, c_size_t, _P],
    "code_read": [c_char_p, _P],
    "code_matrices": [_P, c_uint32, c_size_t, _P],
    "code_measure_within": [_P, _P, _P],
    "encode": [_P, _P, _P, c_size_t, c_size_t, _P],
    "detect": [_P, _P, c_int, _P, _P, c_size_t, _P],
    "llrs": [_P, _P, c_int, _P, _P, c_size_t, c_double, _P],
    "draw_gaussian": [_P, c_uint64, c_uint64, c_size_t, c_size_t, c_float, _P],
    "fading_sinc": [c_size_t, c_int, _P],
    "fading_clarke": [c_size_t, c_double, _P],
    "synthesize": [_P, _P, c_size_t, c_size_t, _P, c_size_t, _P],
    "fft_create": [c_size_t, _P],
    "fft_run": [_P, _P, c_bool, _P, c_size_t, _P],
    "link_parse": [_P, _P, c_size_t, _P, c_size_t, _P],
    "link_channel_shape": [_P, _P],
    "link_draw_channel": [_P, _P, c_uint64, c_size_t, _P],
    "ber_default_limits": [_P, c_bool],
    "ber_run": [_P, _P, _P],
    "results_read": [c_char_p, _P],
    "results_merge": [_P, c_size_t, _P],
    "results_from_text": [c_char_p, _P],
    "results_to_text": [_P, _P],
    "results_save": [_P, c_char_p, c_char_p, c_bool],
}
# The result and the arguments of every other call.
_OTHERS: dict[str, list[Any]] = {
    "version": [c_char_p],
    "backend_name": [c_char_p, c_size_t],
    "code_bits": [c_int, _P],
    "code_slots": [c_int, _P],
    "code_subcarriers": [c_int, _P],
    "llr_kappa": [c_double, c_double, c_double],
    "fading_rank": [c_size_t, _P],
    "fading_weights": [ctypes.POINTER(c_float), _P],
    "link_option": [c_bool, c_size_t, _P],
    "link_json": [c_char_p, _P],
    "link_summary": [c_char_p, _P],
    "link_warning": [c_char_p, _P, c_size_t],
    **{
        f"{kind}_free": [None, _P]
        for kind in ("context", "code", "fading", "fft", "link", "results", "text")
    },
}


@cache
def functions() -> ctypes.CDLL:
    loaded = ctypes.CDLL(str(installed_tree() / "lib" / "libdiffmimo.so.1"))
    signatures = _OTHERS | {name: [c_int, *types, c_char_p] for name, types in _FALLIBLE.items()}
    for name, (result, *arguments) in signatures.items():
        function = getattr(loaded, f"dm_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


def in_python_terms(message: bytes) -> str:
    """The library names an option by its flag, and Python by its keyword."""
    text = message.decode(errors="replace")
    return re.sub(r"(?<![\w/-])--([a-z][\w-]*)", lambda flag: flag[1].replace("-", "_"), text)


def call(name: str, *arguments: object, allowed: int = 0) -> int:
    """Raises a failure as an exception, unless its status is `allowed`."""
    error = ctypes.create_string_buffer(512)
    status: int = getattr(functions(), f"dm_{name}")(*arguments, error)
    if status and status != allowed:
        raise _EXCEPTIONS.get(status, RuntimeError)(in_python_terms(error.value))
    return status


class Handle:
    """One of the library's objects, which is freed with this one."""

    def __init__(self, kind: str, address: int | None) -> None:
        self._as_parameter_ = c_void_p(address)
        # At exit, another thread may still be using it.
        weakref.finalize(self, getattr(functions(), f"dm_{kind}_free"), address).atexit = False


def create(name: str, *arguments: object) -> Handle:
    """By a call whose name begins with the kind of thing that it makes."""
    address = c_void_p()
    call(name, *arguments, byref(address))
    return Handle(name.partition("_")[0], address.value)


def listed(item_at: Callable[[int], bytes | None]) -> list[bytes]:
    """Of a call that returns NULL past the last."""
    return list(filter(None, itertools.takewhile(bool, map(item_at, itertools.count()))))


def c_text(name: str, text: object) -> bytes:
    if not isinstance(text, str | bytes):
        raise TypeError(f"{name} is a text, not {text!r}")
    encoded = text if isinstance(text, bytes) else text.encode(errors="surrogateescape")
    if b"\0" in encoded:
        raise ValueError(f"{name} has a null character")
    return encoded


def version() -> str:
    return str(functions().dm_version().decode())


@cache
def backend_names() -> tuple[str, ...]:
    """From the slowest up, whether or not they can run here."""
    return tuple(name.decode() for name in listed(functions().dm_backend_name))


def _fastest_on_the_cpu() -> Handle:
    *faster, slowest = (name for name in reversed(backend_names()) if name != GPU)
    for name in faster:
        try:
            return create("context_create", name.encode(), 0)
        except RuntimeError:
            continue
    return create("context_create", slowest.encode(), 0)


_of_this_thread = threading.local()


def context(backend: str | None) -> Handle:
    """This thread's own. Arrays lie on the host, so a GPU is used only when it is named."""
    contexts: dict[str, Handle] = vars(_of_this_thread)
    key = backend or ""
    if key not in contexts:
        contexts[key] = (
            create("context_create", c_text("backend", key), 0) if key else _fastest_on_the_cpu()
        )
    return contexts[key]
