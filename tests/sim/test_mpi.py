"""Ranks on this machine, over shared memory or loopback."""

import os
import shlex
import signal
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from support import (
    BUILD,
    DATA,
    SANITIZED,
    ber,
    command,
    counts,
    execute,
    load,
    planted,
    random_words,
    refused,
    run,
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
    "OMPI_MCA_plm_rsh_agent": "false",  # Open MPI 4 wants one, even for this machine alone
    "OMPI_MCA_rmaps_base_oversubscribe": 1,
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # the same, for Open MPI 5
    "ASAN_OPTIONS": "detect_leaks=0:exitcode=99",  # Open MPI has leaks of its own
    "DIFFMIMO_DISABLE": "cuda",
}
MPIRUN = ["mpirun"]
SWEEP = f"--snr 0:2:16 --min-frame-errors 2000 --max-bits {1e6 if SANITIZED else 3e7}"


def ranks(count, arguments):
    return ["-n", str(count), *command(f"ber {arguments} --json r.json")]


def unlike_ranks(*commands):
    """A job whose ranks run different commands. Each rank picks its own in a script, since the
    mpirun of Debian 13 crashes on the colon form."""
    cases = "".join(f"{i}) exec {shlex.join(words)} ;; " for i, words in enumerate(commands))
    script = f"case ${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}} in {cases}esac"
    return ["-n", str(len(commands)), "sh", "-c", script]


@with_mpi
def test_ranks_sample_as_one_process_does():
    link = "--tx 4 --k-factor 2 --correlation medium --snr 5,40 --method auto --precision 3%"
    execute(MPIRUN + ranks(3, f"{link} --threads 1"), env=ENVIRONMENT)
    assert load("r.json")["checksum"] == ber(link)["checksum"]
    assert load("r.json")["points"][1]["method"] == "importance"


@with_mpi
@pytest.mark.slow
def test_ranks_replay_the_same_gains_and_refuse_others():
    gains = np.load(DATA / "gains-2x2.npy")
    np.save("other.npy", gains.conj())
    link = (
        f"--gains {DATA}/gains-2x2.npy --fading symbol --phase-noise 0.1 --errors words --snr 0,6"
    )
    execute(MPIRUN + ranks(3, f"{link} --threads 1"), env=ENVIRONMENT)
    assert counts(load("r.json")) == counts(ber(link))
    job = unlike_ranks(command(f"ber {link}"), command(f"ber {link} --gains other.npy"))
    done = execute(MPIRUN + job, status=None, env=ENVIRONMENT)
    assert done.returncode != 0 and "rank 1" in done.stderr


@with_mpi
def test_ranks_add_up_the_blocks_and_the_information_of_one_process():
    link = "--scheme dsfm --ldpc nr:100,300 --information --snr 3,5"
    execute(MPIRUN + ranks(3, f"{link} --threads 1"), env=ENVIRONMENT)
    for shared, alone in zip(load("r.json")["points"], ber(link)["points"], strict=True):
        assert shared["block_errors"] > 0 and shared | {"seconds": 0} == alone | {"seconds": 0}


@with_mpi
@pytest.mark.parametrize(("count", "threads"), [(4, 1), (2, 2)])
def test_ranks_count_as_one_process_does(count, threads):
    done = execute(MPIRUN + ranks(count, f"{SWEEP} --threads {threads}"), env=ENVIRONMENT)
    assert done.stdout.count("SNR dB") == 1 and load("r.json")["hardware"]["ranks"] == count
    assert counts(load("r.json")) == counts(ber(SWEEP))


