"""How a comparison is shown: its order, its folding, its warnings, JUnit, and its history."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmark_files import repetitions, save, scored
from diffmimo import _cli
from diffmimo._compare import junit, render
from diffmimo._files import comparison_file
from diffmimo._files.access import BadInput
from diffmimo._files.comparison import Comparison, Side, Verdict
from diffmimo._report import timeline
from report_pages import Page
from support import DATA, load, refused, run, unsanitized

pytestmark = unsanitized
TIMES = {"a": 110, "b": 150, "c": 80, "d": 101, "e": 120, "f": 40}


@pytest.fixture
def compare(capsys):
    """Compares a.json and b.json, and returns what is printed. Both files begin with the rows of
    TIMES."""
    save("a.json", *(repetitions(name, 100) for name in TIMES), commit="aaaaaaa", cpu="Chip")
    save("b.json", *(repetitions(n, t) for n, t in TIMES.items()), commit="bbbbbbb", cpu="Chip")

    def printed(*options, status=1):
        assert _cli.main(["compare", "a.json", "b.json", *options]) == status
        return capsys.readouterr().out

    return printed


def test_rows_are_sorted_by_their_change_and_the_unchanged_are_folded(compare):
    def names(text, start=""):
        firsts = (line.removeprefix(start).split(" ")[0] for line in text.splitlines())
        return "".join(first for first in firsts if first in TIMES)

    printed = compare("--markdown", "out.md")
    assert names(printed) == "beafc" and "1 unchanged row" in printed
    assert "bbbbbbb (b.json) against aaaaaaa (a.json), on Chip" in printed
    assert "; b is 50.0% slower; e is " in printed.splitlines()[-1]
    assert names(compare("--all")) == "beafcd"
    shown, _, folded = Path("out.md").read_text().partition("<details>")
    assert (names(shown, "| "), names(folded, "| ")) == ("beafc", "d")


@pytest.mark.parametrize("busy", ["a.json", "b.json"])
def test_a_busy_machine_is_pointed_out_as_the_report_does(compare, busy):
    for path in ("a.json", "b.json"):
        scored(path, 1, cpus_busy="3.5" if path == busy else "0.1")
    warning = f"{busy} was busy: other work held 3.5 CPUs when the run began."
    printed = compare("--json", "out.json", "--markdown", "out.md", "--filter", "fft", status=0)
    assert f"warning: {warning}" in printed and warning in Path("out.md").read_text()
    assert load("out.json")["warnings"] == [warning]


def test_junit_has_a_test_for_each_row():
    odd = '<a>&"\x00\uffff]]>'
    timed = ("same", "slow", "accepted", "broken", "gone", odd)
    save("a.json", *(repetitions(name, 100) for name in timed), repetitions("wild", 100, noise=0.4))
    new = {"same": 100, "slow": 150, "accepted": 150, odd: 100}
    save(
        "b.json",
        *(repetitions(name, time) for name, time in new.items()),
        repetitions("wild", 112, noise=0.4, seed=1),
        repetitions("broken", 0, error_occurred=True, error_message=odd),
    )
    suites = ElementTree.fromstring(
        run("compare a.json b.json --accept accepted --junit -", 1).stdout
    )
    outcomes = {case.get("name"): case[0].tag for case in suites.iter("testcase")}
    assert outcomes == {
        **dict.fromkeys(["same", "accepted", '<a>&"??]]>'], "system-out"),
        **dict.fromkeys(["slow", "gone"], "failure"),
        "broken": "error",
        "wild": "skipped",
    }
    counts = {"tests": "7", "failures": "2", "errors": "1", "skipped": "1"}
    assert counts.items() <= suites.attrib.items() and counts.items() <= suites[0].attrib.items()
    assert "50.0% slower" in suites.find(".//*[@name='slow']/failure").text


def test_junit_fails_when_nothing_was_compared_and_replaces_no_input():
    save("a.json")
    save("b.json", repetitions("x", 1))
    run("compare a.json b.json --junit out.xml", 1)
    assert ElementTree.parse("out.xml").getroot().get("errors") == "1"
    refused("compare a.json b.json --junit b.json", "--junit", "also an input")


def record(depth, change, seconds=1.0, base_depth=None, name="row", **fields):
    """The gate's result for the commit at this depth, whose hash sorts the other way round."""
    base, new = (Side("", f"{99 - d}" * 20, "", d) for d in (base_depth or depth - 1, depth))
    verdict = "slower" if change > 0.05 else "same"
    row = Verdict(name, verdict, verdict == "same", seconds / (1 + change), seconds, change, 0.01)
    return Comparison("benchmarks", [row], 0.05, base=base, new=new, **fields)


