"""python -m gate COMMAND: what tools/make/gate.mk and the workflows start.

The user's settings come as make's variables, through the environment, so that no shell reads them.
The exit status is 1 for a failed gate or a search without an answer, and 2 for anything else.
"""

import argparse
import io
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from diffmimo._files import comparison_file
from diffmimo._files.access import BadInput
from diffmimo._files.comparison import split_names
from diffmimo._files.text import printable
from gate import comment, git, store
from gate.bisection import Bisection
from gate.builds import Builds
from gate.measure import Measurer
from gate.run import Request, run_gate


def _setting(name: str, needed_as: str = "") -> str:
    value = os.environ.get(name, "").strip()
    if needed_as and not value:
        raise BadInput(f"give {name}={needed_as}")
    return value


def _path(name: str) -> Path:
    """The path in a setting. A tilde is expanded here, since sh leaves that of HISTORY=~/results
    alone."""
    return Path(_setting(name)).expanduser()


def _store() -> store.Store | None:
    folder, branch = _setting("HISTORY"), _setting("HISTORY_BRANCH")
    if folder and branch:
        raise BadInput("HISTORY and HISTORY_BRANCH say the same thing; give one of them")
    if folder:
        return store.Folder(_path("HISTORY"))
    return store.Branch(branch) if branch else None


def _own_and_passed_on(words: list[str]) -> tuple[argparse.Namespace, list[str]]:
    """Splits the options in GATE into those that concern the whole gate, and those to pass on to
    each `compare`."""
    parser = argparse.ArgumentParser(prog="GATE", allow_abbrev=False, add_help=False)
    for name in ("--json", "--markdown", "--junit"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--accept", default="")
    return parser.parse_known_args(words)


def _required_backends() -> list[str]:
    return [f"--require={name}" for name in _setting("REQUIRE").split()]


def _gate(options: argparse.Namespace, builds: Builds) -> bool:
    own, passed_on = _own_and_passed_on(options.compare_options)
    request = Request(
        base=_setting("BASE", needed_as="REVISION"),
        anchor=_setting("ANCHOR"),
        accept=split_names(f"{_setting('ACCEPT')},{own.accept}"),
        require=_required_backends(),
        label=_setting("LABEL"),
        build=options.build,
        compare_options=passed_on,
        outputs=own,
    )
    return run_gate(request, builds, _store())


def _bisect(options: argparse.Namespace, builds: Builds) -> bool:
    row = _setting("ROW", needed_as="NAME")
    good = git.resolve(_setting("GOOD", needed_as="REVISION"))
    bad = git.resolve(_setting("BAD") or "HEAD")
    if good == bad or not git.is_ancestor(good, bad):
        raise BadInput(f"GOOD, {good[:12]}, is not among the commits before {bad[:12]}")
    _, passed_on = _own_and_passed_on(options.compare_options)
    program = builds.build_this_tree(options.build, commit=None)
    measurer = Measurer(program, [*_required_backends(), *passed_on])
    return Bisection(builds, measurer, good, bad).find(row)


def _draw_history(options: argparse.Namespace, builds: Builds) -> bool:
    """Writes the page of the kept results. It leaves out commits that never became part of HEAD."""
    if not (kept := _store()):
        raise BadInput("give HISTORY=FOLDER or HISTORY_BRANCH=NAME")
    commits = set(git.run("rev-list", "HEAD", "--").split())
    with kept.as_folder() as folder, tempfile.TemporaryDirectory() as chosen:
        files = store.files_of(commits, folder)
        if not files:
            raise BadInput(f"{kept} has no results of the commits up to HEAD")
        for index, path in enumerate(files):
            shutil.copy(path, f"{chosen}/{index}-{path.name}")
        program = builds.build_this_tree(options.build, commit=None)
        page = options.build / "history.html"
        if subprocess.run([program, "report", chosen, "--out", page]).returncode:
            raise BadInput("the history could not be drawn")
    return True


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="gate")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, action in {"run": _gate, "bisect": _bisect, "history": _draw_history}.items():
        command = commands.add_parser(name)
        command.add_argument("--build", type=Path, required=True)
        command.add_argument("--make", type=shlex.split, required=True)
        command.add_argument("compare_options", nargs="*")
        command.set_defaults(action=action)
    for name in ("push", "comment"):
        commands.add_parser(name).add_argument("result", type=Path, help="a run's gate.json")
    return parser


def _dispatch(options: argparse.Namespace) -> bool:
    if options.command == "comment":
        comment.post(options.result)
        return True
    if options.command == "push":
        branch = store.Branch(_setting("HISTORY_BRANCH", needed_as="NAME"))
        branch.keep_and_push(comparison_file.load(options.result))
        return True
    folder = _path("KEPT_BUILDS") if _setting("KEPT_BUILDS") else options.build / "kept"
    builds = Builds(folder, options.make)
    succeeded: bool = options.action(options, builds)
    builds.drop_old()
    return succeeded


def main() -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an ASCII locale has no µ
    try:
        return 0 if _dispatch(_parser().parse_args()) else 1
    except (BadInput, OSError) as problem:
        print(f"gate: {printable(str(problem))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


sys.exit(main())
