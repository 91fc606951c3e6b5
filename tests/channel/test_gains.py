"""A user's own channels, as a file or as an array."""

import os
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import diffmimo as dm
from support import (
    BACKENDS,
    assert_agrees,
    ber,
    command,
    complaints,
    counts,
    environment,
    load,
    point,
    refused,
    run,
    unsanitized,
)

FLAT = "--scheme alamouti --rx 2 --gains h.npy"
CAPPED = "--min-frame-errors 0 --max-bits"


def rayleigh(*shape, seed=1):
    draws = np.random.default_rng(seed).normal(size=(*shape, 2)) / 2**0.5
    return draws.astype(np.float32).view(np.complex64)[..., 0]


def still_gains(frames, times=11):
    return np.repeat(rayleigh(frames, 1, 2, 2), times, axis=1)


@unsanitized
@pytest.mark.parametrize(
    ("ends", "channel"),
    [
        ({"scheme": "alamouti", "rx": 2}, {"doppler": 0.02, "coherence": 40}),
        ({"tx": 4, "fading": "symbol", "rx": 3}, {"coherence": 24, "k_factor": 2}),
        ({"tx": 8, "fading": "symbol", "coherent": True}, {"channel": "step", "coherence": 24}),
        ({"scheme": "cyclic", "code": "63:1,20", "phase_noise": 0.1}, {"channel": "step"}),
    ],
)
def test_the_gains_of_a_link_give_that_link_s_errors(ends, channel):
    """With the same seed, the two links have the same words, noise and channel in every frame."""
    drawn = dm.Link(**ends, **channel)
    limits = {"min_frame_errors": 0, "max_bits": 160 * drawn.description["bits_per_frame"]}
    replayed = dm.Link(**ends, gains=drawn.draw_channel(160, seed=1))
    first, second = (link.ber(-8, **limits).to_dict() for link in (drawn, replayed))
    errors = "word_errors" if "wer" in first else "bit_errors"
    assert first[errors][0] > 50 and abs(first[errors][0] - second[errors][0]) <= 8


@unsanitized
@pytest.mark.parametrize(
    ("ends", "motion"),
    [
        ({"scheme": "dsfm", "order": "block", "rx": 2}, {}),
        ({"scheme": "dsfm", "order": "adjacent", "coherent": True}, {}),
        ({"scheme": "alamouti-st", "rx": 2}, {"doppler": 0.05}),
        ({"scheme": "alamouti-sf", "coherent": True}, {"doppler": 0.05}),
        ({"scheme": "dpsk", "rate": 2}, {"doppler": 0.05}),
    ],
)
def test_the_response_of_an_ofdm_link_gives_that_link_s_errors(ends, motion):
    drawn = dm.Link(**ends, **motion, subcarriers=24, profile="tu6", bandwidth=1e6)
    about = drawn.description
    frequencies = (np.arange(24) - 12) * 1e6 / 24
    phasors = np.sqrt(about["powers"]) * np.exp(
        -2j * np.pi * np.outer(frequencies, about["delays_s"])
    )
    response = np.einsum("kp,ftpmn->ftkmn", phasors, drawn.draw_channel(160, seed=1))
    replayed = dm.Link(**ends, subcarriers=24, gains=response)
    limits = {"min_frame_errors": 0, "max_bits": 160 * about["bits_per_frame"]}
    first, second = (link.ber(0, **limits).bit_errors[0] for link in (drawn, replayed))
    assert first > 50 and abs(first - second) <= 8 and replayed.rate == drawn.rate


@unsanitized
def test_frames_take_the_entries_in_turn_and_are_not_rescaled():
    powers = np.array([0.25, 1, 2.25])
    np.save("h.npy", np.sqrt(powers)[:, None, None, None] * np.ones((3, 21, 1, 1)))
    done = ber(f"--scheme dpsk --gains h.npy --snr 3 {CAPPED} 4.8e5")
    assert_agrees(done["points"][0], np.mean(np.exp(-powers * 10**0.3)) / 2)
    about = done["link"]
    assert (about["gains_frames"], about["bits_per_frame"], done["version"]) == (3, 20, 3)
    assert about["gains_mean_power"] == pytest.approx(powers.mean())


