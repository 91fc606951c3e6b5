"""Bit error rates of differential MIMO links, and their kernels on NumPy arrays.

`Link` simulates a link, and gives a `Curve` or `Frames`. `Code`, `Ldpc`, `Fading`, `gaussian`,
`fft` and `ifft` are the parts of a link, for your own arrays. `design_code` and `design_labels`
search for codes.

Every call raises TypeError for an argument of the wrong type, ValueError for a wrong value or a bad
file, MemoryError if memory runs out, and RuntimeError if a back end cannot run here or a GPU fails.
Each docstring adds that call's own causes. A call never changes the arrays that it is given, and an
array that it returns is the caller's unless its docstring says otherwise.

Example:
    >>> import diffmimo as dm
    >>> curve = dm.Link(scheme="weyl", tx=2).ber(snr_db=[0, 30], method="auto")
    >>> curve.method.tolist()
    ['count', 'importance']
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from diffmimo.codes import Code
    from diffmimo.curve import Curve, load, merge
    from diffmimo.design import design_code, design_labels
    from diffmimo.frames import Frames
    from diffmimo.ldpc import Ldpc
    from diffmimo.link import Link
    from diffmimo.native import DiffmimoWarning
    from diffmimo.signals import Fading, fft, gaussian, ifft

__all__ = [
    "Code",
    "Curve",
    "DiffmimoWarning",
    "Fading",
    "Frames",
    "Ldpc",
    "Link",
    "design_code",
    "design_labels",
    "fft",
    "gaussian",
    "ifft",
    "load",
    "merge",
]

# Each is imported when it is first used, so that the command starts without NumPy.
_MODULES = ("native", "signals", "codes", "ldpc", "design", "curve", "frames", "link")


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("diffmimo._binding.library").version()
    for module in (import_module(f"diffmimo.{m}") for m in _MODULES if name in __all__):
        if hasattr(module, name):
            return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module 'diffmimo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
