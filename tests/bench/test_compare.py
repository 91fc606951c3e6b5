import json
import re
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmark_files import repetitions, save
from diffmimo import _cli
from diffmimo._compare import render
from diffmimo._compare.verdicts import compare_benchmarks
from diffmimo._files import benchmarks, comparison_file
from diffmimo._files.access import BadInput
from support import DATA, load, refused, run, unsanitized

pytestmark = unsanitized


def verdicts(status, options=""):
    """Runs `compare` on a.json and b.json, and returns each row's verdict. It runs in this process,
    which spares each case the start of SciPy."""
    assert (
        _cli.main(["compare", "a.json", "b.json", "--json", "out.json", *options.split()]) == status
    )
    return {row["name"]: row["verdict"] for row in load("out.json")["rows"]}


def notes():
    return " ".join(load("out.json")["notes"])


def test_slower_needs_both_significance_and_size():
    cases = {"slower": (115, 0.01), "faster": (80, 0.01), "same": (103, 0.001)}
    cases["too noisy"] = (112, 0.4)
    save("a.json", *(repetitions(name, 100, noise=noise) for name, (_, noise) in cases.items()))
    save(
        "b.json", *(repetitions(name, t, noise=noise, seed=1) for name, (t, noise) in cases.items())
    )
    assert verdicts(1) == {name: name for name in cases}
    assert verdicts(1, "--threshold 2")["same"] == "slower"
    assert verdicts(0, "--threshold 20%")["slower"] == "same"
    assert verdicts(0, "--filter ^f") == {"faster": "faster"}
    assert re.search(r"slower .*\+1[456]\.\d%.* slower", run("compare a.json b.json", 1).stdout)


def test_many_noisy_rows_raise_few_false_alarms():
    def side(seed):
        rows = [row for i in range(100) for row in repetitions(f"r{i}", 100, 5, 0.1, seed)]
        return benchmarks.parse(Path("x"), {"benchmarks": rows})

    alarms = sum(not compare_benchmarks(side(i), side(-i), 0.05).passed for i in range(1, 41))
    assert alarms <= 1 + 4  # 2.5% of 40, and four standard errors


def test_too_few_repetitions_are_judged_by_the_threshold():
    save("a.json", repetitions("x", 100, 1), repetitions("y", 100, 2))
    save("b.json", repetitions("x", 110, 1), repetitions("y", 102, 2))
    assert verdicts(1) == {"x": "slower", "y": "same"} and "threshold alone" in notes()


@pytest.mark.parametrize(
    ("base", "new", "verdict", "status"),
    [
        (repetitions("x", 1), [], "missing", 1),
        ([], repetitions("x", 1), "new", 0),
        (repetitions("x", 1), repetitions("x", 0, error_occurred=True), "error", 1),
        (repetitions("x", 1), repetitions("x", float("nan")), "error", 1),
        (repetitions("x", 1), repetitions("x", float("inf")), "error", 1),
        (repetitions("x", 1), repetitions("x", 1, time_unit="weeks"), "error", 1),
        (repetitions("x", 1), repetitions("x", 0, skipped=True), "skipped", 1),
        (repetitions("x", 0, skipped=True), repetitions("x", 0, skipped=True), "skipped", 0),
        (repetitions("x", 0, error_occurred=True), repetitions("x", 1), "new", 0),
        (repetitions("x", 2e6), repetitions("x", 2, time_unit="ms"), "same", 0),
    ],
)
def test_no_row_is_dropped(base, new, verdict, status):
    save("a.json", repetitions("steady", 1), base)
    save("b.json", repetitions("steady", 1), new)
    assert verdicts(status) == {"steady": "same", "x": verdict}


def test_nothing_in_common_does_not_pass():
    save("a.json")
    save("b.json", repetitions("x", 1))
    assert "no rows in common" in run("compare a.json b.json", 1).stdout


def test_an_ascii_terminal_does_not_fail_the_gate():
    save("a.json", repetitions("x", 2000))
    assert "passed" in run("compare a.json a.json", env={"PYTHONIOENCODING": "ascii"}).stdout


def test_other_hardware_is_pointed_out():
    save("a.json", repetitions("x", 1), cpu="one", mhz_per_cpu=2000)
    save("b.json", repetitions("x", 1), cpu="one", mhz_per_cpu=2100)
    assert verdicts(0) and not notes()
    save("b.json", repetitions("x", 1), cpu="another")
    assert verdicts(0) and "hardware differs: cpu one against another" in notes()


