"""Which machine the report calls faster, and what it makes of one machine's history."""

import html
import re
from pathlib import Path

import pytest

from benchmark_files import scored
from diffmimo import cli, history, results, score
from diffmimo.machines import machines_of, warnings_of
from diffmimo.score import Scope, Speed
from support import run, unsanitized

pytestmark = unsanitized


def report(*files):
    """Its sentence, and the cells of its tables' rows."""
    assert cli.main(["report", *files]) == 0
    page = Path("report.html").read_text()
    rows = [re.findall(r"<td.*?>(.*?)</td>", row) for row in re.findall(r"<tr>(.*?)</tr>", page)]
    return html.unescape(re.search('"sentence">(.*)</p>', page)[1]), [row for row in rows if row]


def loaded(*files):
    return machines_of([results.load(Path(file)) for file in files])


def test_the_first_screen_names_the_faster_machine():
    sentence, rows = report(
        scored("a.json", 1, threads=8, num_cpus=8, label="wide"),
        scored("b.json", 2, label="quick", fields={"joules_per_bit": 3e-7}),
    )
    assert "GPU, wide is 2.00× as fast as quick" in sentence
    assert "one core, quick is 2.00× as fast as wide" in sentence
    assert [re.sub(" ±.*", "", " ".join(row)) for row in rows[:2]] == ["wide 800", "quick 400"]
    assert ["DSFM link", "300 nJ"] in rows
    assert re.search(r"(?s)<summary>Helper kernels.*?copy cells", Path("report.html").read_text())


def test_only_like_is_compared_with_like():
    sentence, rows = report(
        scored("a.json", 3, threads=1, without="DSFM", label="a"), scored("b.json", 1, label="b")
    )
    assert "GPU" not in sentence and "in the 8 of the score's 9 rows" in sentence
    assert ["a", "missing 9 of 9 rows", "missing 1 of 9 rows"] in rows
    assert ["DSFM link", "missing", "220 M", "nothing to compare"] in rows


def test_a_difference_within_the_noise_is_a_tie():
    sentence, rows = report(scored("a.json", 1, noise=0.1), scored("b.json", 1.02, noise=0.1))
    assert sentence.count(" tie.") == 2 and "fast" not in sentence
    assert all(row[-1] == "tie" for row in rows if row[0] == "DSFM link" and len(row) == 4)


def test_namesakes_get_names_of_their_own():
    for folder in ("x", "y"):
        Path(folder).mkdir()
        scored(f"{folder}/bench.json", 1)
    assert [m.name for m in loaded("x/bench.json", "y/bench.json")] == ["Chip (x)", "Chip (y)"]
    assert len({m.name for m in loaded("x/bench.json", "x/bench.json")}) == 2


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cpus_busy": "1.00"}, "busy"),
        ({"load_avg": [9, 1, 1]}, "busy"),
        ({"cpu_quota": "0.50"}, "throttled"),
        ({"fields": {"cpu_throttled": 1}}, "throttled"),
        ({"fields": {"cpu_time": 1}}, "of the time"),
    ],
)
def test_a_disturbed_run_is_pointed_out(settings, words):
    calm, disturbed = loaded(scored("a.json", 1, cpu_quota="none"), scored("b.json", 1, **settings))
    assert not warnings_of(calm) and words in warnings_of(disturbed)[0]


def test_history_marks_the_commit_of_a_step():
    runs = [
        scored(f"{i}.json", 1 if i < 5 else 0.9, commit=f"commit{i}", date=f"2026-01-0{i + 1}")
        for i in range(8)
    ]
    _, rows = report(*reversed(runs))
    assert ["DSFM link, avx2", "-10.0%", "-10.0% at commit5"] in rows


def test_noise_is_no_step_and_a_creep_is_seen():
    def steps(values):
        return history.steps_in([Speed("", "", value, 0.01) for value in values])

    assert not steps([1, 1.04, 0.97, 1.03, 0.98, 1.02, 0.96, 1])
    assert sum(steps([0.99**i for i in range(16)]).values()) < -0.07


def test_a_quick_run_has_every_row_of_the_score():
    kernels = "|".join({work.kernel for work in score.WORKS})
    brief = "--benchmark_repetitions=1 --benchmark_min_time=0.001 --label mine --json b.json"
    run(f"bench --quick --backend generic --filter '^({kernels})/' {brief}")
    (machine,) = loaded("b.json")
    assert machine.name == "mine" and all(score.score_of(machine, scope) for scope in Scope)


def test_the_context_has_the_conditions_that_the_system_tells():
    cpus = Path("root/sys/devices/system/cpu")
    facts = {"cpu0/cpufreq/scaling_governor": "powersave", "cpufreq/boost": "0", "smt/active": "1"}
    for name, value in facts.items():
        (cpus / name).parent.mkdir(parents=True, exist_ok=True)
        (cpus / name).write_text(value)
    options = "--quick --backend ref --filter ^copy --benchmark_repetitions=1 --json b.json"
    run(f"bench {options}", env={"DIFFMIMO_SYSTEM_ROOT": "root"})
    (machine,) = loaded("b.json")
    assert [machine.fact(key) for key in ("governor", "turbo", "smt")] == ["powersave", "off", "on"]
