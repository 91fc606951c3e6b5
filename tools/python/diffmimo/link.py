"""A link, and its bit error rate."""

import json
import os
import warnings
from collections.abc import Callable, Iterable
from ctypes import byref, c_char_p
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diffmimo._ber_run import run_ber, share_of, sweep_of
from diffmimo._binding import library, structs
from diffmimo._binding.arguments import (
    MOST_COUNT,
    Samples,
    address,
    gpus,
    real,
    seed_or_fresh,
    whole,
)
from diffmimo._binding.library import c_text
from diffmimo.curve import Curve, load
from diffmimo.frames import Frames, simulate
from diffmimo.link_options import LinkOptions, schema
from diffmimo.native import DiffmimoWarning
from diffmimo.progress import Progress

_DEFAULT_SEED = 1
_ORDER_SEED_OF_RELEASE_1_1 = 0  # that release's Python built every greedy order from this seed


def _description_of(handle: library.Handle) -> dict[str, Any]:
    return dict(json.loads(library.functions().dm_link_json(handle)))


def _order_in(checkpoint: "str | os.PathLike[str]") -> object:
    """The subcarrier order in a checkpoint, or None. An unreadable checkpoint also gives None,
    because the run will report it."""
    try:
        return (
            load(checkpoint).link.get("order_subcarriers") if os.path.isfile(checkpoint) else None
        )
    except (OSError, ValueError):
        return None


