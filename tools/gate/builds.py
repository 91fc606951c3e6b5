"""Builds of other commits. Compiling is most of a gate's time, so they are kept between runs."""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from diffmimo._files.access import BadInput
from gate import git

SPARE_BUILDS = 8  # the builds that are kept besides those of the present run
_KEPT_NAME = re.compile(r"[0-9a-f]{40,64}-[0-9a-f]{12}")
# The variables that change what is compiled. Make puts those of its command line here too.
_SETTINGS = (
    *("CC", "CXX", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS", "SANITIZE", "PKG_CONFIG_PATH"),
    *("BENCH", "CUDA", "CUDA_ARCHS", "CUDA_HOME", "CUDAHOSTCXX", "NVCC", "NVCCFLAGS"),
)
_COMPILERS = {"CC": "cc", "CXX": "g++", "NVCC": shutil.which("nvcc") or "/usr/local/cuda/bin/nvcc"}
_LIBRARIES = ("benchmark", "hwloc", "json-c")


def _output_of(command: Sequence[str]) -> str:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace").stdout
    except OSError:
        return ""


class Builds:
    def __init__(self, folder: Path, make: Sequence[str]) -> None:
        """`make` is the command with its options, to which a folder and a target are added."""
        self._folder, self._make = folder, make
        self._used: set[Path] = set()

    def build_this_tree(self, build: Path, commit: str | None) -> Path:
        """Builds the checkout, and returns its program. If the tree is a clean `commit` and is
        built from scratch, the build is kept to be a later run's base."""
        # Make does not notice a new compiler, so only a build from nothing is sure to be current.
        is_fresh = not any((build / part).exists() for part in ("bin", "obj/flags"))
        self._run_make("this tree", "all")
        if commit and is_fresh and not self._place_of(commit).exists():
            self._keep(build, commit)
        return build / "bin" / "diffmimo"

    def program_of(self, commit: str) -> Path:
        place = self._place_of(commit)
        if place.exists():
            if place not in self._used:
                print(f"gate: the build of {commit[:12]} was kept", file=sys.stderr)
            place.touch()
        else:
            print(f"gate: building {commit[:12]}", file=sys.stderr)
            with tempfile.TemporaryDirectory(prefix="diffmimo-") as tree:
                git.extract(commit, Path(tree))
                Path(tree, ".commit").write_text(f"{commit[:12]}\n")
                self._run_make(commit[:12], "-C", tree, "BUILD=build", "all")
                self._keep(Path(tree, "build"), commit)
        self._used.add(place)
        return place / "bin" / "diffmimo"

    def drop_old(self) -> None:
        """Removes the builds that have gone unused for longest, and nothing else in the folder."""
        kept = [path for path in self._folder.glob("*") if _KEPT_NAME.fullmatch(path.name)]
        spare = sorted(set(kept) - self._used, key=lambda path: path.stat().st_mtime, reverse=True)
        for path in spare[SPARE_BUILDS:]:
            shutil.rmtree(path, ignore_errors=True)

    @cached_property
    def _toolchain(self) -> str:
        """A hash of everything but the commit that a build depends on."""
        facts = [word for word in self._make[1:] if not word.startswith("-j")]
        facts += [f"{name}={os.environ.get(name)}" for name in _SETTINGS]
        for variable, default in _COMPILERS.items():
            compiler = shlex.split(os.environ.get(variable) or default)
            facts.append(_output_of([*compiler, "--version"]))
        facts += [_output_of(["pkg-config", "--modversion", name]) for name in _LIBRARIES]
        facts.append(os.uname().machine)
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]

    def _place_of(self, commit: str) -> Path:
        return self._folder / f"{commit}-{self._toolchain}"

    def _run_make(self, what: str, *arguments: str) -> None:
        # The pipe that parallel makes share does not reach through this process.
        flags = re.sub(r"--jobserver-\S+", "", os.environ.get("MAKEFLAGS", ""))
        done = subprocess.run(
            [*self._make, *arguments], stdout=sys.stderr, env=os.environ | {"MAKEFLAGS": flags}
        )
        if done.returncode:
            raise BadInput(f"{what} does not build")

    def _keep(self, build: Path, commit: str) -> None:
        """Copies the files that are needed to run a build into the kept builds. The copy appears
        whole or not at all, however this run ends."""
        if not (build / "bin" / "diffmimo").exists():
            raise BadInput(f"the build of {commit[:12]} has no bin/diffmimo")
        self._folder.mkdir(parents=True, exist_ok=True)
        place = self._place_of(commit)
        unused = shutil.ignore_patterns("*.a", "libdiffmimo.so*")
        with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            copy = Path(scratch, "build")
            for part in (part for part in ("bin", "lib") if (build / part).exists()):
                shutil.copytree(build / part, copy / part, symlinks=True, ignore=unused)
            try:
                copy.rename(place)
            except OSError:
                if not place.exists():  # or else another run has just kept the same build
                    raise
        self._used.add(place)
