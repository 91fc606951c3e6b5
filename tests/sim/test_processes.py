"""Signals, and the CPUs that a process is given."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import BUILD, CPU_ONLY, ber, command, load, run, started, unsanitized, wait_until

LONG_FRAME = "ber --scheme cyclic --tx 16 --rx 64 --coherence 1e6 --snr 0 --backend ref"
CPUS = os.sched_getaffinity(0)
several_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="there is one CPU")


def catches(process, number):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("SigCgt:")[1].split()[0], 16) >> (number - 1) & 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    "arguments", [LONG_FRAME, "ber --snr 0 --json pipe", "design code --tx 2 --json pipe"]
)
@pytest.mark.slow
def test_a_second_signal_ends_what_the_first_cannot(arguments, number):
    os.mkfifo("pipe")
    with started(command(arguments)) as process:
        wait_until(lambda: catches(process, number))
        time.sleep(0.2)
        process.send_signal(number)
        time.sleep(0.05)
        assert process.poll() is None
        process.send_signal(number)
        assert process.wait(timeout=20) == -number


def test_two_signals_at_once_still_leave_a_checkpoint():
    with started(
        command("ber --snr 90 --max-bits 1e15 --json r.json"), CPU_ONLY, stdout=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGTERM)
        process.wait()
    assert load("r.json")["points"][0]["frames"] > 0


@unsanitized
def test_ending_compare_ends_its_python():
    os.mkfifo("pipe")
    with (
        started(command("compare pipe pipe"), stdout=subprocess.PIPE) as process,
        open("pipe", "w"),
    ):
        process.terminate()
        assert process.communicate(timeout=20)[0] == b""


@several_cpus
@pytest.mark.parametrize("binding", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}], ids=str)
def test_openmp_s_binding_takes_no_cpu_away(binding):
    listing = "bench --quick --backend generic --benchmark_list_tests"
    assert run(listing, env=binding).stdout == run(listing).stdout
    assert ber("--snr 0", env=binding)["hardware"] == ber("--snr 0")["hardware"]


@several_cpus
def test_threads_follow_the_affinity_and_openmp_s_limits():
    one_cpu = {"preexec_fn": lambda: os.sched_setaffinity(0, {min(CPUS)})}
    assert "1 thread;" in run("ber --snr 0", env=CPU_ONLY, **one_cpu).stdout
    assert "3 threads" in run("ber --snr 0", env=CPU_ONLY | {"OMP_NUM_THREADS": 3}).stdout
    assert (
        "1 thread;" in run("ber --snr 0", env=CPU_ONLY | {"OMP_PLACES": f"{{{min(CPUS)}}}"}).stdout
    )
    listing = run("bench --threads 2 --benchmark_list_tests", env={"OMP_THREAD_LIMIT": 1}).stdout
    assert "threads:2" not in listing


@unsanitized
@several_cpus
def test_the_affinity_is_read_on_a_machine_with_thousands_of_cpus():
    many = {"LD_PRELOAD": BUILD / "tests" / "many_cpus.so"}
    assert "1 thread;" in run("ber --snr 0", env=CPU_ONLY | many).stdout
