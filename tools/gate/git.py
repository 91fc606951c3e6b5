"""The few things that the gate asks of the repository. A commit is always its full hash."""

import os
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from diffmimo._files.access import BadInput
from diffmimo._files.comparison import Side, split_names

_SOURCES = ("*.c", "*.cpp", "*.cu", "*.mk")  # which the build takes up whether or not git has them
_UNSHALLOW = (
    "The clone is shallow: run 'git fetch --unshallow origin', or give actions/checkout "
    "'fetch-depth: 0', or on GitLab set GIT_DEPTH to 0."
)


class GitError(BadInput):
    pass


def run(*arguments: str, stdin: str = "", variables: Mapping[str, str] | None = None) -> str:
    done = subprocess.run(
        ["git", *arguments],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env={**os.environ, **(variables or {})},
    )
    if done.returncode:
        raise GitError(f"git {arguments[0]} failed: {done.stderr.strip()}")
    return done.stdout.strip()


def ask(*arguments: str) -> str:
    """Runs a git command that fails when it has no answer, and returns its output, or an empty text
    if it failed."""
    try:
        return run(*arguments)
    except GitError:
        return ""


def is_shallow() -> bool:
    return run("rev-parse", "--is-shallow-repository") == "true"


def require_whole_history(purpose: str) -> None:
    if is_shallow():
        raise BadInput(f"{purpose} needs all earlier commits. {_UNSHALLOW}")


def find(revision: str) -> str:
    """The commit that a revision names, or an empty text if this clone does not have it."""
    return ask("rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}")


def resolve(revision: str) -> str:
    if commit := find(revision):
        return commit
    advice = [_UNSHALLOW] if is_shallow() else []
    advice.append("A branch comes with 'git fetch origin NAME:refs/remotes/origin/NAME'.")
    raise BadInput(f"this clone does not have the commit {revision}. {' '.join(advice)}")


def merge_base(revision: str, head: str) -> str:
    """The commit at which `head` branched off the revision. The revision's later commits are not
    part of the change."""
    if commit := ask("merge-base", resolve(revision), head):
        return commit
    advice = f" {_UNSHALLOW}" if is_shallow() else ""
    raise BadInput(f"{revision} and HEAD have no commit in common.{advice}")


def is_ancestor(older: str, newer: str) -> bool:
    """Whether `older` is an ancestor of `newer`. A commit counts as its own ancestor."""
    return ask("merge-base", older, newer) == older


def side_of(commit: str, name: str = "") -> Side:
    return Side(
        name=name,
        commit=commit,
        subject=run("log", "-1", "--no-show-signature", "--format=%s", commit, "--"),
        depth=int(run("rev-list", "--count", commit, "--")),
    )


def is_dirty() -> bool:
    """Whether a build of the tree could differ from a build of HEAD."""
    changed = run("status", "--porcelain", "--untracked-files=no")
    return bool(changed or run("ls-files", "--others", "--exclude-standard", "--", *_SOURCES))


def accepted_slowdowns(*revision_range: str) -> dict[str, list[str]]:
    """The commits that have "Accept-slowdown:" trailers, each with the rows that those name."""
    layout = "%H,%(trailers:key=Accept-slowdown,valueonly,unfold,separator=%x2C)"
    listing = run("log", "--no-show-signature", f"--format={layout}", *revision_range, "--")
    lines = (split_names(line) for line in listing.splitlines())
    return {commit: names for commit, *names in filter(None, lines) if names}


def extract(treeish: str, folder: Path) -> None:
    """Writes the files of a commit or a tree into a folder, and leaves the checkout alone."""
    with tempfile.TemporaryDirectory() as scratch:
        run("archive", f"--output={scratch}/tree.tar", treeish)
        subprocess.run(["tar", "-xf", f"{scratch}/tree.tar", "-C", folder], check=True)
