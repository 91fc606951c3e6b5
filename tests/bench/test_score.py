"""What `diffmimo score` times and writes. No test here asserts a speed."""

import os
import signal
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from benchmark_files import scored
from diffmimo._machines.score import WORKS
from report_pages import Page
from support import (
    CPU_ONLY,
    IDLE_GPU,
    command,
    load,
    planted,
    refused,
    run,
    started,
    system_root,
    unsanitized,
    wait_until,
)

SUSTAINED = "score --sustain 1 --benchmark_filter=score:sustained --json s.json"
ON_THE_CPU = f"{SUSTAINED} --backend generic"
STREAMED_UNITS = (2.5e7, 2.2e8, 2.0e8, 1.0e9, 8.0e8, 7.0e6, 5.0e6, 1.4e8, 1.3e8)
CPUS = os.sched_getaffinity(0)
several_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="there is only one CPU")


def median_rates(document, ending):
    """The median rate of each work, from the rows whose names have this ending."""
    rates = {work: [] for work in WORKS}
    for row in document["benchmarks"]:
        for work in WORKS:
            is_its = row["name"].startswith(f"{work.kernel}/") and f"/{work.shape}/" in row["name"]
            if is_its and row["name"].endswith(ending):
                rates[work].append(row["items_per_second"])
    return [statistics.median(its) for its in rates.values()]


def score_of(rates, units):
    return 100 * statistics.geometric_mean(r / unit for r, unit in zip(rates, units, strict=True))


def listed(options, env=None):
    return run(f"{options} --benchmark_list_tests", env=CPU_ONLY | (env or {})).stdout.split()


@unsanitized
@pytest.mark.slow
def test_the_score_is_that_of_its_rows_and_the_report_shows_it():
    shown = run("score --sustain 1 --label mine --json s.json", env=CPU_ONLY).stdout
    document = load("s.json")
    score = document["score"]
    assert set(score) == {"version", "one_core", "cpu"} and score["version"] == 2
    for key, ending, units in [
        ("one_core", "score:one-core", [work.unit_rate for work in WORKS]),
        ("cpu", "score:sustained", STREAMED_UNITS),
    ]:
        figure = score[key]
        assert figure["value"] == pytest.approx(score_of(median_rates(document, ending), units))
        assert 0 < figure["low"] < figure["value"] < figure["high"]
        assert 0 <= figure["others_share"] < 1 and figure["pinned"]
        assert f"{figure['value']:.1f}" in shown
    assert score["cpu"]["data_bytes"] >= 64 << 20 and score["cpu"]["pace_change"] > -1

    lines = Page("s.json", scored("old.json", 1, label="old")).lines
    scores = {(line["name"], line["score_version"]): line["score"] for line in lines}
    assert float(scores["score/one_core", "2"]) == score["one_core"]["value"]
    assert {line["label"] for line in lines if line["score_version"] == "1"} == {"mine", "old"}


@unsanitized
def test_a_quick_bench_has_the_rows_of_the_score():
    scored_rows = set(listed("score"))
    assert sum("/score:" in name for name in scored_rows) == 2 * len(WORKS)
    assert scored_rows < set(listed("bench --quick"))


@unsanitized
def test_a_filter_that_drops_a_work_drops_the_figure():
    assert not any("score:" in name for name in listed("bench --quick --filter ^fft/"))


@unsanitized
@several_cpus
def test_all_cpus_are_all_whatever_omp_num_threads_says():
    assert listed("score", {"OMP_NUM_THREADS": 1}) == listed("score")
    in_a_quick_bench = listed("bench --quick --filter score:", {"OMP_NUM_THREADS": 1})
    assert in_a_quick_bench == listed("bench --quick --filter score:")


@several_cpus
@pytest.mark.slow
def test_a_score_on_some_of_the_cpus_says_so():
    assert "1 of " in run(f"{ON_THE_CPU} --threads 1").stdout
    figure = load("s.json")["score"]["cpu"]
    assert figure["used"] == 1 < figure["available"]


def timing_process(process):
    """The id of the process that `diffmimo score` has started to time its works."""
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    wait_until(children.read_text)
    return int(children.read_text().split()[0])


def pinned_cpus(pid):
    masks = [os.sched_getaffinity(int(task.name)) for task in Path(f"/proc/{pid}/task").iterdir()]
    return {min(mask) for mask in masks if len(mask) == 1}


