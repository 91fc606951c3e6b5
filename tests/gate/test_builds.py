"""`compare --run` on two builds: threads, hangs and crashes."""

import os
import signal
from pathlib import Path

import pytest

from diffmimo import _cli
from made_up_builds import HANG, made_up_build, verdicts_of
from support import BUILD, PROGRAM, command, load, run, started, unsanitized, wait_until

pytestmark = unsanitized
FIRST, MIDDLE, LAST = (f"{kernel}/avx2/batch:1" for kernel in ("first", "middle", "last"))
STEADY = {FIRST: 1, MIDDLE: 1, LAST: 1}


def compared(base, new, status, *options):
    """Compares two made-up builds. `base` and `new` hold the rows in which each differs from
    STEADY."""
    made_up_build("base", STEADY | base, commit="aaaaaaaaaaaa")
    made_up_build("new", STEADY | new, commit="bbbbbbbbbbbb-dirty")
    assert _cli.main(["compare", "--run", "base", "new", "--json", "out.json", *options]) == status
    return load("out.json")


def assert_only_the_middle_row_is(verdict, result, note=""):
    assert verdicts_of(result) == {FIRST: "same", MIDDLE: verdict, LAST: "same"}
    assert note in next(row["note"] for row in result["rows"] if row["name"] == MIDDLE)


@pytest.mark.parametrize(
    ("answer", "verdict", "note"),
    [
        (1, "same", ""),
        (1.15, "slower", ""),
        ("echo error it failed its check", "error", "it failed its check"),
        (HANG, "error", "it hangs"),
        (f'test "$checked" && {HANG}; echo 1e-6', "error", "it hangs"),
        ("kill -SEGV $$", "error", "Segmentation fault"),
        ('test "$checked" && exit 3; echo 1e-6', "error", "status 3"),
        ("echo debugging; echo 1e-6", "error", "debugging"),
        ("echo nan", "error", "nan"),
        ("yes noise | head -c 9000 >&2; echo 1e-6", "same", ""),
    ],
)
@pytest.mark.slow
def test_one_rows_fate_leaves_the_others_alone(answer, verdict, note):
    patience = "2" if note == "it hangs" else "30"
    options = ["--timeout", patience, "--rounds", "3"]
    result = compared({}, {MIDDLE: answer}, int(verdict != "same"), *options)
    assert_only_the_middle_row_is(verdict, result, note)


@pytest.mark.slow
def test_mending_a_hang_passes():
    result = compared({MIDDLE: HANG}, {}, 0, "--timeout", "2")
    assert_only_the_middle_row_is("new", result, "error in the base: it hangs")


def test_mending_a_kernel_that_was_fast_and_wrong_passes():
    wrong = 'test "$checked" && echo 1e-7 || echo error it failed its check'
    assert_only_the_middle_row_is("new", compared({MIDDLE: wrong}, {}, 0), "failed its check")


def test_a_build_that_hangs_at_its_start_is_named():
    Path("stuck").write_text(f"#!/bin/sh\n{HANG}\n")
    Path("stuck").chmod(0o755)
    message = run(f"compare --run {made_up_build('base', STEADY)} stuck --timeout 1", 2).stderr
    assert "stuck has nothing to time" in message and "hangs" in message


def test_a_hung_build_does_not_outlive_a_gate_that_is_killed():
    made_up_build("stuck", {FIRST: f"echo $$ > pid; mv pid hung; exec {HANG}"})
    with started(command("compare --run stuck stuck")) as gate:
        wait_until(Path("hung").exists)
        os.killpg(gate.pid, signal.SIGKILL)
    status = Path(f"/proc/{int(Path('hung').read_text())}/status")

    def has_ended():
        try:
            return "zombie" in status.read_text()
        except OSError:
            return True

    wait_until(has_ended)


def test_the_summary_names_both_commits_and_the_machine(capsys):
    compared({}, {}, 0, "--markdown", "out.md")
    named = "bbbbbbbbbbbb-dirty (new) against aaaaaaaaaaaa (base), on Chip, 4 threads"
    assert named in capsys.readouterr().out and named in Path("out.md").read_text()


def test_a_link_on_all_cpus_gets_them_all_and_any_other_row_one():
    cpus = len(os.sched_getaffinity(0))
    threaded, kernel = "link/avx2/scheme:x/threads:4", "first/avx2/batch:1/threads:4"
    by_cpus = 'echo "${cpus:=$(nproc)}"'
    rows = {FIRST: by_cpus, threaded: by_cpus, kernel: 1}
    timed = {row["name"]: row["base"] for row in compared(rows, rows, 0)["rows"]}
    assert (timed[FIRST], timed[threaded]) == (1, cpus) and kernel not in timed


def real_links(other, *options, **how):
    words = ["compare", "--run", PROGRAM, other, "--backend", "generic", "--filter", "^link/"]
    run([*words, "--rounds", 3, "--threshold", "1e6", "--json", "out.json", *options], **how)
    return load("out.json")


def test_each_headline_link_is_timed_on_all_cpus_whatever_openmp_is_told():
    listed = run("bench --quick --backend generic --filter ^link/ --benchmark_list_tests").stdout
    links = {name for name in listed.split() if "score" not in name}
    if all(name.endswith("threads:1") for name in links):
        pytest.skip("there is one CPU")
    result = real_links(PROGRAM, env={"OMP_NUM_THREADS": 1, "OMP_THREAD_LIMIT": 1})
    assert verdicts_of(result) == dict.fromkeys(links, "same") and not result["notes"]


def test_a_gate_on_one_cpu_says_that_it_saw_no_threads():
    one_cpu = {min(os.sched_getaffinity(0))}
    result = real_links(PROGRAM, preexec_fn=lambda: os.sched_setaffinity(0, one_cpu))
    assert "threads were not timed" in result["notes"][0]


@pytest.mark.slow
def test_a_real_kernel_that_never_returns_is_an_error_row():
    Path("hanging").write_text(f'#!/bin/sh\nPLANT=hang exec {PROGRAM} "$@"\n')
    Path("hanging").chmod(0o755)
    options = "--backend cuda --filter ^(response|count)/ --rounds 3 --threshold 1e6 --timeout 4"
    module = {"DIFFMIMO_CUDA_MODULE": BUILD / "tests" / "planted.so"}
    run(f"compare --run {PROGRAM} hanging {options} --json out.json", 1, module)
    found = {name.split("/")[0]: v for name, v in verdicts_of(load("out.json")).items()}
    assert found == {"response": "error", "count": "same"}
