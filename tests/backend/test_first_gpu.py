"""What a real GPU does and a CPU does not: one owner, a watchdog, little memory, a neighbour."""

import os
import re
from pathlib import Path

import pytest

from support import (
    BUILD,
    CHECKS,
    CPU_ONLY,
    IDLE_GPU,
    PROGRAM,
    ROOT,
    ber,
    counts,
    execute,
    launches,
    load,
    refused,
    run,
    select,
    strict_json,
    unsanitized,
)

FEW = "--snr 4 --min-frame-errors 0 --max-bits 6000"
TO_THE_CAP = "--snr 9 --min-frame-errors 0"
FUSED = [
    "--tx 2",
    "--tx 2 --rate 2 --rx 3",
    "--tx 4 --rate 2 --channel step",
    "--tx 8 --snr -4",
    "--tx 8 --rx 1 --channel sinc --coherence 800",
    "--tx 8 --rx 15 --snr -6 --coherence 72",
    "--tx 4 --rx 6 --snr -4 --coherence 68",
    "--tx 2 --rx 1 --coherence 258",
    "--scheme alamouti --rate 2",
    "--scheme alamouti --rx 2 --doppler 0.02",
    "--scheme dsfm",
    "--scheme dsfm --rx 2",
    "--scheme dsfm --prune",
]


@pytest.fixture
def shim():
    return select("shim")[1]


def with_few(link):
    return f"{FEW.replace('--snr 4', '')} {link}" if "--snr" in link else f"{FEW} {link}"


@pytest.mark.parametrize("backend", ["shim", "cuda"])
@pytest.mark.parametrize("link", FUSED)
def test_both_forms_count_alike(link, backend):
    staged, fused = (
        ber(f"{with_few(link)} --form {form}", backend) for form in ("staged", "fused")
    )
    assert (staged["hardware"]["form"], fused["hardware"]["form"]) == ("staged", "fused")
    assert counts(staged) == counts(fused) and staged["points"][0]["bit_errors"] > 0


def test_a_link_that_is_not_covered_runs_staged(shim):
    done = run(f"ber {FEW} --scheme alamouti-sf --form fused --json r.json", env=shim)
    assert load("r.json")["hardware"]["form"] == "staged" and "staged" in done.stderr


@unsanitized
@pytest.mark.parametrize(
    ("command", "clock_khz"),
    [
        (f"ber --tx 8 --rate 2 --coherence 16 {TO_THE_CAP} --max-bits 1e5", 1000),
        (f"ber --scheme cyclic --code 65536:1,7,99,1001 {TO_THE_CAP} --max-bits 6e4", 1000),
        ("design code --tx 4 --size 4096 --max-seconds 0.001", 20),
    ],
)
@pytest.mark.slow
def test_no_launch_meets_the_watchdog(shim, command, clock_khz):
    """The clock is so slow that the command's work would not fit in one launch."""
    slow_gpu = {"CUDA_HOST_WATCHDOG": 1, "CUDA_HOST_CLOCKS": clock_khz}
    run(f"{command} --backend cuda", env=shim | slow_gpu)


def test_auto_takes_the_strongest_gpu_and_says_why_it_passes_one_over(shim):
    two = shim | {"CUDA_HOST_DEVICES": 2, "CUDA_HOST_CLOCKS": "900000000,2000000000"}
    line = f"ber {FEW} --threads 1 --json r.json"
    run(line, env=two)
    assert "emulation 1" in load("r.json")["hardware"]["gpu"]
    assert "passed over GPU 1" in run(line, env=two | {"CUDA_HOST_BUSY": 1}).stderr
    assert "emulation 0" in load("r.json")["hardware"]["gpu"]
    assert "its peak is below" in run(line, env=shim | {"CUDA_HOST_CLOCKS": 1000}).stderr
    assert load("r.json")["hardware"]["backend"] != "cuda"


def test_a_driver_that_is_too_old_is_named(shim):
    old = shim | {"CUDA_HOST_DRIVER": 11040}
    words = "the NVIDIA driver is for CUDA 11.4"
    for line in (f"ber {FEW}", f"ber {FEW} --device all", "design code --tx 2"):
        assert words in run(line, env=old).stderr
    refused(f"ber {FEW} --backend cuda", words, env=old)
    assert words in run("info", env=old).stdout
    assert not run(f"ber {FEW}", env=shim | {"CUDA_HOST_DEVICES": 0}).stderr.count("GPU")


def test_auto_counts_on_the_gpu_and_samples_on_the_cpu(shim):
    def hardware_and_counts(arguments, env=shim):
        run(f"ber --scheme dpsk --precision 0.2 {arguments} --threads 2 --json r.json", env=env)
        return load("r.json")["hardware"], counts(load("r.json"))

    on_cpu, expected = hardware_and_counts("--snr 0,40 --method auto", CPU_ONLY)
    for arguments in ("--snr 40 --method importance", "--snr 40 --method auto"):
        assert hardware_and_counts(arguments) == (on_cpu | {"form": "staged"}, expected[1:])
    both, found = hardware_and_counts("--snr 0,40 --method auto")
    assert (both["backend"], both["sampling_backend"]) == ("cuda", on_cpu["backend"])
    assert both["sampling_threads"] == 2 and found[1] == expected[1]
    for asked in ("--backend cuda", "--device 0"):
        assert hardware_and_counts(f"--snr 40 --method importance {asked}")[0]["backend"] == "cuda"


