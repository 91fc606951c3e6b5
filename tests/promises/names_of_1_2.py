"""A user's script for release 1.2.0: it uses that release's new public names, and prints results.

Later releases must print the same, so never edit what it does. It needs the avx2 back end, and
writes files in the current folder.
"""

import numpy as np

import diffmimo as dm

ON_AVX2 = {"backend": "avx2"}
TO_THE_CAP = {"max_bits": 3e4, "min_frame_errors": 0, "seed": 9, **ON_AVX2}
HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]


def show(owner, *names):
    """Prints members of an object, each as `show_array` does."""
    for name in names:
        show_array(name, getattr(owner, name))


def show_array(name, value):
    """Prints the shape and the type of an array, and the sum of its magnitudes. A sum of whole
    numbers is exact, and any other has four digits."""
    array = np.asarray(value)
    total = abs(array).sum()
    print(name, array.shape, array.dtype, f"{total:.4g}" if array.dtype.kind in "fc" else total)


def use_designs():
    code = dm.design_code(tx=2, size=4, max_seconds=1e6, device=0, threads=1, **ON_AVX2)
    print("code", code.u, code.search.proven)
    labelled = dm.design_labels(code=code, snr_db=12, rx=2, max_seconds=1e6)
    show(labelled.search, "words", "union_bound", "union_bound_before", "finished")
    labelled.save(path="labelled.npy")
    show(dm.Code.load("labelled.npy"), "matrices")
    link = dm.Link(scheme="dsfm", subcarriers=32)
    print("order", link.order.tolist(), f"{link.order_figures['mismatch']:.4g}")


def use_the_fast_stream():
    fast = {"seed": 4, "rng": "fast", **ON_AVX2}
    fading, link = dm.Fading.clarke(times=2000, doppler=0.02), dm.Link(tx=4)
    show(fading, "times", "rank")
    show_array("gains", fading.draw(shape=2, **fast))
    show_array("gaussian", dm.gaussian((3, 60), **fast))
    show_array("channel", link.draw_channel(frames=2, **fast))
    show(link.ber([0, 3], rng="fast", **TO_THE_CAP), "bit_errors")


def use_real_links():
    gains = dm.Link(scheme="alamouti", rx=2).draw_channel(frames=64, seed=3, **ON_AVX2)
    links = [
        dm.Link(scheme="alamouti", doppler=0.02, fading="symbol", pilots=4),
        dm.Link(scheme="dpsk", channel="awgn", frequency_offset=0.02, phase_noise=0.05),
        dm.Link(scheme="alamouti", rx=2, gains=gains),
    ]
    for link in links:
        show(link.ber([2, 5], **TO_THE_CAP), "bit_errors")
    curve = dm.Link(tx=2, errors="words").ber([2, 5], **TO_THE_CAP)
    show(curve, "words", "word_errors", "wer", "wer_low", "wer_high")


def use_soft_outputs():
    link, code = dm.Link(scheme="alamouti", rx=2, doppler=0.01), dm.Code.alamouti(1)
    frames = link.simulate(snr_db=3, frames=20, seed=2, rng="philox", **ON_AVX2)
    show(frames, "bits", "llrs", "samples", "sent", "decided", "decided_bits", "errors", "kappa")
    show(link.simulate(snr_db=3, bits=1 - frames.bits, seed=1, **ON_AVX2), "sent", "errors")
    pairs = frames.samples[:, :-1], frames.samples[:, 1:]
    show_array("metrics", code.metrics(*pairs, **ON_AVX2))
    show_array("extrinsic", code.llrs(*pairs, kappa=frames.kappa, priors=[0.5, -2], **ON_AVX2))


def use_outer_codes():
    for ldpc in (dm.Ldpc(code="nr:100,300"), dm.Ldpc(HAMMING)):
        show(ldpc, "k", "n", "rate", "message_places")
        noise = dm.gaussian((30, ldpc.n), seed=5, **ON_AVX2).real
        codewords = ldpc.encode(bits=np.eye(30, ldpc.k, dtype=np.uint8), **ON_AVX2)
        llrs = 2 - 4.0 * codewords + 3 * noise
        messages, iterations = ldpc.decode(
            llrs=llrs, iterations=8, early_stop=True, return_iterations=True, **ON_AVX2
        )
        print("decoded", codewords.sum(), messages.sum(), iterations.sum())
    coded = {"ldpc": "nr:100,300", "span": 5, "iterations": 10, "information": True}
    curve = dm.Link(scheme="dsfm").ber([2, 4], **coded, **TO_THE_CAP)
    show(curve, "blocks", "block_errors", "bler", "bler_low", "bler_high", "mean_iterations")
    show(curve, "information", "information_low", "information_high")
    print("plot", curve.plot(measure="information").get_yscale())


use_designs()
use_the_fast_stream()
use_real_links()
use_soft_outputs()
use_outer_codes()
