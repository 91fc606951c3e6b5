"""`make gate`, `make gate-history` and `make bisect`, on small made-up histories."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from made_up_builds import Project, git, verdicts_of
from report_pages import Page
from support import ROOT, execute, load, unsanitized

pytestmark = unsanitized
FFT, WEYL, LATE = "fft/avx2/points:64", "weyl/avx2/tx:8", "late/avx2/batch:1"


@pytest.fixture
def project():
    return Project({FFT: 1, WEYL: 1})


def against(result):
    """Each anchor's verdicts, by its commit."""
    return {anchor["base"]["commit"]: verdicts_of(anchor) for anchor in result["anchors"]}


def test_a_branch_is_gated_against_its_merge_base_whose_build_is_kept(project):
    project.commit("Speed main up", {FFT: 0.5})
    git("switch", "-qc", "topic", project.first)
    head = project.commit("Slow <b>Weyl</b>", {FFT: 1, WEYL: 1.2})
    result = project.gate("BASE=main", passes=False, GITHUB_STEP_SUMMARY="build-summary")
    assert verdicts_of(result) == {FFT: "same", WEYL: "slower"}
    assert (result["base"]["commit"], result["new"]["commit"]) == (project.first, head)
    assert "creep is not seen in 2 rows" in result["notes"][0]
    summary = Path("build-summary").read_text()
    assert all(word in summary for word in (project.first[:12], head[:12], "Chip"))
    assert ElementTree.parse("build/gate.xml").getroot().get("failures") == "1"
    project.gate("BASE=main", "ACCEPT=weyl")
    assert project.compiled == [project.first[:12]]


@pytest.mark.slow
def test_a_build_is_kept_for_its_commit_and_its_flags_alone(project):
    second = project.commit("Second")
    project.gate("BASE=HEAD^")
    project.commit("Third")
    project.gate("BASE=HEAD^")
    assert project.compiled == [project.first[:12]]  # the second was this tree's own build
    project.gate("BASE=HEAD^", "CFLAGS=-O3")
    assert project.compiled == [project.first[:12], second[:12]]


@pytest.mark.slow
def test_a_changed_tree_leaves_no_build_and_no_result_under_its_commit(project):
    Path("program").write_text(Path("program").read_text().replace("1e-06", "2e-06"))
    result = project.gate("BASE=HEAD", "HISTORY=history", passes=False)
    assert result["new"]["commit"].endswith("-dirty") and not list(Path("history").iterdir())


def test_creep_since_the_release_fails(project):
    git("tag", "v1.0.0")
    for step in range(1, 11):
        project.commit(f"Step {step}", {FFT: 1.03**step})
    result = project.gate("BASE=HEAD^", passes=False)
    assert verdicts_of(result) == {FFT: "same", WEYL: "same"}
    assert against(result) == {project.first: {FFT: "slower", WEYL: "same"}}
    assert "release v1.0.0" in Path("build/gate.md").read_text()


@pytest.mark.slow
def test_a_red_main_stays_red_until_it_is_accepted_and_only_those_rows_move(project):
    git("tag", "v1.0.0")
    project.commit("Slow the FFT", {FFT: 1.2, WEYL: 1.04})
    project.commit("Mend a comment")
    project.gate("BASE=HEAD^", passes=False)
    project.gate("BASE=HEAD^", "ANCHOR=none")
    accepted = project.commit("Accept it\n\nAccept-slowdown: fft/avx2")
    project.gate("BASE=HEAD^")
    project.commit("Mend another comment")
    project.commit("Creep", {WEYL: 1.08})
    assert against(project.gate("BASE=HEAD^", passes=False)) == {
        accepted: {FFT: "same"},
        project.first: {WEYL: "slower"},
    }


@pytest.mark.slow
def test_a_branchs_acceptance_takes_effect_at_its_merge(project):
    git("tag", "v1.0.0")
    git("switch", "-qc", "topic")
    project.commit("Prepare\n\nAccept-slowdown: fft")
    project.commit("Slow the FFT", {FFT: 1.2})
    git("switch", "-q", "main")
    git("merge", "-q", "--no-ff", "-m", "Merge", "topic")
    merge = git("rev-parse", "HEAD")
    project.commit("One")
    project.commit("Two")
    assert against(project.gate("BASE=HEAD^"))[merge] == {FFT: "same"}


@pytest.mark.slow
def test_a_row_that_is_younger_than_the_release_creeps_from_its_first_result(project):
    git("tag", "v1.0.0")
    born = project.commit("Add a row", {LATE: 1})
    project.commit("Creep", {LATE: 1.04})
    project.gate("BASE=HEAD^", "HISTORY=history")
    project.commit("Creep on", {LATE: 1.08})
    result = project.gate("BASE=HEAD^", "HISTORY=history", passes=False)
    assert against(result)[born] == {LATE: "slower"}


@pytest.mark.slow
@pytest.mark.parametrize("store", ["HISTORY=history", "HISTORY_BRANCH=results"])
def test_kept_results_show_creep_without_a_release_and_are_drawn(project, store):
    commits = [project.first]
    for time, passes, accept in [(1.03, True, ""), (1.06, False, ""), (1.3, True, "fft")]:
        commits.append(project.commit(f"Take {time}", {FFT: time}))
        project.gate("BASE=HEAD^", store, f"ACCEPT={accept}", passes=passes)
    commits.append(project.commit("Mend a comment"))
    project.gate("BASE=HEAD^", store)
    assert git("status", "--porcelain") == "" and git("branch", "--show-current") == "main"
    project.make("gate-history", store)
    page = Path("build/history.html").read_text()
    assert page.count('class="sparkline"') == 2 and "+30.0%" in page
    if store == "HISTORY=history":
        lines = [line for line in Page("history").lines if line["name"] == FFT]
        assert [line["commit"] for line in lines] == commits
        times = [1e6 * float(line["seconds"]) for line in lines]
        assert times == pytest.approx([1, 1.03, 1.06, 1.3, 1.3])


