"""The C library that this package was installed or built with. A call into it releases the GIL."""

import ctypes
import itertools
import re
import threading
import weakref
from collections.abc import Callable
from ctypes import byref, c_void_p
from functools import cache

from diffmimo._binding import structs
from diffmimo._binding.program import installed_tree
from diffmimo._binding.signatures import SIGNATURES

GPU = "cuda"  # the name under which benchmark files hold a GPU's rows

# The values of dm_status that the package tells apart. Any other failure is a RuntimeError.
INVALID, NO_MEMORY, WRITE_FAILED, INTERRUPTED = 1, 3, 4, 6
_EXCEPTIONS: dict[int, type[Exception]] = {
    INVALID: ValueError,
    NO_MEMORY: MemoryError,
    WRITE_FAILED: OSError,
}


@cache
def functions() -> ctypes.CDLL:
    """Loads the library, once, and gives each of its calls its signature."""
    loaded = ctypes.CDLL(str(installed_tree() / "lib" / "libdiffmimo.so.1"))
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(loaded, f"dm_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


def in_python_terms(message: bytes) -> str:
    """Rewrites the flags in a message of the library, such as --max-bits, as Python's keywords."""
    text = message.decode(errors="replace")
    return re.sub(r"(?<![\w/-])--([a-z][\w-]*)", lambda flag: flag[1].replace("-", "_"), text)


def call(name: str, *arguments: object, allowed: int = 0) -> int:
    """Calls dm_`name`, and raises its failure as an exception, unless the status is `allowed`."""
    error = structs.Error()
    status: int = getattr(functions(), f"dm_{name}")(*arguments, byref(error))
    if status and status != allowed:
        raise _EXCEPTIONS.get(status, RuntimeError)(in_python_terms(error.message))
    return status


class Handle:
    """Owns one of the library's objects, and frees that object when Python drops the handle."""

    def __init__(self, kind: str, address: int | None) -> None:
        self._as_parameter_ = c_void_p(address)
        # The object is not freed at exit, when another thread may still be using it.
        weakref.finalize(self, getattr(functions(), f"dm_{kind}_free"), address).atexit = False


def create(name: str, *arguments: object) -> Handle:
    """Makes an object by calling dm_`name`. The first word of `name` is the kind of object, which
    tells how to free it."""
    address = c_void_p()
    call(name, *arguments, byref(address))
    return Handle(name.partition("_")[0], address.value)


def listed(item_at: Callable[[int], bytes | None]) -> list[bytes]:
    """Collects the texts that `item_at` gives for 0, 1, 2 and so on, until it returns NULL."""
    return list(filter(None, itertools.takewhile(bool, map(item_at, itertools.count()))))


def c_text(name: str, text: object) -> bytes:
    """Encodes the argument called `name` as a C string."""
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
    """The names of all back ends, from the slowest up, whether or not they can run here."""
    return tuple(name.decode() for name in listed(functions().dm_backend_name))


def _fastest_on_the_cpu() -> Handle:
    is_gpu = functions().dm_backend_is_gpu
    *faster, slowest = (name for name in reversed(backend_names()) if not is_gpu(name.encode()))
    for name in faster:
        try:
            return create("context_create", name.encode(), 0)
        except RuntimeError:
            continue
    return create("context_create", slowest.encode(), 0)


_of_this_thread = threading.local()


def context(backend: str | None) -> Handle:
    """The calling thread's context for a back end, which is opened on its first use.

    None takes the fastest CPU back end: the arrays lie on the host, so a GPU is used only when it
    is named.
    """
    contexts: dict[str, Handle] = vars(_of_this_thread)
    key = backend or ""
    if key not in contexts:
        contexts[key] = (
            create("context_create", c_text("backend", key), 0) if key else _fastest_on_the_cpu()
        )
    return contexts[key]


def drawing_context(backend: str | None, rng: str | None) -> Handle:
    """The calling thread's context for a back end, set to draw from the random stream `rng`."""
    handle = context(backend)
    call("context_set_rng", handle, None if rng is None else c_text("rng", rng))
    return handle
