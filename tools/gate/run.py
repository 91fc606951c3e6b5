"""The gate: this tree against its base, and against the anchors."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from diffmimo import comparison_file, junit, render
from diffmimo.compare import publish
from diffmimo.comparison import MEASURED, Comparison, Side, Verdict, is_named
from diffmimo.files import BadInput, write
from diffmimo.text import counted
from gate import git
from gate.anchors import Anchors, grouped, last_release, range_since
from gate.builds import Builds
from gate.measure import Measurer, filter_for
from gate.store import Store

NO_ANCHOR = "none"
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


class _Creep:
    """Compares this tree with the anchors, and adds the results to its comparison with the base."""

    def __init__(self, comparison: Comparison, builds: Builds, measurer: Measurer) -> None:
        self._comparison, self._builds, self._measurer = comparison, builds, measurer

    def add(self, anchors: Anchors) -> None:
        comparison = self._comparison
        rows = [
            row.name
            for row in comparison.rows
            if row.verdict in (*MEASURED, "new")
            if not any(is_named(row.name, name) for name in comparison.accepted)
        ]
        left = self._compare({row: anchors.of(row) for row in rows})
        left = self._compare({row: anchors.first_kept(row) for row in left})
        in_base = {row.name for row in comparison.rows if row.verdict in MEASURED}
        if unseen := in_base.intersection(left):
            comparison.notes.append(
                f"no release, accepted commit or kept result has {counted(len(unseen), 'row')} of "
                "these, so their creep is not seen"
            )

    def _compare(self, anchor_of: dict[str, Side | None]) -> list[str]:
        """Gives the rows that have no anchor, or that their anchor could not time."""
        left = [row for row, anchor in anchor_of.items() if anchor is None]
        for anchor, rows in grouped(anchor_of.items()):
            if anchor.commit == self._comparison.base.commit:
                continue
            part = self._against(anchor, rows)
            left += [row.name for row in part.rows if row.verdict == "new"]
            part.rows = [row for row in part.rows if row.verdict != "new"]
            part.base, part.new, part.machine = (
                anchor,
                self._comparison.new,
                self._comparison.machine,
            )
            if part.rows:
                self._comparison.anchors.append(part)
            self._comparison.notes += [n for n in part.notes if n not in self._comparison.notes]
        return left

    def _against(self, anchor: Side, rows: Sequence[str]) -> Comparison:
        try:
            program = self._builds.program_of(anchor.commit)
            print(f"gate: timing {counted(len(rows), 'row')} against {anchor}", file=sys.stderr)
            return self._measurer.compare(program, self._measurer.program, filter_for(rows))
        except BadInput as problem:
            cause = f"{problem}; name another in ANCHOR, or give ANCHOR={NO_ANCHOR}"
            failure = Verdict("anchor", "error", passed=False, note=cause)
            return Comparison("benchmarks", [failure], self._comparison.threshold)


def _anchors(request: Request, base: str, store: Store | None) -> Anchors | None:
    if request.anchor == NO_ANCHOR:
        return None
    release = last_release(base, chosen=request.anchor)
    since = set(git.run("rev-list", *range_since(release, base), "--").split())
    return Anchors(base, release, records=store.records(since) if store else [])


def _add_check(comparison: Comparison, measurer: Measurer, options: Sequence[str]) -> None:
    """`check` tries more shapes and links than are timed, with a fresh seed."""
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
    """Says whether the gate has passed."""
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
        _Creep(comparison, builds, measurer).add(anchors)
    _add_check(comparison, measurer, request.require)
    if store and is_dirty:
        comparison.notes.append(f"the tree has changes, so its results are not kept in {store}")

    _publish(comparison, request)
    if store and not is_dirty:
        store.keep(comparison)
    return comparison.passed
