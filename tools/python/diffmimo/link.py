"""A link, and its bit error rate."""

import ctypes
import json
import os
import warnings
from collections.abc import Callable
from ctypes import byref, c_bool, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diffmimo._binding import interrupts, library
from diffmimo._binding.arguments import (
    MOST_COUNT,
    Samples,
    address,
    contiguous,
    numeric,
    real,
    seed_or_fresh,
    whole,
)
from diffmimo._binding.library import c_text
from diffmimo.curve import Curve, curve_of, load
from diffmimo.link_options import LinkOptions, schema
from diffmimo.native import DiffmimoWarning
from diffmimo.progress import Callback, Progress, watching

_DEFAULT_SEED = 1
_ORDER_SEED_OF_RELEASE_1_1 = 0  # with which that release's Python built every greedy order


class _Input(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("bytes", c_char_p), ("size", c_size_t))


class _ChannelShape(ctypes.Structure):
    _fields_ = (("size", c_size_t), ("axes", c_size_t * 4))


class _BerOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("snr_db", c_void_p),
        ("snr_count", c_size_t),
        ("snr_is_ebn0", c_bool),
        ("seed", c_uint64),
        ("min_frame_errors", c_uint64),
        ("max_bits", c_uint64),
        ("max_seconds", c_double),
        ("min_ber", c_double),
        ("backend", c_char_p),
        ("device", c_int),
        ("threads", c_int),
        ("shard_index", c_int),
        ("shard_count", c_int),
        ("json_path", c_char_p),
        ("resume", c_bool),
        ("overwrite", c_bool),
        ("time_stages", c_bool),
        ("command", c_char_p),
        ("progress", Callback),
        ("user", c_void_p),
        ("form", c_char_p),
        ("method", c_char_p),
        ("precision", c_double),
        ("union_bound", c_bool),
    )


def _share(precision: float | str) -> float:
    if isinstance(precision, str):
        return float(precision[:-1]) / 100 if precision.endswith("%") else float(precision)
    return real("precision", precision)


def _sweep(snr_db: ArrayLike | None, ebn0_db: ArrayLike | None) -> "np.typing.NDArray[np.float64]":
    if snr_db is not None and ebn0_db is not None:
        raise ValueError("snr_db and ebn0_db say the same thing; give one of them")
    name, values = ("snr_db", snr_db) if ebn0_db is None else ("ebn0_db", ebn0_db)
    sweep = numeric(name, np.arange(0, 21, 2) if values is None else values, "iuf")
    if sweep.ndim > 1:
        raise ValueError(f"{name} has the shape {sweep.shape}; expected (points,)")
    return contiguous(sweep, np.float64)


def _description_of(handle: library.Handle) -> dict[str, Any]:
    return dict(json.loads(library.functions().dm_link_json(handle)))


def _order_in(checkpoint: "str | os.PathLike[str]") -> object:
    """A checkpoint's subcarrier order. One that cannot be read is for the run to complain of."""
    try:
        return (
            load(checkpoint).link.get("order_subcarriers") if os.path.isfile(checkpoint) else None
        )
    except (OSError, ValueError):
        return None


