"""The GPU's clock during `compare --run`, on the mock of NVML."""

import os
import signal
from pathlib import Path

import pytest

from made_up_builds import HANG, made_up_build
from support import BUILD, IDLE_GPU, PROGRAM, command, load, run, started, unsanitized, wait_until

pytestmark = unsanitized
BUS_ID = "00000000:65:00.0"
LOCK, RESET = f"lock {BUS_ID} ffffff01 ffffff01", f"reset {BUS_ID}"
ROW = "fft/cuda/batch:1"


@pytest.fixture
def nvml():
    Path("libnvidia-ml.so.1").symlink_to(BUILD / "tests" / "nvml.so")
    Path("calls").touch()
    return {"LD_LIBRARY_PATH": os.getcwd(), "NVML_LOG": Path("calls").resolve()}


def calls():
    return Path("calls").read_text().splitlines()


def gpu_build(answer):
    """Makes a build that answers the request "gpu". The answer is set up like a row's, and its name
    is then taken off the list of rows."""
    path = Path(made_up_build("build", {ROW: answer, "gpu": f"echo {BUS_ID}"}))
    path.write_text(path.read_text().replace(" gpu ''", " ''"))
    return path


def notes_of(build, environment, options="", status=0):
    run(f"compare --run {build} {build} --rounds 3 --json out.json {options}", status, environment)
    return " ".join(load("out.json")["notes"])


def test_the_timed_gpu_is_locked_and_then_freed(nvml):
    notes = notes_of(PROGRAM, nvml | IDLE_GPU, "--backend cuda --filter ^copy/")
    assert calls() == [LOCK, RESET] and "locked to its base rate, 1230 MHz" in notes


def test_the_lock_holds_for_all_of_the_timing(nvml):
    only_while_locked = 'read -r last < calls; grep -q reset calls || echo "${last:+1e-6}"'
    assert "was locked" in notes_of(gpu_build(only_while_locked), nvml, "--timeout 5")


def test_a_failed_gate_frees_the_clock(nvml):
    notes_of(gpu_build("kill -SEGV $$"), nvml, status=1)
    assert calls() == [LOCK, RESET]


@pytest.mark.parametrize(
    ("setting", "options", "note"),
    [
        (
            {"NVML_LOCK_ERROR": 4},
            "",
            "could not be locked, so its rows may be noisier: that needs root",
        ),
        ({"NVML_LOCK_ERROR": 3}, "", "does not support"),
        ({"NVML_REASONS": 2}, "", "already set"),
        ({}, "--leave-clocks", ""),
    ],
)
def test_a_clock_that_may_not_be_locked_is_left_alone(nvml, setting, options, note):
    notes = notes_of(gpu_build(1), nvml | setting, options)
    assert not calls() and note in notes and bool(notes) == bool(note)


def test_a_missing_library_is_named():
    Path("libnvidia-ml.so.1").write_text("no library")
    assert "does not load" in notes_of(gpu_build(1), {"LD_LIBRARY_PATH": os.getcwd()})


def test_a_clock_that_stays_locked_is_reported(nvml):
    assert "--reset-gpu-clocks" in notes_of(gpu_build(1), nvml | {"NVML_RESET_ERROR": 999})


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_a_gate_that_is_ended_frees_the_clock(nvml, send, ending):
    build = gpu_build(f"touch timing; exec {HANG}")
    interruptible = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with started(command(f"compare --run {build} {build}"), nvml, **interruptible) as gate:
        wait_until(Path("timing").exists)
        assert calls() == [LOCK]
        send(gate.pid, ending)
        wait_until(lambda: calls() == [LOCK, RESET])


def test_the_gate_frees_the_clock_itself_if_its_keeper_is_killed(nvml):
    kill_keeper = "for child in $(cat /proc/$PPID/task/*/children); do "
    kill_keeper += "grep -qs clock_keeper /proc/$child/cmdline && kill -KILL $child; done"
    notes_of(gpu_build(f"{kill_keeper}; echo 1e-6"), nvml)
    assert calls() == [LOCK, RESET]
