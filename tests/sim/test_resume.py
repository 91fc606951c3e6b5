"""The result file as a checkpoint."""

import json
import os
import random
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest

from support import (
    CPU_ONLY,
    DATA,
    SANITIZED,
    ber,
    command,
    counts,
    limit,
    load,
    refused,
    run,
    select,
    started,
    wait_until,
)

SWEEP = f"--snr 0:0.5:9 --min-frame-errors 0 --max-bits {3e5 if SANITIZED else 3e6} --threads 1"
ENDLESS = "ber --snr 0,90 --max-bits 1e15 --threads 1 --json r.json"
FILE = Path("r.json")


def stop(process, number):
    process.send_signal(number)
    assert process.wait() in (-number, 0)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_run_that_is_stopped_again_and_again_ends_with_the_same_counts(number):
    moments = random.Random(number)
    for _ in range(4):
        before = FILE.exists() and FILE.read_text()
        with started(command(f"ber {SWEEP} --json r.json --resume"), CPU_ONLY) as process:
            wait_until(
                lambda b=before: process.poll() == 0 or (FILE.exists() and FILE.read_text() != b)
            )
            time.sleep(moments.uniform(0, 0.05))
            stop(process, number)
    run(f"ber {SWEEP} --json r.json --resume --threads 3", env=CPU_ONLY)
    assert load(FILE)["complete"] and counts(load(FILE)) == counts(ber(SWEEP))


def test_a_long_point_is_saved_as_it_goes():
    with started(command(ENDLESS), CPU_ONLY) as process:
        wait_until(lambda: FILE.exists() and len(load(FILE)["points"]) == 2)
        stop(process, signal.SIGKILL)
    saved = load(FILE)
    assert not saved["complete"] and saved["points"][1]["stop"] == "unfinished"
    run(f"{ENDLESS} --resume --max-bits {saved['points'][1]['bits'] + 1}")
    assert load(FILE)["points"][1]["frames"] == saved["points"][1]["frames"] + 16


def test_resuming_extends_a_run_and_drops_nothing():
    run("ber --snr 2,6,7 --min-frame-errors 50 --max-bits 2e4 --json r.json", env=CPU_ONLY)
    untouched = counts(load(FILE))[2]
    more = "--snr 0,2,6 --min-frame-errors 900 --max-bits 3e5"
    run(f"ber {more} --json r.json --resume", env=CPU_ONLY)
    assert counts(load(FILE)) == [*counts(ber(more)), untouched]
    run("ber --snr 2 --max-bits 1 --json r.json --resume", env=CPU_ONLY)
    assert sorted(c[:5] for c in counts(load(FILE)))[:3] == [c[:5] for c in counts(ber(more))]


def altered(change):
    def alter(text):
        document = json.loads(text)
        change(document)
        return json.dumps(document)

    return alter


@pytest.mark.parametrize(
    ("options", "alter", "words"),
    [
        ("--seed 2", str, ["seed"]),
        ("--rx 3", str, ["rx"]),
        ("--half-width 31", str, ["half_width"]),
        ("--shard 0/2 --max-bits 1e6", str, ["shard"]),
        ("", lambda text: text[: len(text) // 2], ["cut off"]),
        ("", lambda text: "", ["cut off"]),
        ("", lambda text: '{"benchmarks": []}', ["not a BER file"]),
        ("", altered(lambda d: d.update(version=4)), ["newer"]),
        ("", altered(lambda d: d.update(stream_version=3)), ["stream"]),
        ("", altered(lambda d: d["points"][0].update(frames=-16)), ["damaged", "frames"]),
        ("", altered(lambda d: d["points"][0].update(frame_errors=199)), ["checksum"]),
    ],
)
def test_a_file_of_another_run_is_refused_and_left_alone(options, alter, words):
    run("ber --snr 0 --json r.json")
    FILE.write_text(before := alter(FILE.read_text()))
    refused(f"ber --snr 0 --json r.json --resume {options}", "--resume", "r.json", *words)
    assert FILE.read_text() == before and os.listdir() == ["r.json"]


def test_a_changed_profile_file_is_another_link_and_a_renamed_one_is_not():
    link = "ber --scheme dsfm --snr 0 --json r.json --resume --profile"
    Path("a.csv").write_text("delay_us,power\n0,1\n1,1\n")
    run(f"{link} a.csv")
    Path("a.csv").rename("b.csv")
    run(f"{link} b.csv")
    Path("b.csv").write_text("delay_us,power\n0,1\n1,2\n")
    refused(f"{link} b.csv", "powers")


def test_a_full_disk_leaves_the_last_good_file():
    run("ber --snr 0 --json r.json")
    room = limit(resource.RLIMIT_FSIZE, FILE.stat().st_size + 1000)
    assert "cannot write r.json" in run("ber --snr 0:1:9 --json r.json --resume", 1, **room).stderr
    assert os.listdir() == ["r.json"] and 1 < len(load(FILE)["points"]) < 10
    run("ber --snr 0:1:9 --json r.json --resume")
    assert len(load(FILE)["points"]) == 10
    assert "No space left" in run("ber --snr 0 --csv /dev/full", 1).stderr


def test_a_running_or_unfinished_file_is_not_replaced():
    with started(command(ENDLESS), CPU_ONLY) as process:
        wait_until(FILE.exists)
        for option in ("", "--resume", "--overwrite"):
            refused(f"ber --snr 0 --json ./r.json {option}", "another run is writing")
        stop(process, signal.SIGKILL)
    before = FILE.read_text()
    refused("ber --snr 0 --json r.json", "unfinished", "--resume", "--overwrite")
    assert FILE.read_text() == before
    run("ber --snr 1 --json r.json --overwrite")
    run("ber --snr 2 --json r.json")
    assert [p["snr_db"] for p in load(FILE)["points"]] == [2] and os.listdir() == ["r.json"]


@pytest.mark.parametrize("path", sorted((DATA / "version-1").iterdir()), ids=lambda p: p.name)
def test_a_file_of_format_version_1_opens_and_goes_on(path):
    select("avx2")
    shutil.copy(path, FILE)
    old = load(path)
    link = old["command"].removeprefix("diffmimo ber").partition("--json")[0]
    more = f"{link} --max-bits {max(p['bits'] for p in old['points']) * 2}"
    run(f"ber {more} --json r.json --resume", env=CPU_ONLY)
    assert counts(load(FILE)) == counts(ber(more))
    assert load(FILE)["link"] == old["link"]
    assert "agrees" in run(["compare", path, FILE]).stdout
