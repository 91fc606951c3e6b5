"""Where code may stand and what it may use, as docs/architecture.md lays that down."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from support import BUILD, ROOT, execute, unsanitized

pytestmark = unsanitized
FOLDERS = ["base", "io", "backend", "code", "code/labels", "channel/profile_file", "channel"]
FOLDERS += ["outer"]
FOLDERS += [
    "link/order",
    "link/frame",
    "link/chain",
    "link/payload",
    "link/scheme",
    "link",
    "results",
    "sim/sampling",
    "sim/caveats",
    "sim",
    "api",
]
MOST_SOURCES = 14
CORE = ROOT / "core"


def module(path):
    """The name that a source of core shares with its header."""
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


def test_tools_has_no_loose_files():
    assert [path.name for path in (ROOT / "tools").iterdir() if path.is_file()] == []


@pytest.mark.parametrize("name", ["ber", "design_code", "design_order", "merge"])
def test_a_command_is_a_client_of_the_public_api(name):
    def symbols(*arguments):
        return set(re.findall(r"\b(dm_\w+)$", execute(["nm", *arguments]).stdout, re.M))

    command = BUILD / "obj" / "tools" / "cli" / f"{name}.o"
    headers = re.findall(r"(\S+\.h):$", command.with_suffix(".d").read_text(), re.M)
    assert "include/diffmimo/base.h" in headers
    assert [path for path in headers if not path.startswith(("include/diffmimo/", "tools/"))] == []
    used = symbols("--undefined-only", command)
    assert used and used <= symbols("-D", "--defined-only", BUILD / "lib" / "libdiffmimo.so")


def test_no_switch_on_a_code_family_has_a_default():
    """Without a default, the compiler names each switch that lacks the case of a new family."""
    folders = ("bench", "core", "include", "kernels_cpu", "kernels_cuda", "ref", "tools")
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.[ch]*")]
    switches = [
        (path.name, body)
        for path in sources
        if path.suffix in (".c", ".h", ".cpp", ".cu", ".cuh")
        for _, body in re.findall(r"^( +)switch \((.*?)^\1\}", path.read_text(), re.M | re.S)
        if "case DM_FAMILY_" in body
    ]
    assert len(switches) > 20
    assert [name for name, body in switches if "default:" in body] == []


# What each private folder of the Python package may import, besides itself. "" is the public API.
PYTHON_LAYERS = {
    "_binding": set(),
    "_files": {"_binding"},
    "": {"_binding", "_files"},
    "_machines": {"_binding", "_files"},
    "_compare": {"_binding", "_files", "_machines"},
    "_report": {"_binding", "_files", "_machines", "_compare"},
    "_cli": {"_files", "_compare", "_report"},
}
PACKAGE = ROOT / "tools" / "python" / "diffmimo"


def test_the_package_has_no_module_without_an_underscore_but_those_of_its_api():
    public = {path.stem for path in PACKAGE.iterdir() if not path.name.startswith(("_", "py."))}
    ours = {"codes", "curve", "design", "link", "link_options", "native", "progress", "signals"}
    assert public == ours | {"frames", "ldpc"}


def test_a_part_of_the_package_imports_only_the_parts_below_it():
    def layer(name):
        return name if name in PYTHON_LAYERS else ""

    for path in PACKAGE.rglob("*.py"):
        user = layer(path.relative_to(PACKAGE).with_suffix("").parts[0])
        modules = [
            node.module
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("diffmimo.")
        ]
        used = {layer(module.split(".")[1]) for module in modules}
        assert used <= PYTHON_LAYERS[user] | {user}, path