@pytest.mark.parametrize(
    "as_saved",
    [
        lambda h: h.astype(np.complex128),
        lambda h: h.astype(">c8"),
        np.asfortranarray,
        lambda h: np.asfortranarray(h.astype(">c16")),
        lambda h: h[:, :, None],
    ],
)
def test_every_form_of_the_same_gains_is_the_same_link(as_saved):
    np.save("h.npy", rayleigh(37, 5, 2, 2))
    plain = ber(f"{FLAT} --snr 5")
    np.save("h.npy", as_saved(rayleigh(37, 5, 2, 2)))
    other = ber(f"{FLAT} --snr 5")
    assert (other["link"], counts(other)) == (plain["link"], counts(plain))


def test_gains_come_through_a_pipe():
    np.save("h.npy", still_gains(20))
    words = command(f"ber {FLAT} --gains /dev/stdin --snr 5 --json piped.json")
    subprocess.run(
        words, input=Path("h.npy").read_bytes(), env=environment(), check=True, capture_output=True
    )
    assert counts(load("piped.json")) == counts(ber(f"{FLAT} --snr 5"))


def test_threads_shards_and_a_resume_change_no_count():
    np.save("h.npy", still_gains(37))
    link = f"{FLAT} --snr 2 --min-frame-errors 0"
    whole = counts(ber(f"{link} --max-bits 96000 --threads 1"))
    assert counts(ber(f"{link} --max-bits 96000 --threads 3")) == whole
    for shard in range(3):
        run(f"ber {link} --max-bits 96000 --shard {shard}/3 --json shard-{shard}.json")
    run("merge shard-0.json shard-1.json shard-2.json --json merged.json")
    run(f"ber {link} --max-bits 9600 --json resumed.json")
    os.rename("h.npy", "moved.npy")
    run(f"ber {link} --gains moved.npy --max-bits 96000 --json resumed.json --resume")
    assert counts(load("merged.json")) == counts(load("resumed.json")) == whole


@pytest.mark.parametrize("change", [np.conj, np.flipud, lambda h: h[:-1]])
def test_a_run_cannot_resume_with_other_gains(change):
    np.save("h.npy", still_gains(20))
    run(f"ber {FLAT} --snr 5 --json run.json")
    before = Path("run.json").read_text()
    np.save("h.npy", change(still_gains(20)))
    refused(f"ber {FLAT} --snr 5 --json run.json --resume", "another link", "gains_f")
    assert Path("run.json").read_text() == before


def test_the_run_says_their_number_and_power_and_warns_if_that_is_far_from_1():
    np.save("h.npy", np.ones((7, 5, 2, 2)))
    done = run(f"ber {FLAT} --snr -5")
    assert "7 channels of mean power 1" in done.stdout and complaints(done) == ""
    np.save("h.npy", np.full((7, 5, 2, 2), 1e-3))
    assert "60.0 dB below" in complaints(run(f"ber {FLAT} --snr 55"))


@pytest.mark.parametrize("backend", ["generic", "shim"])
def test_a_warning_says_when_a_few_channels_hold_most_of_the_errors(backend):
    gains = np.ones((200, 9, 1, 1))
    link = "--scheme dpsk --gains h.npy --snr 7,8 --threads 2 --min-frame-errors 40"
    np.save("h.npy", gains)
    assert not any("warning" in p for p in ber(link, backend)["points"])
    gains[[5, 77, 150]] = 0.01
    np.save("h.npy", gains)
    for p in ber(link, backend)["points"]:
        assert p["caveats"] == ["few_gains"] and "most of the errors" in p["warning"]


def with_one(value):
    gains = np.ones((9, 5, 2, 2), complex)
    gains[6, 4, 1, 0] = value
    return gains


