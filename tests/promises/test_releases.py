"""The two promises, held against what each release recorded of itself."""

import shutil
from pathlib import Path

import pytest

from promises import interface
from support import DATA, ROOT, counts, load, run, select, unsanitized

pytestmark = pytest.mark.parametrize(
    "release", sorted(DATA.glob("release-*")), ids=lambda p: p.name
)


def recorded(release, name):
    return load(release / "interface.json")[name]


@unsanitized
@pytest.mark.parametrize("name", interface.LISTS)
def test_nothing_that_a_script_sees_is_gone(release, name):
    before = set(recorded(release, name))
    assert before and not before - set(interface.LISTS[name]())


@pytest.fixture(scope="module")
def our_files(tmp_path_factory):
    select("avx2")
    folder = tmp_path_factory.mktemp("files")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        interface.write_files()
    return folder


@unsanitized
def test_files_keep_their_members_and_columns(release, our_files):
    their_files = release / "files"
    assert not set(interface.file_members(their_files)) - set(interface.file_members(our_files))
    # So that the release can go on with what this one wrote:
    for name in interface.links_of(release):
        ours, theirs = load(our_files / f"{name}.json"), load(their_files / f"{name}.json")
        assert all(ours[key] == theirs[key] for key in ("version", "link", "checksum"))


@unsanitized
@pytest.mark.parametrize("program", interface.PROGRAMS)
def test_a_program_for_its_headers_prints_the_same(release, program):
    select("avx2")
    if program not in recorded(release, "programs"):
        pytest.skip("that program is for a later release")
    printed = interface.output_of(ROOT / program, release / "include")
    assert printed == recorded(release, "programs")[program]


@pytest.mark.parametrize("name", interface.LINKS)
def test_its_checkpoint_resumes_to_its_counts(release, name):
    select("avx2")
    if name not in interface.links_of(release):
        pytest.skip("that release had no such link")
    interface.fetch_inputs()
    shutil.copy(release / "files" / f"{name}.json", "run.json")
    run(f"ber {interface.LINKS[name]} {interface.WHOLE} --json run.json --resume")
    assert counts(load("run.json")) == recorded(release, "counts")[name]


def test_its_shards_merge_with_ours(release):
    select("avx2")
    files = release / "files"
    run(f"ber {interface.SHARDED} --shard 1/2 --json ours.json")
    for other in (files / "shard-1.json", "ours.json"):
        run(["merge", files / "shard-0.json", other, "--json", "all.json"])
        assert counts(load("all.json")) == counts(load(files / "merged.json"))


@pytest.mark.parametrize("name", ["order.json", "order.txt"])
def test_its_order_and_its_code_are_read(release, name):
    files = release / "files"
    link = ["ber", "--scheme", "dsfm", "--subcarriers", 32, "--snr", 0, "--json", "run.json"]
    run([*link, "--order", files / name, "--code", load(files / "code.json")["code"]])
    assert load("run.json")["link"]["order_subcarriers"] == sum(
        load(files / "order.json")["order"], []
    )


@unsanitized
@pytest.mark.slow
def test_its_results_compare_with_ours_and_are_drawn(release):
    files = release / "files"
    run(f"{interface.BENCH} --json bench.json")
    run(["compare", files / "bench.json", "bench.json", "--threshold", "1e6"])
    run(f"ber {interface.LINKS['weyl']} --json weyl.json")
    assert "agrees" in run(["compare", files / "weyl.json", "weyl.json"]).stdout
    run(
        [
            "report",
            files / "bench.json",
            *(files / f"{name}.json" for name in interface.links_of(release)),
        ]
    )


@unsanitized
def test_its_score_is_shown_and_its_info_keeps_its_members(release):
    machine = release / "machine"
    if not machine.exists():
        pytest.skip("that release recorded no such files")
    run(["report", machine / "score.json", "--out", "report.html"])
    score = load(machine / "score.json")["score"]["one_core"]["value"]
    assert f">{score:,.0f}<" in Path("report.html").read_text()
    run("info --json info.json")
    ours, theirs = load("info.json"), load(machine / "info.json")
    assert ours["version"] == theirs["version"] and set(theirs) <= set(ours)
    assert all(set(theirs[part]) <= set(ours[part]) for part in ("hardware", "build"))
