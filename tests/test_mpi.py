"""Ranks on this machine, over shared memory or loopback."""

import os
import signal
from pathlib import Path

import pytest

from support import (
    BUILD,
    SANITIZED,
    ber,
    command,
    counts,
    execute,
    load,
    planted,
    refused,
    select,
    started,
    unsanitized,
    wait_until,
)

with_mpi = pytest.mark.skipif(not (BUILD / "lib/diffmimo/mpi.so").exists(), reason="no MPI")
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": 1,
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": 1,
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,tcp",
    "OMPI_MCA_btl_tcp_if_include": "lo",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
    "ASAN_OPTIONS": "detect_leaks=0:exitcode=99",  # Open MPI has leaks of its own
    "DIFFMIMO_DISABLE": "cuda",
}
MPIRUN = ["mpirun", "--oversubscribe"]
SWEEP = f"--snr 0:2:16 --min-frame-errors 2000 --max-bits {1e6 if SANITIZED else 3e7}"


def ranks(count, arguments):
    return ["-n", str(count), *command(f"ber {arguments} --json r.json")]


@with_mpi
@pytest.mark.parametrize(("count", "threads"), [(4, 1), (2, 2)])
def test_ranks_count_as_one_process_does(count, threads):
    done = execute(MPIRUN + ranks(count, f"{SWEEP} --threads {threads}"), env=ENVIRONMENT)
    assert done.stdout.count("SNR dB") == 1 and load("r.json")["hardware"]["ranks"] == count
    assert counts(load("r.json")) == counts(ber(SWEEP))


def children_of(process):
    tasks = Path(f"/proc/{process.pid}/task").iterdir()
    return [int(pid) for task in tasks for pid in (task / "children").read_text().split()]


@unsanitized
@with_mpi
@pytest.mark.parametrize("count", [1, 2])
def test_a_killed_job_resumes_on_any_number_of_ranks(count):
    with started(MPIRUN + ranks(3, f"{SWEEP} --snr 0,90 --max-bits 1e15"), ENVIRONMENT) as job:
        wait_until(Path("r.json").exists)
        for pid in children_of(job):
            os.kill(pid, signal.SIGKILL)
        job.wait()
    assert not load("r.json")["complete"]
    execute(MPIRUN + ranks(count, f"{SWEEP} --resume"), env=ENVIRONMENT)
    assert counts(load("r.json"))[:9] == counts(ber(SWEEP))


@unsanitized
@with_mpi
def test_a_slower_rank_changes_no_count():
    sweep = "--snr 0,6 --min-frame-errors 0 --max-bits 3e6 --threads 1"
    slow = ["env", *(f"{key}={value}" for key, value in planted("slow").items())]
    job = ranks(1, f"{sweep} --backend generic") + [":", "-n", "1", *slow]
    job += command(f"ber {sweep} --backend cuda")
    execute(MPIRUN + job, env=ENVIRONMENT | {"DIFFMIMO_DISABLE": ""})
    assert counts(load("r.json")) == counts(ber(sweep, "generic"))


@unsanitized
@with_mpi
def test_each_local_rank_takes_its_own_gpu():
    """Device 1 is busy, so whoever takes it fails."""
    env = ENVIRONMENT | select("shim")[1] | {"CUDA_HOST_DEVICES": 2, "CUDA_HOST_BUSY": 1}
    job = MPIRUN + ranks(3, "--snr 90 --max-bits 1e15 --backend cuda")
    message = execute(job, 2, env | {"DIFFMIMO_DISABLE": ""}).stderr
    assert "rank 1: cuda is unavailable" in message and "busy" in message


@with_mpi
def test_bad_input_ends_every_rank():
    done = execute(MPIRUN + ranks(3, "--tx 3"), 2, ENVIRONMENT)
    assert done.stderr.count("--tx") == 1
    mixed = ranks(1, "--snr 90 --max-bits 1e15") + [":"] + ranks(1, "--seed 2")
    assert "rank 1 has another link" in execute(MPIRUN + mixed, 2, ENVIRONMENT).stderr


def test_a_build_without_mpi_says_so():
    without = {"OMPI_COMM_WORLD_SIZE": 4, "DIFFMIMO_MPI_MODULE": "/absent/mpi.so"}
    refused("ber", "4 MPI ranks", "without MPI", env=without)