def children_of(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return [int(child) for task in tasks for child in (task / "children").read_text().split()]


def ranks_of(pid):
    """The process ids of the ranks under an mpirun. MPICH has a proxy process between its mpirun
    and the ranks."""
    if Path(f"/proc/{pid}/comm").read_text() == "diffmimo\n":
        return [pid]
    return [rank for child in children_of(pid) for rank in ranks_of(child)]


@unsanitized
@with_mpi
@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.slow
def test_a_killed_job_resumes_on_any_number_of_ranks(count):
    with started(MPIRUN + ranks(3, f"{SWEEP} --snr 0,90 --max-bits 1e15"), ENVIRONMENT) as job:
        wait_until(Path("r.json").exists)
        for pid in ranks_of(job.pid):
            os.kill(pid, signal.SIGKILL)
        job.wait()
    assert not load("r.json")["complete"]
    execute(MPIRUN + ranks(count, f"{SWEEP} --resume"), env=ENVIRONMENT)
    assert counts(load("r.json"))[:9] == counts(ber(SWEEP))


@with_mpi
def test_every_rank_resumes_on_the_stream_of_the_file():
    run(f"ber {SWEEP} --rng fast --max-bits 1e4 --json r.json", env=ENVIRONMENT)
    execute(MPIRUN + ranks(3, f"{SWEEP} --threads 1 --resume"), env=ENVIRONMENT)
    assert counts(load("r.json")) == counts(ber(f"{SWEEP} --rng fast"))


@unsanitized
@with_mpi
def test_a_slower_rank_changes_no_count():
    sweep = "--snr 0,6 --min-frame-errors 0 --max-bits 3e6 --threads 1"
    slow = ["env", *(f"{key}={value}" for key, value in planted("slow").items())]
    job = unlike_ranks(
        command(f"ber {sweep} --backend generic --json r.json"),
        slow + command(f"ber {sweep} --backend cuda"),
    )
    execute(MPIRUN + job, env=ENVIRONMENT | {"DIFFMIMO_DISABLE": ""})
    assert counts(load("r.json")) == counts(ber(sweep, "generic"))


@unsanitized
@with_mpi
@pytest.mark.slow
def test_each_local_rank_takes_its_own_gpu():
    """Device 1 is busy, so whoever takes it fails."""
    env = ENVIRONMENT | select("shim")[1] | {"CUDA_HOST_DEVICES": 2, "CUDA_HOST_BUSY": 1}
    job = MPIRUN + ranks(3, "--snr 90 --max-bits 1e15 --backend cuda")
    message = execute(job, 2, env | {"DIFFMIMO_DISABLE": ""}).stderr
    assert "rank 1: cuda is unavailable" in message and "busy" in message


@with_mpi
@pytest.mark.slow
def test_bad_input_ends_every_rank():
    done = execute(MPIRUN + ranks(3, "--tx 3"), 2, ENVIRONMENT)
    assert done.stderr.count("--tx") == 1
    mixed = unlike_ranks(command("ber --snr 90 --max-bits 1e15"), command("ber --seed 2"))
    assert "rank 1 has another link" in execute(MPIRUN + mixed, 2, ENVIRONMENT).stderr


def test_a_build_without_mpi_says_so():
    without = {"OMPI_COMM_WORLD_SIZE": 4, "DIFFMIMO_MPI_MODULE": "/absent/mpi.so"}
    refused("ber", "4 MPI ranks", "without MPI", env=without)


@unsanitized
@with_mpi
@pytest.mark.slow
def test_a_stalled_rank_holds_up_nobody():
    sweep = "--snr 0:1:9 --min-frame-errors 0 --max-bits 2e7 --threads 1"
    with started(MPIRUN + ranks(3, sweep), ENVIRONMENT) as job:
        wait_until(Path("r.json").exists)
        stalled = ranks_of(job.pid)[-1]
        os.kill(stalled, signal.SIGSTOP)
        try:
            assert not load("r.json")["complete"]
            assert job.wait(timeout=100) == 0
        finally:
            with suppress(ProcessLookupError):
                os.kill(stalled, signal.SIGKILL)
    assert counts(load("r.json")) == counts(ber(sweep))


two_cpus = pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="there is one CPU")