@pytest.mark.parametrize("marked", [True, False], ids=["new release", "old release"])
def test_aggregates_alone_are_enough(marked):
    def aggregates(mean):
        return [
            {"name": f"x/repeats:9_{kind}", "real_time": value}
            | ({"run_type": "aggregate", "aggregate_name": kind} if marked else {})
            for kind, value in {"mean": mean, "median": mean, "stddev": 1}.items()
        ]

    save("a.json", aggregates(100))
    save("b.json", aggregates(120))
    assert verdicts(1) == {"x/repeats:9": "slower"} and not notes()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_files_are_read_as_shells_and_old_releases_write_them(encoding):
    text = Path(save("a.json", repetitions("µ nan", 1, counter=7), executable="?")).read_text()
    for number in ("nan", "-nan(ind)", "inf", "-Infinity", "NaN"):
        text = text.replace('"counter": 7', f'"counter": {number}', 1)
    text = text.replace("?", r"C:\users\x.exe").replace(r"\u00b5", "µ").replace("\n", "\r\n")
    Path("b.json").write_bytes(text.encode(encoding))
    assert verdicts(0) == {"µ nan": "same"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ('{"context": {}, "benchmarks": [{"name": "x", "real', "is cut off"),
        ("name,real_time\nx,1\n" * 9, "is not JSON"),
        ("name,iterations,real_time\nx,1,1\n", "--benchmark_out"),
        ("[1, 2]", "neither a benchmark nor a BER file"),
        ('{"benchmarks": [{"name": "x", "stats": {}}]}', "not from Google Benchmark"),
        ('{"benchmarks": [3]}', "damaged"),
        ('{"format": "diffmimo-ber", "version": 4}', "newer"),
        (None, "cannot read"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(content, cause):
    save("a.json", repetitions("x", 1))
    if content is not None:
        Path("b.json").write_text(content)
    refused("compare a.json b.json --markdown out.md", "b.json", cause)
    assert not Path("out.md").exists()


def test_names_stay_text_in_markdown_and_on_a_terminal():
    name = "<img src=x>|[a](http://b)`c`@d\n# e\x1b[2J"
    save("a.json", repetitions(name, 1))
    save("b.json", repetitions(name, 2))
    assert "\x1b" not in run("compare a.json b.json --markdown out.md", 1).stdout
    (row,) = (line for line in Path("out.md").read_text().splitlines() if "img" in line)
    assert row.count("|") == 9 and "**slower**" in row and not set("<[`@\x1b") & set(row)


VALUES = (
    st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(["ms", "aggregate"])
)
KEYS = "real_time time_unit run_type run_name aggregate_name repetitions skipped items_per_second"
ROWS = st.builds(
    lambda name, fields: {"name": name, "real_time": 1.5} | fields,
    st.sampled_from(["x", "x_mean", "x_stddev", "x_BigO"]),
    st.dictionaries(st.sampled_from(KEYS.split()), VALUES, max_size=3),
)


@given(st.lists(ROWS, max_size=8), st.lists(ROWS, max_size=8))
def test_any_rows_give_verdicts_or_a_message(base, new):
    try:
        sides = [benchmarks.parse(Path("x"), {"benchmarks": rows}) for rows in (base, new)]
    except BadInput:
        return
    comparison = compare_benchmarks(*sides, 0.05)
    written = json.loads(comparison_file.as_json(comparison))
    assert len(written["rows"]) == len(sides[0].rows | sides[1].rows)
    assert all(row.verdict in render.as_markdown(comparison) for row in comparison.rows)


def test_curves_agree_or_differ():
    sweep = "ber --snr 0,4,8,60 --max-bits 1e6 --min-frame-errors 1000"
    run(f"{sweep} --json a.json")
    run(f"{sweep} --seed 2 --json b.json")
    assert set(verdicts(0).values()) == {"agrees"}
    run(f"{sweep} --rx 3 --snr 0,60,9 --json b.json")
    expected = {"0 dB": "differs", "4 dB": "missing", "8 dB": "missing", "9 dB": "new"}
    assert verdicts(1) == expected | {"60 dB": "agrees"} and "rx 2 against 3" in notes()
    refused(f"compare a.json {save('c.json')}", "one is a BER file")


def compared(base, new, status):
    return run(["compare", DATA / "inputs" / base, DATA / "inputs" / new, "--all"], status).stdout


def test_files_from_bug_reports_get_their_verdicts():
    assert re.search(
        r"^hot .* slower", compared("twice-as-slow-base.json", "twice-as-slow-new.json", 1), re.M
    )
    pooled = compared("same-name-base.json", "same-name-new.json", 1)
    assert re.search(r"^copy .*\+100.0% +slower.*\ncopy #2 .* same", pooled, re.M)
    builds = compared("build-release.json", "build-debug.json", 0)
    assert "build type release against debug; compiler gcc 12 against clang 16; flags -O2" in builds
    assert "stray text before" in compared("build-release.json", "text-before.json", 0)
    last = compared("was-timed.json", "now-skipped.json", 1).splitlines()[-1]
    assert last.startswith("FAILED: 1 same, 1 skipped") and "gpu was timed" in last
    assert "no device" in last


def test_namesakes_are_told_apart_without_a_family_index():
    def twins(first):
        return [
            row | {"repetition_index": index}
            for time in (first, 1e6)
            for index, row in enumerate(repetitions("x", time, 3))
        ]

    save("a.json", twins(50))
    save("b.json", twins(100))
    assert verdicts(1) == {"x": "slower", "x #2": "same"}


def test_stray_text_is_passed_over_but_a_second_result_is_not():
    text = Path(save("a.json", repetitions("x", 1))).read_text()
    Path("b.json").write_text(f'[12:00:01] "starting {{\n{text}\nDone.\n')
    assert verdicts(0) == {"x": "same"} and "before" in notes() and "Done." in notes()
    Path("b.json").write_text(text + text)
    refused("compare a.json b.json", "b.json", "several results")


@pytest.mark.parametrize("failure", ["ImportError('no')", "ValueError('no')", "SystemExit(1)"])
def test_a_broken_python_is_not_a_failed_gate(failure):
    save("a.json", repetitions("x", 1))
    Path("numpy.py").write_text(f"raise {failure}")
    Path("python").write_text(f'#!/bin/sh\nshift 2\nPYTHONPATH=. exec {sys.executable} -B "$@"\n')
    Path("python").chmod(0o755)
    refused("compare a.json a.json", "diffmimo: ", env={"DIFFMIMO_PYTHON": "./python"})
    refused("compare a.json a.json", "status 1", env={"DIFFMIMO_PYTHON": "false"})


def test_a_user_s_own_settings_break_nothing():
    version = f"python{sys.version_info.major}.{sys.version_info.minor}"
    packages = Path(f"home/lib/{version}/site-packages")
    packages.mkdir(parents=True)
    (packages / "numpy.py").write_text("raise ImportError('built for another Python')")
    Path("matplotlibrc").write_text("text.usetex: True\nfont.family: absent\n")
    env = {"PYTHONUSERBASE": Path("home").resolve(), "PYTHONPATH": packages, "MPLBACKEND": "absent"}
    save("a.json", repetitions("x", 1))
    run("ber --snr 0 --json ber.json")
    run("compare a.json a.json", env=env)
    assert not run("report a.json ber.json", env=env).stderr


def test_the_gate_says_what_it_could_not_see():
    save("a.json", repetitions("calm", 100), repetitions("wild", 100, noise=0.4))
    save("b.json", repetitions("calm", 100, seed=1), repetitions("wild", 112, noise=0.4, seed=1))
    lines = run("compare a.json b.json").stdout.splitlines()
    assert lines[0].startswith("diffmimo compare passed") and lines[4].startswith("wild")
    assert "would have been caught" in lines[-1] and lines[-1].endswith("not judged: wild")
    assert verdicts(1, "--fail-on noisy")["wild"] == "too noisy"


def test_a_slowdown_that_is_meant_is_accepted_by_name():
    names = ("fft/avx2/points:64", "fft-2/avx2/points:64")
    save("a.json", *(repetitions(name, 100) for name in names))
    save("b.json", *(repetitions(name, 120) for name in names))
    verdicts(1, "--accept fft")
    assert [row["passed"] for row in load("out.json")["rows"]] == [False, True]
    verdicts(0, "--accept fft/*/points:64,fft-2,typo")
    assert "typo names no row" in notes()
