"""The files that are installed beside the program. .ci/run tests the installation itself."""

import re
from pathlib import Path

import pytest

from support import BUILD, ROOT, execute, run, unsanitized

HEADERS = sorted((ROOT / "include" / "diffmimo").iterdir())
COMMANDS = re.findall(r"^  ([a-z]+(?: [a-z]+)?)  ", run("--help").stdout, re.M)


def symbols(*arguments):
    lines = execute(["nm", "--defined-only", "--extern-only", *arguments]).stdout.splitlines()
    return {line.split()[2] for line in lines if len(line.split()) == 3}


@unsanitized
def test_the_libraries_export_only_their_own_names():
    declared = set(
        re.findall(r"^DM_API .*?(dm_\w+)\(", "".join(map(Path.read_text, HEADERS)), re.M)
    )
    assert symbols("-D", BUILD / "lib" / "libdiffmimo.so") == declared
    assert all(name.startswith("dm_") for name in symbols(BUILD / "lib" / "libdiffmimo.a"))
    dynamic = execute(["readelf", "-d", BUILD / "lib" / "libdiffmimo.so"]).stdout
    assert "soname: [libdiffmimo.so.1]" in dynamic and not re.search("cuda|mpi|fftw", dynamic)


@unsanitized
def test_the_library_neither_prints_nor_exits_nor_keeps_state():
    listing = execute(["nm", "--format=sysv", BUILD / "lib" / "libdiffmimo.a"]).stdout
    assert not re.search(r"^(f?printf|f?puts|perror|_?exit|abort|stdout|stderr) ", listing, re.M)
    assert not re.search(r"OBJECT.*\|\.(bss|data|data\.rel|data\.rel\.local)$", listing, re.M)


@pytest.mark.parametrize("compiler", ["cc -x c -std=c99", "c++ -x c++ -std=c++11"])
def test_each_header_compiles_by_itself(compiler):
    flags = ["-fsyntax-only", "-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{ROOT}/include"]
    assert not execute([*compiler.split(), *flags, *HEADERS]).stderr


def options_of(name):
    return set(re.findall(r"^  (--[\w-]+)", run(f"{name} --help").stdout, re.M))


def complete(*words):
    script = run("--bash-completion").stdout
    script += 'COMP_WORDS=(diffmimo "$@") COMP_CWORD=$#; _diffmimo; echo "${COMPREPLY[@]}"'
    return set(execute(["bash", "-c", script, "bash", *words]).stdout.split())


@pytest.mark.parametrize("name", COMMANDS)
def test_completion_offers_what_help_lists(name):
    assert complete(*name.split(), "--") == options_of(name) | {"--help"}
    assert name.split()[-1] in complete(*name.split()[:-1], "")


def test_completion_knows_values():
    assert complete("ber", "--scheme", "alamouti-") == {"alamouti-st", "alamouti-sf"}


def test_the_man_page_and_the_manual_have_every_option():
    Path("diffmimo.1").write_text(run("--man-page").stdout)
    page = execute(["man", "--warnings", "-l", "diffmimo.1"], env={"LC_ALL": "C"})
    manual = (ROOT / "docs" / "command-line.md").read_text()
    assert len(COMMANDS) == 10 and not page.stderr
    for option in set().union(*map(options_of, COMMANDS)):
        assert option in page.stdout and option in manual


def test_the_manual_s_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("reports/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