def drawn(*records):
    Path("history").mkdir()
    for index, each in enumerate(records):
        Path(f"history/{index}.json").write_text(comparison_file.as_json(each))
    return Page("history")


def test_the_history_follows_the_commits_and_not_the_runners_pace():
    page = drawn(record(4, 0.2, seconds=9), record(2, 0.0, seconds=1), record(3, 0.03, seconds=5))
    assert ["row", "", "+23.6%", "+20.0% at 9595959"] in page.rows
    assert [line["commit"][:2] for line in page.lines] == ["98", "97", "96", "95"]
    assert page.markup.count("<circle") == 1


def test_the_history_trusts_an_anchor_over_a_chain_of_bases():
    last = record(4, 0.02, anchors=[record(4, 0.01, base_depth=1)])
    assert ["row", "", "+1.0%", ""] in drawn(record(2, 0.02), record(3, 0.02), last).rows


def test_each_machine_has_its_own_history_and_its_words_stay_text():
    page = drawn(record(2, 0, label="<i>one"), record(2, 0.5, label="two", name="<script>$\\x$"))
    assert page.markup.count("<h2>The gate on") == 2
    assert "<script>" not in page.markup and "<i>" not in page.markup


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_a_releases_comparison_opens_whole_but_is_no_history(release):
    path = DATA / f"release-{release}" / "files" / "comparison.json"
    again = json.loads(comparison_file.as_json(comparison_file.load(path)))
    for old, new in zip(load(path)["rows"], again["rows"], strict=True):
        assert old.items() <= new.items()
    refused(["report", path], "does not name the commits")
    refused(["compare", path, path], "a comparison already")


def test_a_history_of_version_1_opens_whole():
    (path,) = (DATA / "gate-history-1").rglob("*.json")
    assert (
        load(path).items()
        <= json.loads(comparison_file.as_json(comparison_file.load(path))).items()
    )
    assert Page(DATA / "gate-history-1").markup.count('class="sparkline"') == len(
        load(path)["rows"]
    )


def test_an_empty_folder_is_refused():
    Path("history").mkdir()
    refused("report history", "history has no JSON file")


ANYTHING = (
    st.none() | st.floats() | st.integers() | st.text(max_size=3) | st.just([[]]) | st.just({})
)


@given(st.data())
def test_any_damage_to_a_comparison_gives_verdicts_or_a_message(data):
    document = json.loads(comparison_file.as_json(record(3, 0.2, anchors=[record(3, 0.1, 1, 1)])))
    anchor = document["anchors"][0]
    places = [document, document["rows"][0], document["base"], anchor, anchor["rows"][0]]
    place = data.draw(st.sampled_from(places))
    place[data.draw(st.sampled_from(sorted(place)))] = data.draw(ANYTHING)
    try:
        comparison = comparison_file.parse(Path("x"), document)
    except BadInput as problem:
        assert str(problem).startswith("x ")
        return
    assert render.as_markdown(comparison).startswith("### diffmimo compare")
    assert ElementTree.fromstring(junit.as_xml(comparison).encode()).tag == "testsuites"
    assert len(list(timeline.timelines_of([comparison]))) == 1
