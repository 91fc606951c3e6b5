"""What `bench` writes. No test here asserts a time."""

import json
import re
from pathlib import Path

import pytest

from support import PROGRAM, load, planted, refused, run, select, strict_json, unsanitized

BRIEF = "--benchmark_repetitions=3 --benchmark_min_time=0.001"


def names(options=""):
    return run(f"bench --benchmark_list_tests {options}").stdout.split()


@unsanitized
@pytest.mark.slow
def test_the_sweep_covers_every_kernel_and_back_end():
    listed = names("--threads 2")
    assert all(re.fullmatch(r"\w+/\w+(/\w+:[\w-]+)+(/manual_time)?", name) for name in listed)
    assert len(set(listed)) == len(listed)
    kernels = set(re.findall(r"^(\w+)/", run("check --backend generic --filter .").stdout, re.M))
    backends = re.findall(r"^  (\w+) +available", run("info").stdout, re.M)
    pairs = {tuple(name.split("/")[:2]) for name in listed}
    latencies = {("latency", backend) for backend in backends if backend != "ref"}
    assert pairs == {(kernel, b) for kernel in kernels - {"kernel"} for b in backends} | latencies
    weyl = " ".join(name for name in listed if name.startswith("weyl/generic"))
    assert {"batch:1", "batch:4096", "rx:1", "rx:64", "threads:2"} <= set(re.split("[ /]", weyl))
    assert set(names("--quick --threads 2")) < set(listed)


@pytest.mark.parametrize("backend", ["generic", "cuda"])
def test_rows_and_context_say_what_was_measured(backend):
    select(backend)
    run(f"bench --quick --backend {backend} --filter '^(weyl|link.*dsfm)' {BRIEF} --json b.json")
    result = load("b.json")
    context = result["context"]
    assert all(context[key] for key in ("cpu", "gpu", "compiler", "flags", "commit", "fingerprint"))
    assert json.loads(context[f"bounds_{backend}"])["operations_per_second"] > 0
    rows = [row for row in result["benchmarks"] if row["run_type"] == "iteration"]
    assert len(rows) == 3 * len({row["name"] for row in rows})
    assert all(
        r["items_per_second"] > 0 and r["bytes_per_second"] > 0 and r["error"] < 1e-2 for r in rows
    )
    kernels = [row for row in rows if row["name"].startswith("weyl")]
    assert kernels and all(row["gflops"] > 0 and row["share_of_bound"] > 0 for row in kernels)
    if backend == "cuda":
        assert all(row["cold_seconds"] > 0 and row["transfer_seconds"] > 0 for row in kernels)
    assert "passed" in run("compare b.json b.json").stdout


def test_google_benchmark_s_flags_pass_through():
    options = f"--quick --backend ref --benchmark_filter=^copy {BRIEF}"
    shown = run(f"bench {options} --benchmark_format=json --benchmark_out=own.json").stdout
    assert len(strict_json(shown)["benchmarks"]) > 3 and Path("own.json").stat().st_size
    refused("bench --backend ref --benchmark_colour=no", "--benchmark_colour")
    refused("bench --filter nothing", "--filter")
    for option in ("--filter", "--benchmark_filter"):
        refused(f"bench {option}=(", f"{option} is not a regular expression")


def test_showing_only_the_aggregates_leaves_the_repetitions_in_the_files():
    options = f"--quick --backend ref --filter ^copy {BRIEF} --benchmark_display_aggregates_only"
    done = run(f"bench {options} --benchmark_format=json --json b.json --benchmark_out=own.json")
    kinds = [
        [row["run_type"] for row in document["benchmarks"]]
        for document in (strict_json(done.stdout), load("b.json"), load("own.json"))
    ]
    assert [found.count("iteration") for found in kinds] == [0, 3, 3]


def test_a_threaded_row_is_sized_by_the_work_of_one_thread():
    """The thread that starts a link only sleeps, so its CPU time would make the row too long."""
    options = "--quick --backend generic --threads 2 --filter ^link.*threads:[12]$"
    run(f"bench {options} --benchmark_repetitions=1 --benchmark_min_time=0.01 --json b.json")
    runs = {row["name"]: row["iterations"] for row in load("b.json")["benchmarks"]}
    links = [name.removesuffix("2") for name in runs if name.endswith("threads:2")]
    assert len(links) == 3 and all(runs[f"{link}2"] <= 4 * runs[f"{link}1"] for link in links)


@pytest.mark.parametrize("backend", ["generic", "cuda"])
def test_a_latency_has_its_percentiles(backend):
    select(backend)
    shown = run(f"bench --quick --backend {backend} --filter ^latency/ --json b.json").stdout
    rows = [row for row in load("b.json")["benchmarks"] if row["run_type"] == "iteration"]
    calls = ("ofdm/points:64", "ofdm/points:4096", "weyl/tx:8/rx:8")
    assert {row["name"] for row in rows} == {f"latency/{backend}/call:{call}" for call in calls}
    for row in rows:
        assert 0 < row["p50_seconds"] <= row["p99_seconds"] <= row["p999_seconds"]
        assert row["real_time"] == pytest.approx(1e9 * row["p50_seconds"])
        assert row["calls"] >= 2000
    assert "99.9%" in shown


@unsanitized
def test_a_receiver_that_decides_wrongly_gets_no_latency():
    done = run("bench --backend cuda --filter ^latency/.*weyl", 1, planted("decision"))
    assert "did not decide on the sent words" in done.stderr


def test_a_real_build_can_be_run_against_another():
    options = "--backend generic --filter ^copy/ --rounds 3 --threshold 1e6 --json -"
    rows = strict_json(run(f"compare --run {PROGRAM} {PROGRAM} {options}").stdout)["rows"]
    assert rows and all(row["base"] > 0 and row["new"] > 0 for row in rows)
