"""The pickles of a release. Run by itself with a release's package, this file writes them:

PYTHONPATH=tools/python python3 tests/promises/pickles.py tests/data/release-X.Y.Z/pickles
"""

import json
import pickle
import sys
from pathlib import Path

import numpy as np

import diffmimo as dm

TO_THE_CAP = {"max_bits": 3e4, "min_frame_errors": 0, "backend": "avx2"}


def examples():
    """One object of each kind that can be pickled, by the name of its file."""
    own = dm.Code.from_matrices(dm.Code.cyclic(8, [1, 3]).matrices)
    np.save("own.npy", own.matrices)
    Path("own.alist").write_text("3 1\n1 3\n1 1 1\n3\n1\n1\n1\n1 2 3\n")
    hamming = dm.Ldpc([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    dpsk = dm.Link(scheme="dpsk", channel="step")
    made = {
        "link-flat": dm.Link(tx=4, doppler=0.01, k_factor="3dB", correlation="medium", window=3),
        "link-of-code": dm.Link(scheme="unitary", codebook=own, coherent=True),
        "link-of-file": dm.Link(scheme="unitary", codebook="own.npy"),
        "link-of-arrays": dm.Link(
            scheme="dsfm",
            subcarriers=8,
            profile={"delay_us": [0, 1], "power_db": [0, -3]},
            order=[[0, 2, 4, 6], [1, 3, 5, 7]],
            tx_correlation=[[1, 0.4], [0.4, 1]],
        ),
        "code-weyl": dm.Code.weyl(4, 2),
        "code-cyclic": dm.Code.cyclic(16, [1, 7]),
        "code-psk": dm.Code.psk(3),
        "code-alamouti": dm.Code.alamouti(dm.Code.cyclic(8, [1, 1, 3])),
        "code-own": own,
        "code-of-file": dm.Code.load("own.npy"),
        "curve-counted": dpsk.ber([0, 10], **TO_THE_CAP),
        "curve-sampled": dpsk.ber(40, method="importance", union_bound=True, backend="avx2"),
        "fading": dm.Fading.clarke(12, 0.02),
        "link-coded": dm.Link(scheme="dpsk", pilots=4, ldpc=hamming, span=2, information=True),
        "link-of-gains": dm.Link(scheme="dpsk", gains=np.ones((2, 5, 1, 1))),
        "code-designed": dm.design_code(tx=2, size=16),
        "code-labelled": dm.design_labels(dm.Code.cyclic(4, [1, 1])),
        "curve-coded": dpsk.ber([0, 10], ldpc="nr:40,100", information=True, **TO_THE_CAP),
        "ldpc-5g": dm.Ldpc("nr:40,100"),
        "ldpc-of-matrix": hamming,
        "ldpc-of-file": dm.Ldpc("own.alist"),
        "frames": dm.Link(scheme="dpsk", coherence=4).simulate(5, 3, backend="avx2"),
        "warning": dm.DiffmimoWarning("a warning"),
    }
    for name in ("own.npy", "own.alist"):
        Path(name).unlink()  # a pickle must not need the files that its object was made from
    return made


def digest(array):
    """Four digits of a sum that changes if any two entries of the array change places."""
    entries = np.ravel(array).astype(complex).view(float)
    return f"{entries @ np.sqrt(np.arange(entries.size)):.4g}"


def facts_of(thing):
    """What a user could ask of an object, as JSON values."""
    if isinstance(thing, dm.Link):
        return [thing.description, thing.ber(4, **TO_THE_CAP).bit_errors.tolist()]
    if isinstance(thing, dm.Code):
        return [thing.bits, thing.slots, thing.subcarriers, digest(thing.matrices)]
    if isinstance(thing, dm.Curve):
        thing.save("curve.json", overwrite=True)
        columns = ("snr_db", "ber", "ber_high", "bit_errors", "trials", "union_bound", "stop")
        columns += ("bler", "mean_iterations", "information") if "ldpc" in thing.link else ()
        reloaded = dm.load("curve.json")
        Path("curve.json").unlink()
        return [thing.link, [str(getattr(reloaded, column).tolist()) for column in columns]]
    if isinstance(thing, dm.Ldpc):
        return thing.encode(np.arange(thing.k) % 3 == 0).tolist()
    if isinstance(thing, dm.Frames):
        return {name: digest(array) for name, array in vars(thing).items()}
    if isinstance(thing, dm.Fading):
        return digest(thing.draw(2, seed=1, backend="avx2"))
    assert isinstance(thing, dm.DiffmimoWarning)
    return str(thing)


def record(folder):
    folder.mkdir()
    facts = {}
    for name, thing in examples().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing))
        facts[name] = facts_of(thing)
    (folder / "facts.json").write_text(json.dumps(facts, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
