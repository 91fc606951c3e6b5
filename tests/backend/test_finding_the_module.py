"""The programs find the CUDA module of their own tree, with no variable to name it. The idle GPU
stands in for that module, and for NVIDIA's driver."""

import shutil
from pathlib import Path

import pytest

from support import BUILD, IDLE_GPU, PROGRAM, execute, run, unsanitized

pytestmark = unsanitized
STAND_IN = IDLE_GPU["DIFFMIMO_CUDA_MODULE"]


@pytest.fixture
def with_driver():
    """Makes a tree that has only the module, and gives the variables that supply a driver."""
    for folder in ("tree/bin", "tree/lib/diffmimo", "driver"):
        Path(folder).mkdir(parents=True)
    shutil.copy(STAND_IN, "tree/lib/diffmimo/cuda.so")
    shutil.copy(STAND_IN, "driver/libcuda.so.1")
    return {"LD_LIBRARY_PATH": Path("driver").resolve(), "DIFFMIMO_DISABLE": ""}


@pytest.mark.parametrize("command", ["bench --quick", "score"])
def test_the_suite_finds_the_module_beside_itself(with_driver, command):
    shutil.copy(PROGRAM, "tree/bin")
    shutil.copy(BUILD / "lib" / "diffmimo" / "bench", "tree/lib/diffmimo")
    words = ["tree/bin/diffmimo", *command.split(), "--backend=cuda", "--benchmark_list_tests"]
    assert "fft/cuda/" in execute(words, env=with_driver).stdout


def test_the_gate_names_the_module_to_a_release_whose_suite_does_not_find_it(with_driver):
    release = Path("tree/bin/diffmimo")
    release.write_text(f'#!/bin/sh\nexec "{PROGRAM}" "$@"\n')
    release.chmod(0o755)
    options = "--backend cuda --require cuda --filter ^copy/ --all"
    assert (
        "copy/cuda/" in run(f"compare --run {release} {release} {options}", env=with_driver).stdout
    )