class Link:
    """A scheme, its antennas, its code and its channel.

    The keywords are the link options of `diffmimo ber`, with _ for -, and have its defaults. A
    value is a number in the base unit, or a text such as "20MHz". In place of a file, `codebook`
    takes a Code or its matrices, a correlation its matrix, and `order` an array [group, lane].
    `profile` takes rows of a delay in seconds and a linear power, or columns by their headings:
    {"delay_ns": ..., "power_db": ...}.

    Without an `order_seed`, a greedy order is built from the seed of each run, as the command
    builds it. `description` then shows the order of seed 1.
    """

    def __init__(self, **options: Any) -> None:
        self._options = LinkOptions()
        for keyword, value in options.items():
            self._options.add(keyword, value)
        self._handle = self._make()
        for message in library.listed(
            lambda i: library.functions().dm_link_warning(self._handle, i)
        ):
            warnings.warn(library.in_python_terms(message), DiffmimoWarning, stacklevel=2)

    def _make(self, order_seed: int = _DEFAULT_SEED) -> library.Handle:
        """Makes the library's link, with this order seed unless the options give one."""
        texts, files = {"order_seed": str(order_seed)} | self._options.texts, self._options.files
        names = (c_char_p * len(texts))(*(schema()[keyword].name for keyword in texts))
        values = (c_char_p * len(texts))(*(c_text(*item) for item in texts.items()))
        inputs = (_Input * len(files))(
            *(_Input(c_text("path", name), data, len(data)) for name, data in files.items())
        )
        return library.create("link_parse", names, values, len(texts), inputs, len(files))

    def _handle_for_run(
        self, seed: int, checkpoint: "str | os.PathLike[str] | None"
    ) -> library.Handle:
        """The link for a run with this seed. A run that release 1.1.0 began keeps its order."""
        if not self._options.order_follows_seed:
            return self._handle
        if checkpoint is not None and (its_order := _order_in(checkpoint)):
            old = self._make(_ORDER_SEED_OF_RELEASE_1_1)
            if _description_of(old)["order_subcarriers"] == its_order:
                return old
        return self._handle if seed == _DEFAULT_SEED else self._make(seed)

    def __getstate__(self) -> LinkOptions:
        return self._options

    def __setstate__(self, options: LinkOptions) -> None:
        if options.pickle_version == 1 and options.order_follows_seed:
            options.add("order_seed", _ORDER_SEED_OF_RELEASE_1_1)
        self._options = LinkOptions(options.texts, options.files)
        self._handle = self._make()

    def __repr__(self) -> str:
        return f"Link({', '.join(f'{key}={text!r}' for key, text in self._options.texts.items())})"

    @property
    def description(self) -> dict[str, Any]:
        """With every default filled in, as a result file records it."""
        return _description_of(self._handle)

    @property
    def summary(self) -> str:
        """One line on what was read and assumed."""
        return str(library.functions().dm_link_summary(self._handle).decode(errors="replace"))

    @property
    def rate(self) -> float:
        """Data bits per channel use: the SNR over Eb/N0."""
        return float(self.description["rate"])

    def draw_channel(
        self, frames: int, *, seed: int | None = None, backend: str | None = None
    ) -> Samples:
        """`gains[frame, time, path, tx, rx]`, of power 1, as a run with this seed has them.

        Without a seed, each call draws fresh gains. Do not use one seed twice for gains that should
        be independent: it gives the same numbers again.
        """
        shape = _ChannelShape(ctypes.sizeof(_ChannelShape))
        library.call("link_channel_shape", self._handle, byref(shape))
        gains = np.empty((whole("frames", frames), *shape.axes), np.complex64)
        library.call(
            "link_draw_channel",
            library.context(backend),
            self._handle,
            seed_or_fresh(seed),
            len(gains),
            address(gains),
        )
        return gains

    def ber(
        self,
        snr_db: ArrayLike | None = None,
        *,
        ebn0_db: ArrayLike | None = None,
        method: str | None = "count",
        precision: float | str | None = None,
        union_bound: bool = False,
        min_frame_errors: float | None = None,
        max_bits: float | None = None,
        max_seconds: float | None = None,
        min_ber: float | None = None,
        seed: int = _DEFAULT_SEED,
        backend: str | None = "auto",
        device: int | None = 0,
        threads: int | None = None,
        form: str | None = "auto",
        shard: tuple[int, int] | None = None,
        json: "str | os.PathLike[str] | None" = None,
        resume: bool = False,
        overwrite: bool = False,
        progress: bool | Callable[[Progress], object] | None = None,
        interrupt: str | None = "warn",
    ) -> Curve:
        """Runs the link at each SNR in dB, with the options and the defaults of `diffmimo ber`.

        `method` is "count", "importance" or "auto". `precision` is a share, or a text such as "2%".
        `json` is a result file that is also the checkpoint, and `shard` is (index, count).
        Progress is shown in a terminal or a notebook, unless `progress` is False or a function.
        None stands for the default of every option but the seed.

        After a Ctrl-C it warns, and returns what was counted. A second Ctrl-C within five seconds,
        in this call or a later one, raises KeyboardInterrupt, and with `interrupt="raise"` the
        first one does. The exception's `curve` then has what was counted.
        """
        if interrupt not in ("warn", "raise", None):
            raise ValueError(f'interrupt is "warn" or "raise", not {interrupt!r}')
        sweep = _sweep(snr_db, ebn0_db)
        shard_index, shard_count = shard or (0, 0)
        options = _BerOptions(
            size=ctypes.sizeof(_BerOptions),
            snr_db=address(sweep),
            snr_count=sweep.size,
            snr_is_ebn0=ebn0_db is not None,
            seed=whole("seed", seed, MOST_COUNT),
            min_frame_errors=whole("min_frame_errors", min_frame_errors or 0, 10**18),
            max_bits=whole("max_bits", max_bits or 0, 10**18),
            max_seconds=real("max_seconds", max_seconds or 0),
            min_ber=real("min_ber", min_ber or 0),
            backend=c_text("backend", backend or "auto"),
            device=whole("device", device or 0),
            threads=whole("threads", threads or 0),
            shard_index=whole("shard", shard_index),
            shard_count=whole("shard", shard_count),
            json_path=None if json is None else c_text("json", os.fspath(json)),
            resume=resume,
            overwrite=overwrite,
            command=c_text("link", f"diffmimo.{self!r}.ber"),
            form=c_text("form", form or "auto"),
            method=c_text("method", method or "count"),
            precision=_share(precision or 0),
            union_bound=union_bound,
        )
        library.call("ber_default_limits", byref(options), min_frame_errors is not None)
        handle = self._handle_for_run(options.seed, json if resume else None)
        return _run(handle, options, progress, raises=interrupt == "raise")


def _run(
    link: library.Handle,
    options: _BerOptions,
    progress: bool | Callable[[Progress], object] | None,
    *,
    raises: bool,
) -> Curve:
    """Runs a link. `raises` says whether even a first Ctrl-C raises KeyboardInterrupt."""
    made = c_void_p()
    with interrupts.held_back() as stops, watching(progress, stops) as options.progress:
        try:
            library.call("ber_run", link, byref(options), byref(made), allowed=library.INTERRUPTED)
        finally:
            results = library.Handle("results", made.value)
        curve = curve_of(results)
    if stops.ctrl_c and (raises or stops.ctrl_c_is_repeated):
        interruption = KeyboardInterrupt()
        interruption.curve = curve  # type: ignore[attr-defined]
        raise interruption
    if stops.ctrl_c:
        warnings.warn(
            "the run was interrupted; its curve has what was counted. Another Ctrl-C within "
            f"{interrupts.SECOND_CTRL_C_SECONDS} seconds raises KeyboardInterrupt",
            DiffmimoWarning,
            stacklevel=3,
        )
    for message in curve.warnings:
        warnings.warn(message, DiffmimoWarning, stacklevel=3)
    return curve


if Link.__doc__:
    Link.__doc__ += "".join(
        f"\n    {keyword}: {library.in_python_terms(option.help)}"
        for keyword, option in schema().items()
    )