@unsanitized
@with_mpi
@two_cpus
def test_ranks_share_the_cpus_that_they_may_use_and_say_if_most_are_idle():
    first, second = map(str, sorted(os.sched_getaffinity(0))[:2])

    def on(*cpus):
        rank = command("ber --snr 0 --json r.json")
        job = unlike_ranks(*(["taskset", "-c", some, *rank] for some in cpus))
        return execute(MPIRUN + job, env=ENVIRONMENT).stderr, load("r.json")["hardware"]["threads"]

    assert on(f"{first},{second}", f"{first},{second}")[1] == 1
    assert "--bind-to none" in on(first)[0]


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"PMI_SIZE": 2, "PMI_RANK": 1}, "--shard 1/2 --max-bits 1e4"),
        (
            {"OMPI_COMM_WORLD_SIZE": 2, "DIFFMIMO_MPI_MODULE": "/absent"},
            "--shard 1/2 --max-bits 1e4",
        ),
        ({"SLURM_STEP_NUM_TASKS": 2, "SLURM_PROCID": 0}, ""),
        ({"SLURM_STEP_NUM_TASKS": 2, "PMI_SIZE": 2, "SLURM_PTY_PORT": 4000}, ""),
    ],
)
def test_a_shard_and_a_command_in_a_shell_of_srun_run_by_themselves(variables, options):
    assert not run(f"ber --snr 0 {options} --json r.json", env=variables).stderr
    assert load("r.json")["hardware"]["ranks"] == 1


SLURM_TASK = {"SLURM_STEP_NUM_TASKS": 2, "SLURM_PROCID": 1, "SLURM_STEP_ID": 1}
FROM_A_SLURM_SHELL = {"SLURM_PTY_PORT": 4000, "PMI_SIZE": 1}
WITHOUT_MPI = {"DIFFMIMO_MPI_MODULE": "/absent/mpi.so"}


def under_slurm(generations, status, variables):
    """Runs the program without a terminal, so far below a process named as Slurm's step daemon."""
    Path("slurmstepd").symlink_to("/bin/sh")
    words = command("ber --snr 0")
    for shell in [*["sh"] * (generations - 1), "./slurmstepd"]:
        words = [shell, "-c", f"{shlex.join(words)}; exit $?"]
    return execute(words, status, variables | WITHOUT_MPI, start_new_session=True).stderr


@pytest.mark.parametrize("variables", [{}, FROM_A_SLURM_SHELL | {"PMIX_RANK": 1}])
def test_a_slurm_task_that_cannot_reach_the_others_says_that_it_is_alone(variables):
    assert "by itself" in run("ber --snr 0", env=SLURM_TASK | variables).stderr


@pytest.mark.parametrize("generations", [1, 2], ids=["directly", "by a script"])
def test_a_step_that_is_started_from_a_slurm_shell_looks_for_its_other_ranks(generations):
    pmix = {"PMIX_RANK": 1, "PMIX_NAMESPACE": "slurm.pmix.7.1"}
    assert "2 MPI ranks" in under_slurm(generations, 2, SLURM_TASK | FROM_A_SLURM_SHELL | pmix)


def test_a_step_does_not_join_the_step_that_it_was_started_from():
    pmix = {"PMIX_RANK": 0, "PMIX_NAMESPACE": "slurm.pmix.7.0"}
    assert "by itself" in under_slurm(1, 0, SLURM_TASK | FROM_A_SLURM_SHELL | pmix)


@pytest.mark.parametrize(
    ("launcher", "rank"),
    [({"PRTE_LAUNCHED": 1}, "PMIX_RANK"), ({"PMI_PORT": "localhost:1"}, "PMI_ID")],
    ids=["prterun", "pmi-port"],
)
def test_a_launcher_that_gives_no_count_of_ranks_is_known(launcher, rank):
    variables = launcher | WITHOUT_MPI | FROM_A_SLURM_SHELL
    refused("ber --snr 0", "at least 2 MPI ranks", env=variables | {rank: 1})
    run("ber --snr 0", env=variables | {rank: 0})  # which may be the only one


