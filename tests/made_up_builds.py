"""Scripts that stand in for builds of diffmimo, and a repository whose commits build to them."""

import json
import shlex
import sys
from pathlib import Path

from support import PROGRAM, ROOT, execute, load

HANG = "sleep 600"
SCRIPT = """#!/bin/sh
case $1 in
compare | report) exec {program} "$@" ;;
info) echo '{info}'; exit ;;
check) {check}; exit ;;
esac
printf '%s\\n' {names} ''
checked=
while read -r name _; do
    case $name in
    checked) checked=1; echo 0 ;;
{cases}
    *) echo error there is no such row ;;
    esac
done
"""


def script(rows, commit="unknown", check="true"):
    """`rows` has each row's microseconds, or else the shell command that answers for the row."""
    answers = {n: a if isinstance(a, str) else f"echo {a * 1e-6}" for n, a in rows.items()}
    cases = "\n".join(f"    {shlex.quote(name)}) {answer} ;;" for name, answer in answers.items())
    info = json.dumps({"build": {"commit": commit}, "hardware": {"cpu": "Chip", "cores": 4}})
    names = shlex.join(rows)
    return SCRIPT.format(
        program=shlex.quote(str(PROGRAM)), info=info, check=check, names=names, cases=cases
    )


def made_up_build(path, rows, **options):
    Path(path).write_text(script(rows, **options))
    Path(path).chmod(0o755)
    return path


def git(*arguments, **options):
    identity = ["-c", "user.name=t", "-c", "user.email=t@invalid", "-c", "commit.gpgsign=false"]
    return execute(["git", *identity, *arguments], **options).stdout.strip()


MAKEFILE = f"""BUILD ?= build
PYTHON := {sys.executable}
include {ROOT}/tools/make/gate.mk
setup:
all:
\t@test ! -e broken
\t@git log -1 --format=%h > /dev/null 2>&1 || cat .commit >> $(COMPILED)
\t@mkdir -p $(BUILD)/bin && install -m 755 program $(BUILD)/bin/diffmimo
"""


class Project:
    """A repository in the current folder, with the real gate and a made-up program."""

    def __init__(self, rows):
        git("init", "-q", "-b", "main", ".")
        Path("Makefile").write_text(MAKEFILE)
        Path(".gitignore").write_text("/build*\n/history\n")
        self.rows, self._log = {}, Path("build-log").resolve()
        self._log.touch()
        self.first = self.commit("Begin", rows)

    def commit(self, message, changes=None, **options):
        self.rows |= changes or {}
        Path("program").write_text(script(self.rows, **options))
        git("add", "-A")
        git("commit", "-q", "--allow-empty", "-m", message)
        return git("rev-parse", "HEAD")

    def make(self, target, *variables, status=0, **environment):
        outside = dict.fromkeys(["MAKEFLAGS", "MAKELEVEL", "GITHUB_STEP_SUMMARY"], "")
        command = ["make", target, "BUILD=build", f"COMPILED={self._log}", *variables]
        return execute(command, status, outside | environment)

    def gate(self, *variables, passes=True, **environment):
        """The gate's result file."""
        self.make("gate", *variables, status=0 if passes else 2, **environment)
        result = load("build/gate.json")
        assert result["passed"] == passes
        return result

    @property
    def compiled(self):
        """The other commits that were built, in order, by their first twelve digits."""
        return self._log.read_text().split()


def verdicts_of(comparison):
    return {row["name"]: row["verdict"] for row in comparison["rows"]}
