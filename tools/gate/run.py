"""The gate: this tree against its base, and against the anchors."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from diffmimo._compare import junit, render
from diffmimo._compare.command import publish
from diffmimo._files import comparison_file
from diffmimo._files.access import write
from diffmimo._files.comparison import Comparison, Verdict
from gate import git
from gate.anchors import Anchors, last_release, range_since
from gate.builds import Builds
from gate.creep import NO_ANCHOR, Creep
from gate.measure import Measurer
from gate.store import Store

OUTPUTS = {
    "gate.json": comparison_file.as_json,
    "gate.md": render.as_markdown,
    "gate.xml": junit.as_xml,
}


@dataclass(frozen=True)
class Request:
    base: str  # a revision, whose merge base with HEAD is taken
    anchor: str  # a revision in place of the last release, NO_ANCHOR, or empty
    accept: Sequence[str]
    require: Sequence[str]  # the options of `compare` and `check` that name a back end
    label: str
    build: Path
    compare_options: Sequence[str]
    outputs: Namespace  # the options of `compare` that say how the verdicts are shown


def _anchors(request: Request, base: str, store: Store | None) -> Anchors | None:
    if request.anchor == NO_ANCHOR:
        return None
    release = last_release(base, chosen=request.anchor)
    since = set(git.run("rev-list", *range_since(release, base), "--").split())
    return Anchors(base, release, records=store.records(since) if store else [])


def _add_check(comparison: Comparison, measurer: Measurer, options: Sequence[str]) -> None:
    """Runs `diffmimo check`, and adds a failure as a row. `check` tries more shapes and links than
    the gate times, with a fresh seed."""
    if any(row.verdict == "error" for row in comparison.rows):
        comparison.notes.append("`diffmimo check` was not run, since a row has an error")
        return
    print("gate: checking this tree against the reference", file=sys.stderr)
    if cause := measurer.check(options):
        comparison.rows.append(Verdict("diffmimo check", "error", passed=False, note=cause))


def _publish(comparison: Comparison, request: Request) -> None:
    for name, content_of in OUTPUTS.items():
        write(request.build / name, content_of(comparison))
    if summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        with open(summary, "a", encoding="utf-8") as file:
            file.write(render.as_markdown(comparison))
    publish(comparison, request.outputs)


def run_gate(request: Request, builds: Builds, store: Store | None) -> bool:
    """Runs the gate, and returns whether it has passed."""
    for name in OUTPUTS:  # an earlier run's verdict must not stand for one that ends early
        (request.build / name).unlink(missing_ok=True)
    head = git.resolve("HEAD")
    base = git.merge_base(request.base, head)
    if store:
        git.require_whole_history("the order of the kept results")
    anchors = _anchors(request, base, store)
    trailers = git.accepted_slowdowns(f"{base}..{head}").values()
    accepted = [*request.accept, *(name for names in trailers for name in names)]
    is_dirty = git.is_dirty()

    program = builds.build_this_tree(request.build, commit=None if is_dirty else head)
    measurer = Measurer(program, [*request.require, *request.compare_options])
    accepting = [f"--accept={','.join(accepted)}"] if accepted else []
    comparison = measurer.compare(builds.program_of(base), program, *accepting)
    base_name = "base" if git.find(request.base) == base else f"merge base with {request.base}"
    comparison.base, comparison.new = git.side_of(base, name=base_name), git.side_of(head)
    comparison.new.commit += "-dirty" if is_dirty else ""
    comparison.label = request.label
    comparison.machine = ", ".join(filter(None, [request.label, comparison.machine]))
    if anchors:
        Creep(comparison, builds, measurer).add(anchors)
    _add_check(comparison, measurer, request.require)
    if store and is_dirty:
        comparison.notes.append(f"the tree has changes, so its results are not kept in {store}")

    _publish(comparison, request)
    if store and not is_dirty:
        store.keep(comparison)
    return comparison.passed
