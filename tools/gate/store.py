"""Keeps each commit's results, in a folder or on a branch. Both hold the same files:

    MACHINE/DEPTH-COMMIT.json

Each is the gate's comparison for that commit. DEPTH is the number of commits up to it.
"""

import re
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterator, Set
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from diffmimo._files import comparison_file
from diffmimo._files.access import BadInput, write
from diffmimo._files.comparison import Comparison
from diffmimo._files.text import printable
from gate import git

REMOTE = "origin"
PUSH_TRIES = 5
_HASH = re.compile(r"[0-9a-f]{40,64}")
_AUTHOR = {"NAME": "diffmimo gate", "EMAIL": "gate@diffmimo.invalid"}


def _name_of(record: Comparison) -> str:
    if not _HASH.fullmatch(record.new.commit):
        raise BadInput("these results are not those of one commit, so they cannot be kept")
    machine = re.sub(r"\W+", "-", (record.label or record.machine).lower()).strip("-")[:60]
    return f"{machine or 'machine'}/{record.new.depth:06}-{record.new.commit[:12]}.json"


class Store(ABC):
    @abstractmethod
    def keep(self, record: Comparison) -> None:
        """Stores a commit's results, in place of any earlier ones of that commit and machine."""

    @abstractmethod
    def as_folder(self) -> AbstractContextManager[Path]:
        """Gives a folder from which the stored files can be read."""

    def records(self, commits: Set[str]) -> list[Comparison]:
        """The results of these commits. A damaged file is passed over, with a warning."""
        with self.as_folder() as folder:
            found = []
            for path in files_of(commits, folder):
                try:
                    found.append(comparison_file.load(path))
                except BadInput as problem:
                    print(f"gate: warning: {printable(str(problem))}", file=sys.stderr)
        return [r for r in found if r.new.commit in commits and _HASH.fullmatch(r.base.commit)]


def files_of(commits: Set[str], folder: Path) -> list[Path]:
    prefixes = {commit[:12] for commit in commits}
    return [path for path in comparison_file.files_in(folder) if path.stem[-12:] in prefixes]


class Folder(Store):
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise BadInput(f"HISTORY: cannot make the folder {path}: {error.strerror}") from None

    def __str__(self) -> str:
        return str(self._path)

    def keep(self, record: Comparison) -> None:
        path = self._path / _name_of(record)
        path.parent.mkdir(exist_ok=True)
        write(path, comparison_file.as_json(record))

    def as_folder(self) -> AbstractContextManager[Path]:
        return nullcontext(self._path)


class Branch(Store):
    """A branch with nothing else on it, which is never checked out. Its files are those of the
    local branch together with those of the remote's, so two runners never conflict."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._local, self._remote = f"refs/heads/{name}", f"refs/remotes/{REMOTE}/{name}"
        if not git.ask("check-ref-format", "--normalize", self._local):
            raise BadInput(f"HISTORY_BRANCH: {name!r} is no name for a branch")
        if any(git.ask("merge-base", tip, "HEAD") for tip in self._tips()):
            raise BadInput(f"HISTORY_BRANCH: {name} holds the sources; name a branch of its own")

    def __str__(self) -> str:
        return f"the branch {self._name}"

    def keep(self, record: Comparison) -> None:
        old_tip, tips = git.find(self._local), self._tips()
        tree = self._tree(added={_name_of(record): comparison_file.as_json(record)})
        parents = git.run("merge-base", "--independent", *tips).split() if tips else []
        author = {
            f"GIT_{role}_{key}": value
            for role in ("AUTHOR", "COMMITTER")
            for key, value in _AUTHOR.items()
        }
        commit = git.run(
            "commit-tree",
            "--no-gpg-sign",
            *(word for parent in parents for word in ("-p", parent)),
            tree,
            stdin=f"Keep the results of {record.new.commit[:12]}\n",
            variables=author,
        )
        git.run("update-ref", self._local, commit, old_tip)

    def keep_and_push(self, record: Comparison) -> None:
        """Stores a commit's results and pushes the branch. If another runner has pushed first, it
        takes up that runner's files and tries again."""
        for tries_left in reversed(range(PUSH_TRIES)):
            git.ask("fetch", REMOTE, f"+{self._local}:{self._remote}")  # which may not exist yet
            self.keep(record)
            try:
                git.run("push", REMOTE, f"{self._local}:{self._local}")
                return
            except git.GitError:
                if not tries_left:
                    raise

    @contextmanager
    def as_folder(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory() as folder:
            if self._tips():
                git.extract(self._tree(added={}), Path(folder))
            yield Path(folder)

    def _tips(self) -> list[str]:
        return list(filter(None, map(git.find, (self._remote, self._local))))

    def _tree(self, added: dict[str, str]) -> str:
        """Makes a git tree of the branch's files, together with the `added` texts under their
        names."""
        with tempfile.TemporaryDirectory() as scratch:
            own_index = {"GIT_INDEX_FILE": f"{scratch}/index"}
            git.run("read-tree", *(self._tips() or ["--empty"]), variables=own_index)
            for name, text in added.items():
                blob = git.run("hash-object", "-w", "--stdin", stdin=text)
                entry = f"100644,{blob},{name}"
                git.run("update-index", "--add", "--cacheinfo", entry, variables=own_index)
            return git.run("write-tree", variables=own_index)
