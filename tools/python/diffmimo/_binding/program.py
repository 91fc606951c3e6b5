"""The `diffmimo` command of a wheel, which hands over to the program inside the package."""

import os
import signal
import sys
from pathlib import Path


def installed_tree() -> Path:
    """The folder that holds this package's bin and lib: that of a wheel, an installation's prefix,
    or a checkout's build."""
    package = Path(__file__).resolve().parents[1]
    trees = [package / "_native"]
    trees += [prefix for prefix in package.parents[3:4] if package.parents[1].name == "diffmimo"]
    trees += [top / os.environ.get("DIFFMIMO_BUILD", "build") for top in package.parents[2:3]]
    for tree in trees:
        if (tree / "lib" / "libdiffmimo.so.1").exists():
            return tree
    raise ImportError("diffmimo's library is not built: run `pip install .` or `make`")


def main() -> None:
    """Replaces this process by the C program, and tells the program to run `compare` and `report`
    with this same Python."""
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    program = installed_tree() / "bin" / "diffmimo"
    os.execve(
        program, ["diffmimo", *sys.argv[1:]], os.environ | {"DIFFMIMO_PYTHON": sys.executable}
    )