@pytest.mark.parametrize(
    ("gains", "options", "words"),
    [
        (np.ones((9, 5, 2, 3)), FLAT, ["(9, 5, 2, 3)", "expected (frames, times, 2, 2)"]),
        (np.ones((5, 2, 2)), FLAT, ["(5, 2, 2)", "expected (frames, times, 2, 2)"]),
        (np.ones((0, 5, 2, 2)), FLAT, ["expected (frames, times, 2, 2)"]),
        (np.ones((9, 1, 2, 2)), FLAT, ["expected (frames, 2 to"]),
        (np.ones((9, 5, 2, 2)), f"{FLAT} --fading symbol", ["a multiple of 2"]),
        (np.ones((9, 1, 64, 2, 1)), "--scheme dsfm --gains h.npy", ["(frames, 1, 128, 2, 1)"]),
        (
            np.ones((9, 8, 48, 2, 1)),
            "--scheme alamouti-st --gains h.npy",
            ["(frames, 10, 48, 2, 1)"],
        ),
        (with_one(np.nan), FLAT, ["NaN", "frame 6"]),
        (with_one(1j * np.inf), FLAT, ["not finite", "frame 6"]),
        (with_one(1e200), FLAT, ["beyond 1e9", "frame 6"]),
        (np.zeros((9, 5, 2, 2)), FLAT, ["every gain", "is 0"]),
        (np.ones((9, 5, 2, 2), bool), FLAT, ["has the type"]),
    ],
)
def test_wrong_gains_are_refused(gains, options, words):
    np.save("h.npy", gains)
    refused(f"ber {options}", "--gains", "h.npy", *words)


@pytest.mark.parametrize(
    ("kept", "words"), [(-9, "is cut off"), (40, "is cut off"), (0, "is empty")]
)
def test_a_file_that_is_cut_off_is_refused(kept, words):
    np.save("h.npy", still_gains(3))
    Path("h.npy").write_bytes(Path("h.npy").read_bytes()[:kept])
    refused(f"ber {FLAT}", words)


@pytest.mark.parametrize(
    "option",
    [
        *(
            "--channel step",
            "--coherence 10",
            "--doppler 0.1",
            "--k-factor 2",
            "--correlation high",
        ),
        *("--window 4", "--pilots 2", "--method importance", "--union-bound", "--json h.npy"),
        *(
            f"--scheme dsfm {o}"
            for o in ("--profile tu6", "--order smooth", "--domain time", "--prune")
        ),
    ],
)
def test_what_needs_a_drawn_channel_is_refused(option):
    np.save("h.npy", still_gains(3))
    refused(f"ber {FLAT} {option}", option.removeprefix("--scheme dsfm ").split()[0])


@unsanitized
def test_an_array_is_copied_and_pickled():
    gains = still_gains(20)
    link = dm.Link(scheme="alamouti", rx=2, gains=gains)
    np.save("h.npy", gains)
    gains[:] = np.nan
    expected = point(f"{FLAT} --snr -3")["bit_errors"]
    assert (
        link.ber(-3).bit_errors == pickle.loads(pickle.dumps(link)).ber(-3).bit_errors == expected
    )
    with pytest.raises(ValueError, match="draws no channel"):
        link.draw_channel(1)


# ---- Files that are large enough to be mapped ----

LARGE = "--tx 4 --rx 4 --gains h.npy --snr -2"


def save_large(frames, dtype=np.complex64):
    """Saves gains of which each frame takes 8 KiB in single precision."""
    few = np.repeat(rayleigh(251, 1, 4, 4), 64, axis=1)
    gains = np.lib.format.open_memmap("h.npy", "w+", dtype, (frames, 64, 4, 4))
    for first in range(0, frames, len(few)):
        gains[first : first + len(few)] = few[: frames - first]
    gains.flush()


@unsanitized
@pytest.mark.parametrize("backend", [name for name in BACKENDS if name != "ref"])
def test_a_mapped_file_gives_the_counts_of_one_in_memory(backend):
    link = f"{LARGE} {CAPPED} 3e6 --shard 1/131"
    save_large(2500)
    held = ber(link, backend)
    save_large(2500, np.complex128)
    mapped = ber(link, backend)
    assert (mapped["link"], counts(mapped)) == (held["link"], counts(held))


@unsanitized
def test_a_large_file_takes_little_memory():
    save_large(40_000)
    measure = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    measure += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    words = command(f"ber {LARGE} {CAPPED} 1.2e7 --threads 2 --backend generic")
    printed = subprocess.check_output([sys.executable, "-c", measure, *words], env=environment())
    assert int(printed.split()[-1]) << 10 < os.path.getsize("h.npy") / 5
    os.remove("h.npy")


@unsanitized
def test_a_mapped_file_that_is_written_to_ends_the_run():
    save_large(9000)
    link = dm.Link(tx=4, gains=np.load("h.npy", mmap_mode="r"))
    assert len(pickle.dumps(link)) < 1000
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert link.ber(-2).bit_errors[0] > 0
    np.save("h.npy", np.ones(1))
    with pytest.raises(ValueError, match="has been changed"):
        link.ber(-2)
