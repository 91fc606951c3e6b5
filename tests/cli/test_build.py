"""Set-up and the Makefile on other people's machines, which small scripts stand in for."""

import platform
import shlex
from pathlib import Path

import pytest

from support import ROOT, execute, unsanitized

pytestmark = unsanitized
SETUP = [ROOT / "tools" / "scripts" / "setup.sh", "build"]


def machine(**programs):
    """The environment of a user who is not root, and has none of the packages."""
    usual = {"dpkg-query": "exit 1", "apt-get": 'echo "$@" >> calls', "sudo": 'exec "$@"'}
    for name, script in (usual | {"id": "echo 1000"} | programs).items():
        Path(name).write_text(f"#!/bin/sh\n{script}\n")
        Path(name).chmod(0o755)
    return {"PATH": f"{Path.cwd()}:/usr/bin:/bin", "DIFFMIMO_SETUP": "yes"}


def test_setup_says_what_is_missing_and_can_be_told_to_install_nothing():
    env = machine()
    assert "libjson-c-dev" in execute(SETUP, env=env | {"DIFFMIMO_SETUP": "no"}).stderr
    assert not Path("calls").exists()
    assert "DIFFMIMO_SETUP=no" in execute(SETUP, env=env).stderr
    assert "libjson-c-dev" in Path("calls").read_text().partition("install ")[2]


@pytest.mark.parametrize("broken", ["sudo", "apt-get"])
def test_setup_that_cannot_install_lets_the_build_try(broken):
    assert "the build goes on" in execute(SETUP, env=machine(**{broken: "exit 1"})).stderr


def test_setup_installs_no_second_mpi():
    only_mpich = {"dpkg-query": '[ "$4" = mpich ] && echo install ok installed'}
    execute(SETUP, env=machine(mpirun="echo HYDRA build details:", **only_mpich))
    calls = Path("calls").read_text()
    assert "libmpich-dev" in calls and "openmpi" not in calls


def make(*arguments, status=0, folder=ROOT, **env):
    words = ["make", "-C", folder, f"BUILD={Path.cwd()}/build", "CUDA=0", *arguments]
    return execute(words, status, {"MAKEFLAGS": "", "DIFFMIMO_SETUP": "no"} | env)


def package(name, flags):
    Path(f"{name}.pc").write_text(
        f"Name: {name}\nDescription: -\nVersion: 9\n"
        f"Cflags: -I/opt/{flags}\nLibs: -L/opt/{flags} -l{flags}\n"
    )


@pytest.mark.parametrize("mpi", ["ompi-c", "mpich"])
def test_the_build_takes_its_paths_from_pkg_config(mpi):
    for name, flags in (
        (mpi, "their-mpi"),
        ("benchmark", "their-benchmark"),
        ("hwloc", "their-hwloc"),
        ("json-c", "their-json"),
    ):
        package(name, flags)
    lines = make("-n", "V=1", PKG_CONFIG_LIBDIR=Path.cwd(), PKG_CONFIG_PATH="").stdout.splitlines()
    for source, words in [
        ("bench/whole.cpp", "-isystem /opt/their-benchmark"),
        ("diffmimo/bench", "-ltheir-benchmark -Wl,-rpath,/opt/their-benchmark"),
        ("bench/whole.cpp", "-isystem /opt/their-hwloc"),
        ("diffmimo/bench", "-ltheir-hwloc"),
        ("diffmimo/mpi.so", "-ltheir-mpi"),
        ("bin/diffmimo", "-ltheir-json"),
    ]:
        assert any(source in line and words in line for line in lines), source


def test_avx512_can_be_left_out():
    commands = make("-n", "V=1", "AVX512=0").stdout
    assert "-DDM_ISA=generic" in commands and "-DDM_ISA=avx512" not in commands
    assert "#define DM_BUILD_HAS_AVX512 0" in commands


def test_a_dry_run_writes_nothing():
    assert "obj/flags" in make("-n").stdout
    assert not Path("build").exists()


def test_the_suite_is_compiled_first_since_it_takes_longest():
    failed = make("-j2", "CC=false", "CXX=false", "BENCH=1", status=2)
    assert "/obj/bench/" in next(line for line in failed.stdout.splitlines() if "/obj/" in line)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 has immintrin.h")
def test_the_precompiled_header_is_read_and_changes_no_code():
    kernel = Path("build/obj/avx2/kernels_cpu/backend.o").resolve()
    settings = ("CC=gcc", "CFLAGS=-O2 -H")  # -H lists the headers, with a ! if precompiled
    make(kernel, *settings)
    plain = kernel.read_bytes()
    kernel.unlink()
    assert make(kernel, *settings, "PRECOMPILE=1").stderr.count("! ") == 1
    assert kernel.read_bytes() == plain


def test_a_part_that_is_left_out_is_named():
    assert "MPI is left out" in make("-n", PKG_CONFIG_LIBDIR=Path.cwd(), PKG_CONFIG_PATH="").stdout


@pytest.mark.parametrize(
    ("given", "meant"), [("~/.local", "/h/.local"), ("/a b/it's", "/a b/it's")]
)
def test_the_prefix_is_what_was_meant(given, meant):
    file = Path("build/lib/pkgconfig/diffmimo.pc").resolve()
    make(file, f"PREFIX={given}", HOME="/h")
    flags = execute(["pkg-config", "--cflags", "diffmimo"], env={"PKG_CONFIG_PATH": file.parent})
    assert shlex.split(flags.stdout) == [f"-I{meant}/include"]
    removed = shlex.split(make("-n", "uninstall", f"PREFIX={given}", HOME="/h").stdout)
    assert f"{meant}/bin/diffmimo" in removed and f"{meant}/lib/diffmimo" in removed


def test_the_gate_says_how_to_fetch_a_base_that_a_shallow_clone_lacks():
    git = ["git", "-c", "user.name=t", "-c", "user.email=t@invalid"]
    execute([*git, "init", "-q", "origin"])
    for _ in range(2):
        execute([*git, "-C", "origin", "commit", "-q", "--allow-empty", "-m", "-"])
    execute([*git, "clone", "-q", "--depth", "1", f"file://{Path.cwd()}/origin", "clone"])
    assert (
        "git fetch --unshallow"
        in make("gate", "BASE=HEAD^1", status=2, GIT_DIR=f"{Path.cwd()}/clone/.git").stderr
    )