def resident_bytes(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")


@unsanitized
@several_cpus
@pytest.mark.slow
def test_threads_are_pinned_and_a_run_notices_that_it_is_held_back():
    """With no caches, each of the six kernels has 64 MiB. The work begins once those are made."""
    no_caches = {"HWLOC_SYNTHETIC": f"core:{max(CPUS) + 1} pu:1"}
    with started(command(f"{ON_THE_CPU} --threads 2 --sustain 6"), no_caches) as process:
        timing = timing_process(process)
        wait_until(lambda: resident_bytes(timing) >= 6 * (64 << 20))
        assert len(pinned_cpus(timing)) == 2
        time.sleep(3)
        os.kill(timing, signal.SIGSTOP)
        time.sleep(3.5)
        os.kill(timing, signal.SIGCONT)
        assert process.wait() == 0
    figure = load("s.json")["score"]["cpu"]
    assert figure["others_share"] > 0.3 and figure["pace_change"] < -0.5 and figure["pace_fell"]


@unsanitized
def test_a_timing_process_that_dies_is_an_error_and_no_score():
    with started(command(f"{ON_THE_CPU} --sustain 100")) as process:
        os.kill(timing_process(process), signal.SIGKILL)
        assert process.wait() == 1
    score = load("s.json")["score"]
    assert "cpu" not in score and "Killed" in score["unscored"]["cpu"]["reason"]


@unsanitized
@pytest.mark.slow
def test_a_work_that_fails_its_check_leaves_no_score():
    done = run(f"{SUSTAINED} --backend cuda", 1, planted("decision"))
    assert "no score" in done.stdout and "failed its check" in done.stderr
    document = load("s.json")
    failed = {
        row["name"].split("/")[0] for row in document["benchmarks"] if "error_occurred" in row
    }
    assert failed == {"link", "weyl"} and "cpu" not in document["score"]


@unsanitized
def test_data_that_would_stay_in_the_caches_is_not_scored():
    done = run(ON_THE_CPU, 1, system_root({"proc/meminfo": "MemAvailable: 1000 kB\n"}))
    assert "of free memory" in done.stderr and "cpu" not in load("s.json")["score"]


@unsanitized
@pytest.mark.slow
def test_energy_comes_from_the_sustained_run():
    """The package takes 100 W, and its counter wraps every 3 s."""
    zone = "sys/class/powercap/intel-rapl:0"
    files = {"name": "package-0", "max_energy_range_uj": "300000000", "energy_uj": "0"}
    env = system_root({f"{zone}/{name}": text for name, text in files.items()})
    counter, done = Path("root", zone, "energy_uj").resolve(), threading.Event()

    def count():
        while not done.wait(0.005):
            counter.with_suffix(".new").write_text(str(int(1e8 * time.monotonic()) % 300_000_000))
            counter.with_suffix(".new").replace(counter)

    with ThreadPoolExecutor() as pool:
        pool.submit(count)
        try:
            run(f"{ON_THE_CPU} --sustain 3.5", env=env)
        finally:
            done.set()
    figure = load("s.json")["score"]["cpu"]
    assert figure["watts"] == pytest.approx(100, rel=0.25) and figure["seconds"] >= 3.49
    assert figure["joules"] == pytest.approx(figure["watts"] * figure["seconds"])


@unsanitized
@pytest.mark.slow
def test_all_gpus_that_open_are_scored_together():
    gpus = IDLE_GPU | {"IDLE_GPU_COUNT": 3, "IDLE_GPU_BROKEN": 1, "IDLE_GPU_LOCK": "lock"}
    assert "skipped GPU 1" in run(f"{SUSTAINED} --backend cuda --device all", env=gpus).stderr
    document = load("s.json")
    figure = document["score"]["gpu"]
    rates = median_rates(document, "gpus:2/score:sustained")
    assert figure["value"] == pytest.approx(score_of(rates, STREAMED_UNITS))
    assert "only 2 of 3 GPUs" in Page("s.json").warnings
    one = run(f"{SUSTAINED} --backend cuda --device 2 --benchmark_list_tests", env=gpus).stdout
    assert one.count("/gpus:1/") == len(WORKS)


@unsanitized
@pytest.mark.parametrize(("option", "scored"), [("--device 1,3", 2), ("--device all", 3), ("", 3)])
def test_the_score_takes_the_listed_gpus_even_if_gpu_0_is_broken(option, scored):
    gpus = IDLE_GPU | {"IDLE_GPU_COUNT": 4, "IDLE_GPU_BROKEN": 0}
    rows = run(f"score {option} --benchmark_list_tests", env=gpus).stdout
    assert rows.count(f"/gpus:{scored}/") == len(WORKS)


def test_what_cannot_be_scored_is_refused():
    refused("score --backend ref", "ref", "no score")
    refused("score --sustain 0", "--sustain")
    refused("score --sustain long", "--sustain")
    assert "--require" in run("score --require cuda", 1, CPU_ONLY).stderr
