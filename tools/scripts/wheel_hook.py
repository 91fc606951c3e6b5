"""Puts what `make` builds into the wheel, with the libraries that it needs."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NATIVE = "diffmimo/_native"
CUDA_MODULE = "lib/diffmimo/cuda.so"
REPAIRED = ("bin/diffmimo", "lib/libdiffmimo.so.1", "lib/diffmimo/bench", CUDA_MODULE)
# cuFFT's names are also given in full, since auditwheel before 6.2 takes no pattern.
CUFFT_NAMES = ("libcufft.so*", "libcufft.so.11", "libcufft.so.12")
# Where pip puts the cuFFT of CUDA 12 and of CUDA 13, as the module sees it from inside the package.
PIPS_CUFFT = ("$ORIGIN/../../../../nvidia/cufft/lib", "$ORIGIN/../../../../nvidia/cu13/lib")
SCRIPT = "lib/diffmimo/python/__main__.py"
INNER_BUILD = Path("build/wheel")

# What must compile and link, with which flags, and the packages that make it so.
NEEDS = (
    ("a C compiler", "#include <stdio.h>", "", "gcc and libc6-dev", "gcc"),
    ("OpenMP", "#include <omp.h>", "-fopenmp", "libomp-dev for Clang", "libomp-devel"),
    (
        "json-c",
        "#include <json-c/json.h>",
        "$(pkg-config --cflags --libs json-c || echo -ljson-c)",
        "libjson-c-dev",
        "json-c-devel",
    ),
)


def _refuse(what: str, debian: str, fedora: str) -> None:
    sys.exit(
        f"diffmimo needs {what} to build: install {debian} (Debian, Ubuntu) or {fedora} (Fedora)"
    )


def _check_tools(folder: Path) -> None:
    for what, include, flags, debian, fedora in NEEDS:
        command = (
            f"${{CC:-cc}} $CPPFLAGS -x c - -o {shlex.quote(str(folder / 'probe'))} $LDFLAGS {flags}"
        )
        source = f"{include}\nint main(void) {{ return 0; }}\n"
        if subprocess.run(
            command, shell=True, input=source, text=True, capture_output=True
        ).returncode:
            _refuse(what, debian, fedora)
    if not shutil.which("make"):
        _refuse("GNU Make", "make", "make")


def _make(root: str, *variables: str) -> None:
    jobs = f"-j{len(os.sched_getaffinity(0))}"
    subprocess.run(["make", "-C", root, jobs, *variables, "all"], check=True)


def _build_folder(root: str, temporary: Path) -> Path:
    """The folder to build in. Make cannot take a path with a space or the like. If the temporary
    folder has such a path, a folder inside the source is used, by its relative path."""
    if re.fullmatch(r"[\w./+-]+", str(temporary)):
        return temporary / "build"
    shutil.rmtree(Path(root, INNER_BUILD), ignore_errors=True)
    return INNER_BUILD


def _pack(build: Path, wheel: Path, tag: str) -> None:
    """Packs the binaries into the smallest archive that auditwheel accepts as a wheel."""
    with zipfile.ZipFile(wheel, "w") as archive:
        for name in filter(lambda name: (build / name).exists(), REPAIRED):
            archive.write(build / name, f"{NATIVE}/{name}")
        about = "diffmimo-0.dist-info"
        archive.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\nName: diffmimo\nVersion: 0\n")
        archive.writestr(
            f"{about}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {tag}\n"
        )
        archive.writestr(f"{about}/RECORD", "".join(f"{name},,\n" for name in archive.namelist()))


def _with_build_tools() -> dict[str, str]:
    """The environment in which the programs that pip has installed for this build are found."""
    path = os.pathsep.join([os.environ.get("PATH", ""), sysconfig.get_path("scripts")])
    return os.environ | {"PATH": path}


def _auditwheel(*arguments: str | Path, **options: Any) -> "subprocess.CompletedProcess[str]":
    command = [sys.executable, "-m", "auditwheel", *arguments]
    return subprocess.run(command, env=_with_build_tools(), text=True, **options)


def _look_for_pips_cufft(module: Path) -> None:
    """Makes the CUDA module look for cuFFT among the packages beside ours first, and then where it
    did before. This follows auditwheel, which may drop a folder that is outside of the wheel."""
    patchelf = shutil.which("patchelf", path=_with_build_tools()["PATH"])
    if not patchelf:
        print("warning: without patchelf, this wheel will not find pip's cuFFT", file=sys.stderr)
        return
    before = subprocess.check_output([patchelf, "--print-rpath", module], text=True).strip()
    folders = ":".join(filter(None, [*PIPS_CUFFT, before]))
    subprocess.run([patchelf, "--set-rpath", folders, module], check=True)


def _platform_options(wheel: Path) -> list[str]:
    """The options that name the wheel's platform. Before version 6.4, auditwheel aims at the oldest
    platform unless it is given another."""
    shown = _auditwheel("show", wheel, capture_output=True).stdout
    fitting = re.findall(r'"(manylinux_\w+)"', shown)
    return ["--plat", fitting[0]] if fitting else []


def _repair(build: Path, folder: Path) -> Path:
    """Makes a wheel of the binaries and the libraries that they need. cuFFT is left out, since it
    comes with the CUDA toolkit, or from pip."""
    tag = f"py3-none-{sysconfig.get_platform().replace('-', '_')}"
    plain = folder / f"diffmimo-0-{tag}.whl"
    _pack(build, plain, tag)
    repair = ["repair", *(f"--exclude={name}" for name in CUFFT_NAMES), f"-w{folder / 'repaired'}"]
    done = _auditwheel(*repair, plain)
    if done.returncode:
        done = _auditwheel(*repair, *_platform_options(plain), plain)
    if done.returncode:
        print(
            "warning: auditwheel failed, so this wheel needs this machine's libraries",
            file=sys.stderr,
        )
        return plain
    return next((folder / "repaired").glob("*.whl"))


class MakeHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        folder = Path(self._folder.name)
        if self.target_name == "sdist":
            self._add_commit(folder, build_data)
            return
        _check_tools(folder)
        if version == "editable":  # whose package finds the checkout's own build
            _make(self.root)
            return
        build = _build_folder(self.root, folder)
        _make(self.root, f"BUILD={build}", "MPI=0")
        build = Path(self.root, build)
        wheel = _repair(build, folder)
        with zipfile.ZipFile(wheel) as archive:
            for name in (
                name for name in archive.namelist() if ".dist-info/" not in name and name[-1] != "/"
            ):
                file = archive.extract(name, folder / "files")
                os.chmod(file, 0o755)
                if name == f"{NATIVE}/{CUDA_MODULE}":
                    _look_for_pips_cufft(Path(file))
                build_data["force_include"][file] = name
        build_data["force_include"][str(build / SCRIPT)] = f"{NATIVE}/{SCRIPT}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{wheel.stem.rpartition('-')[2].partition('.')[0]}"

    def _add_commit(self, folder: Path, build_data: dict[str, Any]) -> None:
        """Records the commit in the source archive, since a build from that archive has no git
        history."""
        if (Path(self.root) / ".git").exists() and shutil.which("git"):
            describe = ["git", "-C", self.root, "describe", "--always", "--dirty", "--abbrev=12"]
            (folder / "commit").write_bytes(subprocess.run(describe, capture_output=True).stdout)
            build_data["force_include"][str(folder / "commit")] = ".commit"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
        shutil.rmtree(Path(self.root, INNER_BUILD), ignore_errors=True)
