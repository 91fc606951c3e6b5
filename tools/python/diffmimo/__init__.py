"""Bit error rates of differential MIMO links, and their kernels on NumPy arrays.

>>> import diffmimo as dm
>>> curve = dm.Link(scheme="weyl", tx=8).ber(snr_db=[-1, 0, 7], method="auto")
>>> words = dm.Code.weyl(tx=8).detect(earlier, later)  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from diffmimo.codes import Code
    from diffmimo.curve import Curve, load, merge
    from diffmimo.link import Link
    from diffmimo.native import DiffmimoWarning
    from diffmimo.signals import Fading, fft, gaussian, ifft

__all__ = [
    "Code",
    "Curve",
    "DiffmimoWarning",
    "Fading",
    "Link",
    "fft",
    "gaussian",
    "ifft",
    "load",
    "merge",
]

# Each is imported when it is first used, so that the command starts without NumPy.
_MODULES = ("native", "signals", "codes", "curve", "link")


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("diffmimo._binding.library").version()
    for module in (import_module(f"diffmimo.{m}") for m in _MODULES if name in __all__):
        if hasattr(module, name):
            return globals().setdefault(name, getattr(module, name))
    raise AttributeError(f"module 'diffmimo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