@pytest.mark.slow
def test_two_runners_push_their_results_to_one_branch(project, tmp_path_factory):
    outside = tmp_path_factory.mktemp("remotes")
    for name in ("one", "two"):
        project.commit(name)
        project.gate("BASE=HEAD^")
        shutil.copy("build/gate.json", outside / f"{name}.json")
    git("clone", "-q", "--bare", ".", outside / "origin")
    settings = {"HISTORY_BRANCH": "results", "PYTHONPATH": f"{ROOT}/tools:{ROOT}/tools/python"}
    for name in ("one", "two"):
        git("clone", "-q", outside / "origin", outside / name)
    for name in ("one", "two"):
        push = ["python3", "-B", "-m", "gate", "push", outside / f"{name}.json"]
        execute(push, env=settings, cwd=outside / name)
    assert len(git("ls-tree", "-r", "--name-only", "results", cwd=outside / "origin").split()) == 2


@pytest.mark.slow
def test_a_failed_check_and_a_release_that_does_not_build_are_error_rows(project):
    Path("broken").touch()
    project.commit("Release")
    git("tag", "v1.0.0")
    Path("broken").unlink()
    project.commit("Mend the build")
    project.commit("Break a shape", check="echo 'fft/avx2  9  1  0  FAILED at points:7'; false")
    result = project.gate("BASE=HEAD^", passes=False)
    assert result["rows"][-1]["note"] == "fft/avx2 FAILED at points:7"
    assert "does not build" in result["anchors"][0]["rows"][0]["note"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("gate", "give BASE="),
        ("gate BASE=absent", "does not have the commit absent"),
        ("gate BASE=--output=x", "does not have the commit"),
        ("gate BASE=HEAD HISTORY_BRANCH=main", "holds the sources"),
        ("gate BASE=HEAD HISTORY_BRANCH=a..b", "no name for a branch"),
        ("gate BASE=HEAD HISTORY=a HISTORY_BRANCH=b", "give one of them"),
        ("gate BASE=HEAD HISTORY=Makefile", "cannot make the folder"),
        ("gate-history HISTORY=history", "has no results"),
        ("bisect ROW=fft", "give GOOD="),
        ("bisect ROW=fft GOOD=HEAD", "not among the commits before"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_built(project, words, cause):
    assert cause in project.make(*words.split(), status=2).stderr
    assert not Path("build").exists()


def test_a_gate_that_ends_early_leaves_no_old_verdict(project):
    Path("build").mkdir()
    Path("build/gate.json").write_text('{"passed": true}')
    Path("broken").touch()
    assert "this tree does not build" in project.make("gate", "BASE=HEAD", status=2).stderr
    with pytest.raises(FileNotFoundError):
        load("build/gate.json")


@pytest.mark.slow
def test_bisect_finds_the_commit_and_skips_one_that_does_not_build(project):
    project.commit("Slow another row", {WEYL: 2})
    project.commit("Put the next commit in the very middle, where the search begins")
    Path("broken").touch()
    project.commit("Break the build")
    Path("broken").unlink()
    project.commit("Mend the build", {FFT: 1.01})
    culprit = project.commit("Slow the FFT", {FFT: 1.2})
    head = project.commit("Mend a comment")
    printed = project.make("bisect", "ROW=fft/avx2", f"GOOD={project.first}").stdout
    assert "skipped: " in printed and git("rev-parse", "HEAD") == head
    assert printed.splitlines()[-1].startswith(
        f"first slow commit: {culprit[:12]} Slow the FFT (+18.8%"
    )


@pytest.mark.slow
def test_bisect_goes_into_a_merged_branch(project):
    git("switch", "-qc", "topic")
    culprit = project.commit("Slow the FFT", {FFT: 1.2})
    project.commit("Polish")
    git("switch", "-q", "main")
    git("commit", "-q", "--allow-empty", "-m", "Meanwhile")
    git("merge", "-q", "-m", "Merge", "topic")
    printed = project.make("bisect", f"ROW={FFT}", f"GOOD={project.first}").stdout
    assert f"first slow commit: {culprit[:12]}" in printed


@pytest.mark.slow
def test_bisect_does_not_claim_more_than_it_found(project):
    for step in range(1, 5):
        project.commit(f"Step {step}", {FFT: 1 + 0.04 * step})
    good = f"GOOD={project.first}"
    assert "in several steps" in project.make("bisect", "ROW=fft", good).stdout
    assert "is not slower" in project.make("bisect", "ROW=weyl", good, status=2).stdout
    assert "names no row" in project.make("bisect", "ROW=typo", good, status=2).stderr
    Path("broken").touch()
    hidden = project.commit("Break the build")
    Path("broken").unlink()
    project.commit("Mend the build", {WEYL: 2})
    printed = project.make("bisect", "ROW=weyl", "GOOD=HEAD~2", status=2).stdout
    assert "One of these" in printed and hidden[:12] in printed.splitlines()[-1]