@pytest.mark.parametrize("start", [{}, {"CUDA_HOST_CURRENT": 2}])
@pytest.mark.parametrize(
    "line", [f"ber {FEW}", "design code --tx 3", "check --filter ^(plain_)?fft/cuda", "info"]
)
@pytest.mark.slow
def test_the_callers_thread_stays_on_its_gpu(shim, line, start):
    """The shim ends with status 70 if it does not. No other GPU than the named one may be opened,
    since that would take it from its owner."""
    env = shim | start | {"CUDA_HOST_DEVICES": 3, "CUDA_HOST_EXCLUSIVE": Path.cwd()}
    run(f"{line} --device 1", env=env)
    assert [path.name for path in Path().glob("device-*")] == ["device-1"]


@unsanitized
@pytest.mark.parametrize(
    "link",
    [
        "--scheme alamouti --rx 2 --coherence 16000 --max-bits 1e10",
        "--tx 8 --coherence 64000 --channel step --max-bits 1e9",
        "--scheme dsfm --subcarriers 8192 --max-bits 1e10",
    ],
)
def test_long_frames_fill_the_gpu(shim, link):
    h100 = {"CUDA_HOST_MULTIPROCESSORS": 132, "CUDA_HOST_CLOCKS": 4_000_000, "CUDA_HOST_DRY": 1}
    env = shim | h100 | {"CUDA_HOST_LAUNCHES": "launches"}
    run(f"ber {link} --snr 0 --backend cuda --form fused", env=env)
    assert max(blocks for _, blocks, _ in launches("launches")) >= 132 * 4


def test_a_broken_cufft_is_found_when_the_device_is_opened(shim):
    broken = shim | {"CUDA_HOST_FAIL": "plan:1"}
    refused(f"ber {FEW} --backend cuda", "cuFFT", env=broken)


def test_one_failure_does_not_fail_the_later_rows(shim):
    done = run(
        "check --backend cuda --seed 1 --filter ^(fft|remap|copy)/",
        1,
        shim | {"CUDA_HOST_FAIL": "transform:6"},
    )
    assert done.stdout.endswith("\n2 passed, 1 failed\n")


def test_the_ffts_scratch_counts_towards_a_tile(shim):
    link = "--scheme alamouti-sf --fft 64 --domain time --snr 5 --min-frame-errors 0 --max-bits 6e4"
    expected = counts(ber(link, "shim"))
    for memory in (900_000, 1_200_000, 1_600_000):
        assert counts(ber(link, "shim", {"CUDA_HOST_MEMORY": memory})) == expected


def test_the_real_clocks_and_throttling_are_recorded(shim):
    Path("libnvidia-ml.so.1").symlink_to(BUILD / "tests" / "nvml.so")
    hardware = ber(FEW, "shim", {"LD_LIBRARY_PATH": os.getcwd()})["hardware"]
    assert hardware["gpu_driver_release"] == "555.42.02"
    assert (hardware["gpu_real_core_clock_mhz"], hardware["gpu_throttling"]) == (
        1230,
        "power cap, heat",
    )
    newer = ber(FEW, "shim", {"LD_LIBRARY_PATH": os.getcwd(), "NVML_REASONS": 0x1702})["hardware"]
    assert newer["gpu_throttling"] == "display clock, board limit, reliability, reason 0x1000"


@unsanitized
def test_a_link_rows_work_does_not_follow_the_free_memory():
    def items(free):
        done = run(
            "bench --quick --backend cuda --filter ^link.*tx:8 --json b.json",
            env=IDLE_GPU | {"IDLE_GPU_FREE": free},
        )
        copied = int(re.findall(r"(\d+) bytes copied", done.stderr)[-1])
        assert copied < 1e9
        rows = [row for row in load("b.json")["benchmarks"] if row["run_type"] == "iteration"]
        return {
            row["name"]: round(row["items_per_second"] * row["real_time"] / 1e9) for row in rows
        }

    assert items(16 << 30) == items(1 << 29) != {}


@unsanitized
def test_the_gate_works_on_a_gpu_with_one_owner():
    options = "--backend cuda --require cuda --filter ^copy/ --rounds 3 --json -"
    done = run(
        f"compare --run {PROGRAM} {PROGRAM} {options}", env=IDLE_GPU | {"IDLE_GPU_LOCK": "lock"}
    )
    assert {row["verdict"] for row in strict_json(done.stdout)["rows"]} == {"same"}


@unsanitized
@pytest.mark.slow
def test_the_first_owners_report_goes_on_after_a_failed_step(shim):
    done = execute(
        [ROOT / "tools" / "scripts" / "gpu-report.sh", PROGRAM, "report.txt"],
        1,
        shim | {"BITS": 4000},
    )
    report = Path("report.txt").read_text()
    assert f"{CHECKS} passed, 0 failed" in report and report.count("agrees") >= 10
    assert re.findall(r"^FAILED +(\w+)", done.stdout, re.M) == ["benchmarks"]
    assert "so it is not timed" in report
