"""Turns a Link's keywords into the library's options, which are texts and files in memory."""

import csv
import difflib
import io
import json
import mmap
import numbers
import os
from ctypes import byref
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from diffmimo._binding import library, structs
from diffmimo._binding.arguments import numeric, samples
from diffmimo.codes import Code
from diffmimo.ldpc import Ldpc

_MOST_KEPT_BYTES = 64 << 20  # a larger file stays on disk, and not in a Link and its pickle


@cache
def schema() -> dict[str, structs.OptionInfo]:
    """The library's link options, by their Python keywords."""
    options: dict[str, structs.OptionInfo] = {}
    while True:
        info = structs.OptionInfo()
        if not library.functions().dm_link_option(len(options), byref(info)):
            return options
        options[library.in_python_terms(info.name)] = info


def _profile_table(profile: Any) -> bytes:
    """Writes a profile as CSV. The profile is columns by their headings, a pair (delays_s, powers),
    or rows of a delay and a power."""
    if hasattr(profile, "keys"):
        columns = {str(key): np.ravel(profile[key]).tolist() for key in profile.keys()}  # noqa: SIM118
    else:
        array = numeric("profile", profile, "iuf")
        by_rows = array.shape[1:] == (2,) and not (isinstance(profile, tuple) and len(array) == 2)
        array = array.T if by_rows else array
        if array.ndim != 2 or len(array) != 2:
            raise ValueError(
                f"profile has the shape {array.shape}; expected (paths, 2): "
                "delays in seconds, and linear powers"
            )
        columns = {"delay_s": array[0].tolist(), "power": array[1].tolist()}
    if len({len(column) for column in columns.values()}) != 1:
        raise ValueError("profile has columns of different lengths")
    text = io.StringIO()
    csv.writer(text).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue().encode()


def _as_file(keyword: str, value: Any) -> bytes:
    """The contents of a file that would give the option this array."""
    if keyword == "profile":
        return _profile_table(value)
    if keyword == "order":
        return json.dumps(numeric(keyword, value, "iuf").tolist()).encode()
    array = numeric(keyword, value._given_matrices if isinstance(value, Code) else value)
    file = io.BytesIO()
    np.save(file, samples(keyword, array) if keyword == "gains" else array.astype(np.complex128))
    return file.getvalue()


def _file_behind(value: Any) -> str | None:
    """The .npy file of an array that numpy.load has mapped whole and read-only, or else None. Such
    a file may be too large to copy."""
    if not (
        isinstance(value, np.memmap) and value.mode == "r" and isinstance(value.base, mmap.mmap)
    ):
        return None
    try:
        again = np.load(str(value.filename), mmap_mode="r")
    except (OSError, ValueError):
        return None
    layouts = [(a.shape, a.dtype, a.strides, a.offset) for a in (value, again)]
    return str(value.filename) if layouts[0] == layouts[1] else None


def _as_text(keyword: str, value: object) -> str:
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value.item()
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if keyword == "code" and isinstance(value, Code) and value.u:
        return f"{len(value)}:{','.join(map(str, value.u))}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{keyword} is a number or a text, not {value!r}")
    return str(value) if isinstance(value, numbers.Integral) else repr(float(value))


def _is_a_small_file(text: str) -> bool:
    """Whether an option's value names a file that a Link should keep a copy of. A value that reads
    as a number is never taken for a file's name."""
    try:
        float(text)
    except ValueError:
        return os.path.isfile(text) and os.path.getsize(text) <= _MOST_KEPT_BYTES
    return False


@dataclass
class LinkOptions:
    """The options and files that make a link. A Link's pickle holds only these."""

    texts: dict[str, str] = field(default_factory=dict)  # each option's value, by keyword
    files: dict[str, bytes] = field(default_factory=dict)  # each file's contents, by its name
    pickle_version = 1  # the default stands for release 1.1.0, whose pickles record no version

    def __post_init__(self) -> None:
        self.pickle_version = 2

    @property
    def order_follows_seed(self) -> bool:
        """Whether the link's subcarrier order is built from the seed of each run."""
        return self.texts.get("order") == "greedy" and "order_seed" not in self.texts

    def add(self, keyword: str, value: Any) -> None:
        """Adds one keyword of a Link. None, and False for a flag, stand for the default."""
        if keyword not in schema():
            nearest = difflib.get_close_matches(keyword, schema(), n=1)
            hint = f"did you mean {nearest[0]}?" if nearest else f"they are {', '.join(schema())}"
            raise TypeError(f"{keyword} is not an option of a link; {hint}")
        option = schema()[keyword]
        if value is None:
            return
        if keyword == "gains":
            value = _file_behind(value) or value
        if option.is_flag:
            if not isinstance(value, bool | np.bool_ | int):
                raise TypeError(f"{keyword} is True or False, not {value!r}")
            self.texts |= {keyword: "True"} if value else {}
        elif keyword == "ldpc" and not isinstance(value, str | os.PathLike):
            code = value if isinstance(value, Ldpc) else Ldpc(value)
            name, contents = code._as_option()
            self.texts[keyword] = name
            self.files |= {} if contents is None else {name: contents}
        elif option.takes_file and not isinstance(value, str | os.PathLike | numbers.Real):
            self.texts[keyword] = f"own {keyword}"
            self.files[self.texts[keyword]] = _as_file(keyword, value)
        else:
            text = self.texts[keyword] = _as_text(keyword, value)
            if option.takes_file and _is_a_small_file(text):
                self.files[text] = Path(text).read_bytes()