@with_mpi
def test_ranks_that_only_mpi_can_count_share_the_run():
    hidden = ["env", "-u", "OMPI_COMM_WORLD_SIZE", "PRTE_LAUNCHED=1"]
    execute([*MPIRUN, "-n", 2, *hidden, *command("ber --snr 0 --json r.json")], env=ENVIRONMENT)
    assert load("r.json")["hardware"]["ranks"] == 2


@unsanitized
@with_mpi
def test_no_rank_makes_a_plan_for_which_there_is_no_time():
    np.save("v.npy", random_words(16384, 6))
    link = "--scheme unitary --codebook v.npy --snr 40 --method importance --max-seconds 0.01"
    done = execute(MPIRUN + ranks(2, f"{link} --threads 1"), env=ENVIRONMENT)
    assert "stalled" not in done.stderr and "no time to plan" in done.stderr


@with_mpi
def test_ranks_share_one_shard_and_part_if_each_has_its_own():
    sweep = "--snr 0 --max-bits 1e5"
    execute(MPIRUN + ranks(2, f"{sweep} --shard 0/2"), env=ENVIRONMENT)
    assert load("r.json")["hardware"]["ranks"] == 2
    each = (command(f"ber {sweep} --shard {i}/2 --json {i}.json") for i in range(2))
    execute(MPIRUN + unlike_ranks(*each), env=ENVIRONMENT)
    assert counts(load("0.json")) == counts(load("r.json")) != counts(load("1.json"))


@with_mpi
def test_ranks_take_the_listed_gpus_in_turn_and_sample_on_the_cpu():
    link = "--scheme dpsk --snr 0,40 --method auto --precision 0.2"
    exclusive = {"DIFFMIMO_DISABLE": "", "CUDA_HOST_DEVICES": 4, "CUDA_HOST_EXCLUSIVE": Path.cwd()}
    env = ENVIRONMENT | select("shim")[1] | exclusive
    done = execute(MPIRUN + ranks(2, f"{link} --device 3,1,2"), env=env)
    assert "1 of this machine's GPUs stay idle" in done.stderr and "sampling on" in done.stdout
    assert sorted(path.name for path in Path().glob("device-*")) == ["device-1", "device-3"]
    assert counts(load("r.json"))[1] == counts(ber(link))[1]


@with_mpi
@pytest.mark.slow
def test_the_file_records_the_gpu_of_every_rank():
    two = {"DIFFMIMO_DISABLE": "", "CUDA_HOST_DEVICES": 2, "CUDA_HOST_DRY": 1}
    job = MPIRUN + ranks(2, "--snr 0 --form fused --max-seconds 2")
    execute(job, env=ENVIRONMENT | select("shim")[1] | two)
    gpus = load("r.json")["hardware"]["gpus"]
    assert [(gpu.get("rank", 0), gpu["device"]) for gpu in gpus] == [(0, 0), (1, 1)]
    assert all(gpu["frames"] for gpu in gpus) and "emulation 1" in gpus[1]["name"]


@with_mpi
def test_two_ranks_own_a_gpu_each():
    link = "--snr 0 --min-frame-errors 0 --max-bits 2e4"
    exclusive = {"DIFFMIMO_DISABLE": "", "CUDA_HOST_DEVICES": 2, "CUDA_HOST_EXCLUSIVE": Path.cwd()}
    env = ENVIRONMENT | select("shim")[1] | exclusive
    done = execute(MPIRUN + ranks(2, link), env=env)
    assert "warning" not in done.stderr and counts(load("r.json")) == counts(ber(link, "shim"))
    Path("r.json").unlink()
    done = execute(MPIRUN + ranks(2, link), env=env | {"CUDA_HOST_BUSY": 1})
    assert "rank 1 runs on the CPU" in done.stderr and "1 of" in done.stdout