class Link:
    """A scheme, its antennas, its code and its channel.

    The keywords are the link options of `diffmimo ber`, with _ for -, and have the command's
    defaults. A value is a number in the base unit (Hz, s or m/s), or a text with a unit, such as
    "20MHz". None stands for the default.

    An option that takes a file also takes the data itself. `codebook` takes a Code or its matrices,
    `tx_correlation` and `rx_correlation` take a matrix, `gains` takes an array, and `order` takes
    an array [group, lane] of subcarriers. `profile` takes rows of a delay in seconds and a linear
    power, or columns by their headings, such as {"delay_ns": ..., "power_db": ...}. `code` also
    takes a cyclic Code, and `ldpc` an Ldpc or a parity-check matrix.

    The link keeps a copy of those arrays, and of files of up to 64 MiB. A larger file of gains is
    mapped, also if it is given as the array of `numpy.load(path, mmap_mode="r")`. The link never
    changes, may be shared between threads, and can be pickled.

    Without an `order_seed`, a greedy order is built from the seed of each run, as the command
    builds it. `description` then shows the order of seed 1.

    Raises:
        TypeError: A keyword is not an option of a link, or its value has the wrong type.
        ValueError: An option is out of range, does not apply to the scheme, contradicts another, or
            names a file that cannot be read or understood.

    Warns:
        DiffmimoWarning: A setting is valid but may not be meant, such as a short prefix.

    Example:
        >>> import diffmimo as dm
        >>> link = dm.Link(scheme="dsfm", bandwidth="5MHz", subcarriers=64)
        >>> link.description["bandwidth_hz"], link.rate
        (5000000.0, 0.9375)

    Args:
    """

    def __init__(self, **options: Any) -> None:
        self._options = LinkOptions()
        for keyword, value in options.items():
            self._options.add(keyword, value)
        self._handle = self._make()
        for message in self._warnings():
            warnings.warn(message, DiffmimoWarning, stacklevel=2)

    def _warnings(self) -> list[str]:
        messages = library.listed(lambda i: library.functions().dm_link_warning(self._handle, i))
        return [library.in_python_terms(message) for message in messages]

    def _with(self, **changes: Any) -> "Link":
        """This link with some more options, or the link itself if they are all defaults."""
        options = LinkOptions(dict(self._options.texts), dict(self._options.files))
        for keyword, value in changes.items():
            options.add(keyword, value)
        if options == self._options:
            return self
        link = Link.__new__(Link)
        link.__setstate__(options)
        for message in link._warnings():
            if message not in self._warnings():
                warnings.warn(message, DiffmimoWarning, stacklevel=3)
        return link

    def _make(self, order_seed: int = _DEFAULT_SEED) -> library.Handle:
        """Makes the library's link, with this order seed unless the options give one."""
        texts, files = {"order_seed": str(order_seed)} | self._options.texts, self._options.files
        names = (c_char_p * len(texts))(*(schema()[keyword].name for keyword in texts))
        values = (c_char_p * len(texts))(*(c_text(*item) for item in texts.items()))
        inputs = (structs.Input * len(files))(
            *(structs.Input(c_text("path", name), data, len(data)) for name, data in files.items())
        )
        return library.create("link_parse", names, values, len(texts), inputs, len(files))

    def _handle_for_run(
        self, seed: int, checkpoint: "str | os.PathLike[str] | None"
    ) -> library.Handle:
        """The library's link for a run with this seed. A run whose checkpoint release 1.1.0 wrote
        keeps the greedy order that it began with."""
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
        """A new dict of the link's settings, with every default filled in, as a result file records
        them."""
        return _description_of(self._handle)

    @property
    def summary(self) -> str:
        """One line on what the link has read and assumed: its paths, its band and its Doppler."""
        return str(library.functions().dm_link_summary(self._handle).decode(errors="replace"))

    @property
    def rate(self) -> float:
        """The link's data bits per channel use, which is its SNR over its Eb/N0."""
        return float(self.description["rate"])

    def _order_info(self) -> structs.OrderInfo | None:
        if "order" not in self.description:
            return None
        info = structs.OrderInfo()
        library.call("link_order", self._handle, byref(info))
        return info

    @property
    def order(self) -> "np.typing.NDArray[np.int32] | None":
        """The subcarrier order of a DSFM link, as the array `[group, lane]` that the keyword
        `order` takes; None for any other link."""
        if (info := self._order_info()) is None:
            return None
        return np.ctypeslib.as_array(info.subcarriers, (info.groups, info.lanes)).copy()

    @property
    def order_figures(self) -> dict[str, float] | None:
        """What `diffmimo design order` measures of a DSFM link's order, by the names of its file:
        "mismatch", "min_mismatch", "lane_correlation", "smooth_steps", "rate" and "pruned_rate". It
        is None for any other link."""
        if (info := self._order_info()) is None:
            return None
        names = ("mismatch", "min_mismatch", "lane_correlation", "smooth_steps")
        return {name: getattr(info, name) for name in (*names, "rate", "pruned_rate")}

    def draw_channel(
        self,
        frames: int,
        *,
        seed: int | None = None,
        rng: str | None = None,
        backend: str | None = None,
    ) -> Samples:
        """Draws the link's channel for some frames, as a run with the same seed and stream has it.

        Args:
            frames: The number of frames.
            seed: A whole number below 2^64. Without one, each call draws fresh gains. A seed always
                gives the same gains, so do not use one twice for draws that should be independent.
            rng: The random stream: "philox", which is the default, or "fast".
            backend: The name of a back end. The default is the fastest on the CPU.

        Returns:
            The complex64 array `gains[frame, time, path, tx, rx]`. Every path has the mean power 1,
            whatever power the profile gives it. A flat link's time is a matrix, or a symbol with
            `fading="symbol"`, and the keyword `gains` takes its array as it is.

        Raises:
            ValueError: The link has your own `gains`.

        Example:
            >>> import diffmimo as dm
            >>> dm.Link(scheme="alamouti", coherence=20).draw_channel(5, seed=1).shape
            (5, 11, 1, 2, 1)
        """
        shape = structs.ChannelShape()
        library.call("link_channel_shape", self._handle, byref(shape))
        axes = (whole("frames", frames), shape.times, shape.paths, shape.tx, shape.rx)
        gains = np.empty(axes, np.complex64)
        library.call(
            "link_draw_channel",
            library.drawing_context(backend, rng),
            self._handle,
            seed_or_fresh(seed),
            len(gains),
            address(gains),
        )
        return gains

    def simulate(
        self,
        snr_db: float,
        frames: int | None = None,
        *,
        seed: int | None = _DEFAULT_SEED,
        bits: ArrayLike | None = None,
        rng: str | None = None,
        backend: str | None = None,
    ) -> Frames:
        """Simulates single frames, and gives their bits, samples, decisions and LLRs.

        They are the first frames of a run with the same seed and stream, so with that run's bits
        they have the errors that `ber` counts. The call runs on one thread, and releases the GIL.

        Args:
            snr_db: Es/N0 at each receive antenna, in dB, from -100 to 100.
            frames: The number of frames. It may be left out if `bits` are given.
            seed: The seed of every random draw, a whole number below 2^64. A seed always gives the
                same channels and noise, so give each batch its own, or None for a fresh one.
            bits: Your own bits to send, as an array `[frame, bit]` of zeros and ones. A frame has
                `description["bits_per_frame"]` of them. The default is the run's random bits.
            rng: The random stream: "philox", which is the default, or "fast".
            backend: The name of a back end. The default is the fastest on the CPU.

        Raises:
            ValueError: `bits` has the wrong shape, or a number that is no bit; or the link has an
                outer code. Put an `Ldpc` around the frames of the link without one.

        Example:
            >>> import diffmimo as dm
            >>> link, ldpc = dm.Link(scheme="alamouti", rx=2, doppler=0.01), dm.Ldpc("nr:100,200")
            >>> messages = [[0, 1] * 50] * 8
            >>> frames = link.simulate(snr_db=8, bits=ldpc.encode(messages), seed=1)
            >>> bool(frames.errors.any()), ldpc.decode(frames.llrs).tolist() == messages
            (True, True)
        """
        seed = seed_or_fresh(seed)
        return simulate(
            library.drawing_context(backend, rng),
            self._handle_for_run(seed, None),
            snr_db=real("snr_db", snr_db),
            seed=seed,
            frames=frames,
            bits=bits,
        )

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
        rng: str | None = None,
        backend: str | None = "auto",
        device: int | Iterable[int] | str | None = 0,
        threads: int | None = None,
        form: str | None = "auto",
        shard: tuple[int, int] | None = None,
        json: "str | os.PathLike[str] | None" = None,
        resume: bool = False,
        overwrite: bool = False,
        progress: bool | Callable[[Progress], object] | None = None,
        interrupt: str | None = "warn",
        information: bool | None = None,
        ldpc: Any = None,
        span: int | None = None,
        iterations: int | None = None,
    ) -> Curve:
        """Finds the link's bit error rate at each SNR, as `diffmimo ber` does.

        A point ends at the first of its limits that it meets. None stands for the command's default
        in every argument but the seed. The run releases the GIL. A link that counts wrong words
        gives its word error rate, which then takes the place of the BER in the limits too.

        Args:
            snr_db: Es/N0 at each receive antenna, in dB: one value or several, from -100 to 100.
                The default is 0, 2, ..., 20.
            ebn0_db: Values of Eb/N0 in dB, in place of `snr_db`.
            method: "count" counts errors, "importance" samples them, and "auto" takes whichever
                method is sooner at each point.
            precision: Ends a point once half the width of its 95% interval is at most this share of
                its BER, or of its block error rate or its information if it has those. Give a share
                such as 0.02, or a text such as "2%".
            union_bound: Whether to find each point's union bound too.
            min_frame_errors: Ends a point after this many frames in error; 0 for no such limit.
            max_bits: Ends a point after this many data bits.
            max_seconds: Ends a point after this many seconds.
            min_ber: Ends a point once its `ber_high` is below this.
            seed: The seed of every random draw, a whole number below 2^64.
            rng: The random stream: "philox", or "fast", which is faster and gives a seed other
                counts. The default is the stream of the file that is resumed, or else "philox".
            backend: The name of a back end, or "auto" for the fastest at each method.
            device: The number of the GPU, a list of such numbers, or "all". Several GPUs give the
                counts of one. With the back end "auto", 0 takes the strongest, and [0] takes GPU 0.
            threads: The number of CPU threads. The default is all cores.
            form: How the link runs: "fused", "staged", or "auto" for the faster.
            shard: A pair (index, count). The run does that share of `max_bits`, and `merge` adds up
                the shards' files.
            json: The path of the result file, which is also the run's checkpoint.
            resume: Whether to go on from `json`, if that file exists.
            overwrite: Whether to replace `json` even if it holds an unfinished run.
            progress: True or False to show or hide a line of progress, or a function to call with
                each `diffmimo.progress.Progress`. By default the line is shown in a terminal or a
                notebook.
            interrupt: What a first Ctrl-C does. "warn" warns and returns what was counted, and
                "raise" raises KeyboardInterrupt.
            information: Whether to measure the information in each bit's LLR too.
            ldpc: An outer code to put around the link, as `Ldpc` takes it or as an Ldpc. The run's
                frames are then whole trials, and its bits are the decoded ones.
            span: The frames over which the outer code's words are spread. The default is the fewest
                that hold one.
            iterations: The most iterations of the outer code's decoder; 20 by default.

        Returns:
            A Curve with one point for each SNR.

        Raises:
            ValueError: An argument is out of range, the method does not apply to the link, or
                `json` cannot be written, resumed or replaced.
            OSError: Saving `json` failed during the run.
            KeyboardInterrupt: A Ctrl-C came within five seconds of another, in this call or an
                earlier one, or with `interrupt="raise"`. The exception's `curve` has what was
                counted.

        Warns:
            DiffmimoWarning: A point's BER may be wrong, the run was interrupted, a GPU was
                passed over or has failed, or a channel that is held still hides an error floor.

        Example:
            >>> import diffmimo as dm
            >>> link = dm.Link(scheme="dpsk", channel="step")
            >>> curve = link.ber(snr_db=[20, 60], method="importance", precision="1%")
            >>> [f"{ber:.0e}" for ber in curve.ber]
            ['5e-03', '5e-07']
        """
        if interrupt not in ("warn", "raise", None):
            raise ValueError(f'interrupt is "warn" or "raise", not {interrupt!r}')
        link = self._with(information=information, ldpc=ldpc, span=span, iterations=iterations)
        sweep = sweep_of(snr_db, ebn0_db)
        shard_index, shard_count = shard or (0, 0)
        devices = gpus(device)
        options = structs.BerOptions(
            snr_db=address(sweep),
            snr_count=sweep.size,
            snr_is_ebn0=ebn0_db is not None,
            seed=whole("seed", seed, MOST_COUNT),
            min_frame_errors=whole("min_frame_errors", min_frame_errors or 0, 10**18),
            max_bits=whole("max_bits", max_bits or 0, 10**18),
            max_seconds=real("max_seconds", max_seconds or 0),
            min_ber=real("min_ber", min_ber or 0),
            backend=c_text("backend", backend or "auto"),
            threads=whole("threads", threads or 0),
            shard_index=whole("shard", shard_index),
            shard_count=whole("shard", shard_count),
            json_path=None if json is None else c_text("json", os.fspath(json)),
            resume=resume,
            overwrite=overwrite,
            command=c_text("link", f"diffmimo.{link!r}.ber"),
            form=c_text("form", form or "auto"),
            method=c_text("method", method or "count"),
            precision=share_of(precision or 0),
            union_bound=union_bound,
            rng=None if rng is None else c_text("rng", rng),
            devices=None if devices is None else c_text("device", devices),
        )
        library.call("ber_default_limits", byref(options), min_frame_errors is not None)
        handle = link._handle_for_run(options.seed, json if resume else None)
        return run_ber(handle, options, progress, raises=interrupt == "raise")


def _list_keywords() -> str:
    """The lines of Link's docstring that explain the library's options."""
    lines = (f"{key}: {library.in_python_terms(option.help)}" for key, option in schema().items())
    return "\n" + "\n".join(f"        {line}" for line in lines)


if Link.__doc__:
    Link.__doc__ = Link.__doc__.rstrip() + _list_keywords()
