"""Which machine the report calls faster. Every machine here is made up."""

import json
import statistics
from pathlib import Path

import pytest

from benchmark_files import edited, fail_rows, machine, scored, scored_2
from diffmimo import _cli
from report_pages import Page
from support import ROOT, refused, unsanitized

pytestmark = unsanitized
GPUS = (("big", 400), ("small", 100))


def without_figure(path, key):
    return edited(path, lambda document: document["score"].pop(key))


def test_the_first_screen_has_a_sentence_the_systems_and_a_chart_for_each_score():
    page = Page(
        scored_2("a.json", 100, 800, threads=8, label="wide", physical_cores=4, memory_bytes=2**35),
        scored_2("b.json", 200, 400, label="quick"),
    )
    assert page.sentence == "On all CPUs, wide is 2.00× as fast as quick (±4.3%)."
    assert page.rows[0] == [
        *("wide Chip", "4 cores, 8 threads", "32 GiB"),
        *("100 ±3.0% avx2", "800 ±3.0% avx2"),
    ]
    assert page.bars("Score on one core") == ["quick ±3.0% 200", "wide ±3.0% 100"]
    assert not page.warnings


def test_the_report_takes_the_score_that_the_file_records():
    page = Page(scored_2("a.json", 100, 200, edits={"cpu": {"value": 203}}, label="a"))
    assert page.sentence.startswith("On all CPUs, a scores 203 ")


@pytest.mark.parametrize("damage", [{"low": 500}, {"value": "fast"}, {"high": None}, {"low": 0}])
@pytest.mark.slow
def test_a_damaged_score_is_refused(damage):
    refused(["report", scored_2("a.json", 100, 200, edits={"cpu": damage})], "a.json", "damaged")


def test_a_difference_within_the_intervals_is_a_tie():
    page = Page(scored_2("a.json", 100, 200, label="a"), scored_2("b.json", 101, 206, label="b"))
    assert page.sentence == "On all CPUs, b and a tie (±4.3%)."
    assert (
        " tie " in Page(scored("a.json", 1, noise=0.1), scored("b.json", 1.02, noise=0.1)).sentence
    )


def test_an_old_file_is_met_in_score_1():
    new = scored("new.json", 2, label="new")
    newer = json.loads(Path(scored_2("2.json", 900, 9000)).read_text())
    newer["benchmarks"] = [row for row in newer["benchmarks"] if "/score:" in row["name"]]
    edited(new, lambda document: document["benchmarks"].extend(newer["benchmarks"]))
    edited(new, lambda document: document.update(score=newer["score"]))
    page = Page(scored("old.json", 1, label="old"), new)
    assert "new is 2.00× as fast as old" in page.sentence
    assert "Score 2 is missing for old" in page.markup and not page.warnings


@pytest.mark.parametrize("version", [1, 2])
def test_a_failed_gpu_row_does_not_put_the_cpu_in_the_gpu_s_place(version):
    if version == 1:
        files = [scored(f"{name}.json", 1, gpu_speed=speed, label=name) for name, speed in GPUS]
    else:
        files = [
            scored_2(f"{name}.json", 100, 200, 100 * speed, label=name) for name, speed in GPUS
        ]
        without_figure("big.json", "gpu")
    fail_rows("big.json", "fft/cuda")
    page = Page(*files)
    assert page.sentence.startswith("On all GPUs, in 8 of the 9 works, big is ")
    assert "big has no score on all GPUs" in page.warnings and "FFT" in page.warnings


def test_a_gpu_that_failed_altogether_is_not_ranked_by_its_cpu():
    big = scored("big.json", 2, gpu="Card", label="big")
    page = Page(big, scored("small.json", 1, gpu_speed=100, label="small"))
    assert page.sentence.startswith("On all CPUs, big is 2.00× as fast as small")
    assert "big has no rows that were timed on all GPUs" in page.warnings


def test_the_fastest_of_three_stays_in_the_verdict_though_it_lacks_a_row():
    page = Page(
        scored("a.json", 1, label="a"),
        scored("b.json", 2, label="b"),
        scored("c.json", 6, without="DSFM", label="c"),
    )
    assert page.sentence.startswith("On all CPUs, in 8 of the 9 works, c is the fastest, 3.0")
    assert "c has no score" in page.warnings and "DSFM link" in page.warnings


def test_rows_without_their_figure_are_ranked_but_not_scored():
    stripped = edited(scored_2("a.json", 300, 600, label="a"), lambda file: file.pop("score"))
    page = Page(stripped, scored_2("b.json", 100, 200, label="b"))
    assert "a is " in page.sentence and "does not record the figure" in page.warnings


def test_one_thread_is_not_all_cpus():
    held_back = scored("a.json", 2, threads=1, num_cpus=64, default_threads=1, label="a")
    page = Page(held_back, scored("b.json", 1, threads=4, num_cpus=4, label="b"))
    assert page.sentence.startswith("On one core, a is 2.00× as fast as b")
    assert "a used only 1 of 64 threads" in page.warnings

    held_back = scored_2("a.json", 200, 200, threads=64, edits={"cpu": {"used": 1}}, label="a")
    page = Page(held_back, scored_2("b.json", 100, 400, threads=4, label="b"))
    assert page.sentence.startswith("On one core, a is 2.00× as fast as b")
    assert "a used only 1 of 64 threads" in page.warnings


