"""The folders of core use only those before them, and no files call each other in a circle."""

import re
from graphlib import TopologicalSorter

from support import BUILD, ROOT, execute, unsanitized

pytestmark = unsanitized
FOLDERS = ["base", "io", "backend", "code", "channel/profile_file", "channel", "link/order"]
FOLDERS += [
    "link/frame",
    "link/chain",
    "link/scheme",
    "link",
    "results",
    "sim/sampling",
    "sim",
    "api",
]
MOST_SOURCES = 14
CORE = ROOT / "core"


def module(path):
    """A source and its header are one."""
    return str(path.relative_to(CORE).with_suffix(""))


def includes():
    return {
        (module(path), name)
        for path in CORE.rglob("*.[ch]")
        for name in re.findall(r'#include "core/(.*)\.h"', path.read_text())
    }


def calls():
    owners, needs = {}, set()
    objects = [f"{module(path)}.o" for path in CORE.rglob("*.c")]
    listing = execute(["nm", "-gPA", *objects], cwd=BUILD / "obj" / "core").stdout
    for name, symbol, kind in re.findall(r"^(\S+)\.o: (\S+) (\w)", listing, re.M):
        if kind == "U":
            needs.add((name, symbol))
        else:
            owners[symbol] = name
    assert owners and needs
    return {(name, owners[symbol]) for name, symbol in needs if symbol in owners}


def test_a_folder_uses_only_those_before_it():
    def place(name):
        return FOLDERS.index(name.rpartition("/")[0])

    assert not [(user, used) for user, used in includes() | calls() if place(used) > place(user)]
    for folder in ("include", "ref", "kernels_cpu", "kernels_cuda"):
        assert not any('"core/' in path.read_text() for path in (ROOT / folder).rglob("*.*"))
    assert not any('"tools/' in path.read_text() for path in CORE.rglob("*.*"))


def test_no_files_form_a_circle():
    graph = TopologicalSorter()
    for user, used in includes() | calls():
        if user != used:
            graph.add(user, used)
    assert list(graph.static_order())  # a circle raises, and names its files


def test_no_folder_is_crowded():
    assert max(len(list((CORE / folder).glob("*.c"))) for folder in FOLDERS) <= MOST_SOURCES
