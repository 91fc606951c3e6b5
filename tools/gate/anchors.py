"""Finds the anchors, which are the older commits that show creep.

Against its base, a change of 3% passes, and so does any change after a commit that failed. So each
row is also compared with its anchor, which is the last commit at which someone agreed to its speed.
That commit is the last release, or a later commit that accepted a slowdown of that row. An
acceptance moves the anchor only of the rows that it names, so it cannot hide the creep of the
others.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from diffmimo._files.access import BadInput
from diffmimo._files.comparison import MEASURED, Comparison, Side, is_named
from gate import git

RELEASE_TAGS = ("v[0-9]*", "[0-9]*", "release*")


@dataclass(frozen=True)
class _Acceptance:
    commit: Side
    names: Sequence[str]


def last_release(base: str, chosen: str = "") -> Side | None:
    """The newest release among the base's ancestors, unless the user has `chosen` a revision."""
    if chosen:
        commit = git.resolve(chosen)
        if not git.is_ancestor(commit, base):
            raise BadInput(f"ANCHOR={chosen} is no ancestor of the base, {base[:12]}")
        return git.side_of(commit, name=chosen)
    patterns = [f"--match={pattern}" for pattern in RELEASE_TAGS]
    tag = git.ask("describe", "--tags", "--abbrev=0", *patterns, base)
    return git.side_of(git.resolve(f"refs/tags/{tag}"), name=f"release {tag}") if tag else None


def range_since(release: Side | None, base: str) -> list[str]:
    """The arguments of `git log` that select the commits after the release, up to the base."""
    return [base, f"^{release.commit}"] if release else [base]


def _arrival(commit: str, base: str, main_line: Sequence[str]) -> str:
    """The commit at which `commit` reached the main line: itself, or the merge that brought it in.

    The merge is the anchor, because a branch may accept a slowdown before it makes it, and because
    the branch lacks what the main line did meanwhile.
    """
    if commit in main_line:
        return commit
    descendants = set(git.run("rev-list", "--ancestry-path", f"{commit}..{base}").split())
    return next((merge for merge in reversed(main_line) if merge in descendants), base)


class Anchors:
    def __init__(self, base: str, release: Side | None, records: Sequence[Comparison]) -> None:
        """`records` are the kept results of the commits in `range_since`."""
        self._release = release
        self._records = sorted(records, key=lambda record: record.new.depth)
        accepted = defaultdict(list, git.accepted_slowdowns(*range_since(release, base)))
        for record in (record for record in records if record.accepted):
            accepted[record.new.commit] += record.accepted
        main_line = git.run("rev-list", "--first-parent", *range_since(release, base), "--").split()
        self._acceptances = [
            _Acceptance(git.side_of(_arrival(commit, base, main_line), name="accepted"), names)
            for commit, names in accepted.items()
        ]
        self._acceptances.sort(key=lambda acceptance: acceptance.commit.depth, reverse=True)

    def of(self, row: str) -> Side | None:
        for acceptance in self._acceptances:
            if any(is_named(row, name) for name in acceptance.names):
                return acceptance.commit
        return self._release

    def first_kept(self, row: str) -> Side | None:
        """The first commit at which the history timed a row. It stands in for the anchor of a row
        that has none, or that did not yet exist at its anchor."""
        anchor = self.of(row)
        for record in self._records:
            is_later = anchor is None or record.base.depth > anchor.depth
            was_timed = any(r.name == row and r.verdict in MEASURED for r in record.rows)
            if is_later and was_timed:
                return replace(record.base, name="first kept")
        return None
