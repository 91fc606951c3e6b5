"""A user's script for release 1.1.0: it uses every public name of the package, and prints results.

Later releases must print the same, so never edit what it does. A release with new names adds a
script of its own. It needs the avx2 back end, and writes files in the current folder.
"""

import warnings

import numpy as np

import diffmimo as dm

ON_AVX2 = {"backend": "avx2"}
TO_THE_CAP = {"max_bits": 3e4, "min_frame_errors": 0, **ON_AVX2}


def show(name, value):
    """Prints a value, with the shape, the type and four digits of the sum of an array."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fc":
        value = f"{value.shape} {value.dtype} {np.nansum(abs(value), dtype=float):.4g}"
    elif isinstance(value, np.ndarray):
        value = value.tolist()
    print(name, f"{value:.6g}" if isinstance(value, float) else value)


def use_codes():
    own = dm.Code.from_matrices(dm.Code.cyclic(8, [1, 3]).matrices)
    np.save("own.npy", own.matrices)
    codes = [dm.Code.weyl(tx=4, rate=1), dm.Code.cyclic(size=16, u=[1, 7]), dm.Code.psk(bits=3)]
    codes += [dm.Code.alamouti(inner=2), dm.Code.alamouti(codes[1]), own, dm.Code.load("own.npy")]
    for code in codes:
        show("code", (len(code), code.bits, code.slots, code.subcarriers, code.rate))
        show("diversity product", code.diversity_product)
        show("least distance", code.least_distance)
        show("matrices", code.matrices)
        sent = code.encode(words=np.arange(6), **ON_AVX2)
        received = sent + dm.gaussian(sent.shape, seed=3, variance=0.02, **ON_AVX2)
        show("words", code.detect(earlier=received[:-1], later=received[1:], **ON_AVX2))
        kappa = dm.Code.kappa(snr_db=10, correlation=0.99)
        show("llrs", code.llrs(received[:-1], received[1:], kappa=kappa, **ON_AVX2))


def use_signals():
    draws = dm.gaussian(shape=(3, 60), seed=7, variance=2, first_frame=5, **ON_AVX2)
    show("gaussian", draws)
    show("fft", dm.fft(x=draws, **ON_AVX2))
    show("ifft", dm.ifft(x=draws, **ON_AVX2))
    processes = [dm.Fading.step(times=4), dm.Fading.sinc(times=9, half_width=5)]
    processes += [dm.Fading.clarke(times=20, doppler=0.02), dm.Fading(weights=np.eye(3))]
    for fading in processes:
        show("weights", fading.weights)
        show("gains", fading.draw(shape=(2, 3), seed=4, **ON_AVX2))
        show("synthesis", fading.synthesize(draws=np.ones(fading.weights.shape[1]), **ON_AVX2))


def use_links():
    links = [
        dm.Link(scheme="weyl", tx=4, rx=2, rate=2, channel="sinc", coherence=40, half_width=4),
        dm.Link(scheme="cyclic", code="16:1,7", speed="30km/h", carrier=2e9, symbol_time="70us"),
        dm.Link(scheme="dpsk", doppler=0.01, window=4, k_factor="3dB", los_doppler=0.5),
        dm.Link(scheme="unitary", codebook="own.npy", rx=2, coherent=True, correlation="high"),
        dm.Link(scheme="alamouti", rx=2, tx_correlation=0.5, rx_correlation=[[1, 0.3], [0.3, 1]]),
        dm.Link(
            scheme="dsfm", subcarriers=32, bandwidth="5MHz", gamma=2, order="smooth", prune=True
        ),
        dm.Link(scheme="alamouti-sf", fft=64, cp=16, domain="time", profile=[[0, 1], [2e-7, 0.5]]),
        dm.Link(scheme="alamouti-st", profile="tdl-a", delay_spread=1e-7),
    ]
    for link in links:
        show("link", (link.description["bits_per_frame"], bool(link.summary)))
        show("rate", link.rate)
        show("channel", link.draw_channel(frames=2, seed=2, **ON_AVX2))
        show("errors", link.ber(ebn0_db=[3, 6], seed=9, threads=2, **TO_THE_CAP).bit_errors)


def use_curves():
    link, reports = dm.Link(scheme="dpsk", channel="step"), []
    curve = link.ber(
        snr_db=[5, 40],
        method="auto",
        precision="10%",
        union_bound=True,
        min_ber=1e-12,
        max_seconds=1e6,
        device=0,
        form="staged",
        json="run.json",
        overwrite=True,
        progress=reports.append,
        **ON_AVX2,
    )
    last = reports[-1]
    show("progress", (last.index, last.count, last.snr_db, last.finished, last.seconds_left))
    show("curve", (len(curve), curve.complete, curve.warnings, curve.link["scheme"]))
    columns = ["snr_db", "ebn0_db", "ber", "ber_low", "ber_high", "union_bound", "trials"]
    columns += ["bit_errors", "bits", "frame_errors", "frames", "method", "stop"]
    for column in columns:
        show(column, getattr(curve, column))
    show("columns", {*columns, "seconds"} <= set(curve.to_dict()) and len(curve.seconds))
    show("plot", curve.plot(ax=None, label="dpsk", axis="ebn0", color="black").get_yscale())
    curve.save(path="saved.json", overwrite=True)
    curve.save("saved.csv")
    show("loaded", dm.load(path="saved.json").ber)
    for index in range(2):
        link.ber(5, shard=(index, 2), json=f"{index}.json", resume=True, **TO_THE_CAP)
    show("merged", dm.merge(paths=["0.json", "1.json"]).bit_errors)


def meet_complaints():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        dm.Link(scheme="alamouti-sf", profile="hiperlan-a", fft=64, cp=2, domain="time")
    show("warning", [warning.category is dm.DiffmimoWarning for warning in caught])
    for mistake in (lambda: dm.Link(tx=3), lambda: dm.Link(txs=2), lambda: dm.load("absent")):
        try:
            mistake()
        except Exception as error:
            show("error", type(error).__name__)


show("version", dm.__version__.count("."))
use_codes()
use_signals()
use_links()
use_curves()
meet_complaints()