def as_aggregates(document):
    """Reduces a benchmark file to its aggregates, as --benchmark_report_aggregates_only does."""
    by_name = {}
    for row in document["benchmarks"]:
        by_name.setdefault(row["name"], []).append(row)
    kinds = {"mean": statistics.fmean, "median": statistics.median, "stddev": statistics.stdev}
    document["benchmarks"] = [
        rows[0]
        | {"name": f"{name}_{kind}", "run_type": "aggregate", "aggregate_name": kind}
        | {key: summary(row[key] for row in rows) for key in ("real_time", "items_per_second")}
        | {"repetitions": len(rows)}
        for name, rows in by_name.items()
        for kind, summary in kinds.items()
    ]


@pytest.mark.parametrize(("noise", "verdict"), [(0.005, "b is 1.12× as fast as a"), (0.2, " tie ")])
def test_aggregates_are_as_sure_as_their_standard_deviation(noise, verdict):
    files = [
        scored("a.json", 1, noise=noise, label="a"),
        scored("b.json", 1.12, noise=noise, label="b"),
    ]
    assert verdict in Page(*(edited(file, as_aggregates) for file in files)).sentence


@pytest.mark.slow
def test_each_work_has_sorted_bars_relative_to_the_baseline():
    files = [scored(f"{speed}.json", speed, label=f"m{speed}") for speed in (2, 4, 1)]

    def ratios(*options):
        return [(bar.split()[0], bar.split()[-1]) for bar in Page(*files, *options).bars("DSFM")]

    assert ratios() == [("m4", "2.00×"), ("m2", "1.00×"), ("m1", "0.500×")]
    assert ratios("--baseline", "m1") == [("m4", "4.00×"), ("m2", "2.00×"), ("m1", "1.00×")]
    refused(["report", *files, "--baseline", "m3"], "--baseline", "'m3'", "'m4'")


def test_prices_and_energy_have_rankings_of_their_own():
    files = [
        scored_2("a.json", 100, 4000, edits={"cpu": {"watts": 400, "joules": 2400}}, label="a=big"),
        scored_2("b.json", 100, 1000, edits={"cpu": {"watts": 50}}, label="small"),
    ]
    page = Page(*files, "--price", "a=big=8000", "--price", "small=500")
    assert page.bars("Score for the money") == [
        "small (price 500) 2,000",
        "a=big (price 8,000) 500",
    ]
    assert page.bars("Score for the watt") == [
        "small: CPUs (50.0 W) 20.0",
        "a=big: CPUs (400 W) 10.0",
    ]
    line = next(line for line in page.lines if line["name"] == "score/cpu")
    figures = ("score", "score_version", "joules", "watts", "score_per_watt", "score_per_price")
    assert [float(line[key]) for key in figures] == [4000, 2, 2400, 400, 10, 0.5]
    assert line["label"] == "a=big" and float(line["score_low"]) < 4000 < float(line["score_high"])
    assert "Score for the" not in Page(scored_2("c.json", 100, 200)).markup


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        (["a"], "LABEL=NUMBER"),
        (["b=5"], "no machine is called 'b'"),
        *(([f"a={price}"], "above 0") for price in ("0", "-5", "4,500", "$5", "nan", "inf", "")),
        (["a=5", "a=6"], "two prices"),
    ],
)
def test_a_bad_price_is_refused(prices, words, capsys):
    options = [f"--price={price}" for price in prices]
    assert _cli.main(["report", scored_2("a.json", 100, 200, label="a"), *options]) == 2
    assert words in capsys.readouterr().err and not Path("report.html").exists()


def test_threads_are_shown_with_their_efficiency():
    page = Page(scored_2("a.json", 100, 200, threads=8, label="a"))
    efficiency = 8**0.9 / 8
    assert any(row[1:2] == ["8"] and row[2].startswith(f"{efficiency:.0%}") for row in page.rows)
    line = next(line for line in page.lines if line["name"].endswith("rx:8/threads:8"))
    assert float(line["efficiency"]) == pytest.approx(efficiency)


@pytest.mark.slow
def test_where_the_gpu_overtakes_needs_a_sweep_of_batches_and_all_cpus():
    assert "overtakes" not in Page(scored("quick.json", 1, gpu_speed=100)).markup
    one_thread = edited(
        machine("a.json", "Chip", 1, "Card"), lambda d: d["context"].update(cores=8)
    )
    (row,) = (row for row in Page(one_thread).rows if row[0] == "weyl")
    assert row[1:] == ["not measured", "not measured", "256", "4,096"]


def test_compare_judges_a_score_s_rows_by_its_interval_and_not_by_their_best_rounds():
    def passes(cpu, margin):
        Path(scored_2("run.json", 100, 200, margin=margin)).rename("base.json")
        new = scored_2("run.json", 100, cpu, margin=margin)
        return _cli.main(["compare", "base.json", new, "--filter", "/score:"]) == 0

    assert passes(cpu=180, margin=0.03) and not passes(cpu=140, margin=0.03)
    assert passes(cpu=140, margin=0.3)


def test_the_files_of_the_readme_s_example_give_no_warning():
    example = next(
        line
        for line in (ROOT / "README.md").read_text().splitlines()
        if " report mine.json " in line
    )
    shipped = [ROOT / word for word in example.split() if word.startswith("reports/")]
    page = Page(scored_2("mine.json", 300, 2000, threads=8, label="mine"), *shipped)
    assert shipped and "mine is " in page.sentence and not page.warnings
