"""Python's copies of the C structs, prototypes and statuses, against the headers."""

import ctypes
import re
from pathlib import Path

import pytest

from diffmimo._binding import library, structs
from diffmimo._binding.signatures import SIGNATURES
from diffmimo._files import ber_file
from support import ROOT, execute

HEADERS = "".join(path.read_text() for path in (ROOT / "include" / "diffmimo").glob("*.h"))
DECLARATIONS = re.sub(r"/\*.*?\*/|^#.*?$", "", HEADERS, flags=re.S | re.M)
STRUCTS = {
    name: kind
    for name, kind in vars(structs).items()
    if isinstance(kind, type) and hasattr(kind, "_fields_")
}
NUMBERS = {
    "void": None,
    "bool": ctypes.c_bool,
    "char": ctypes.c_char,
    "int": ctypes.c_int,
    "dm_status": ctypes.c_int,
    "size_t": ctypes.c_size_t,
    "int32_t": ctypes.c_int32,
    "uint32_t": ctypes.c_uint32,
    "uint64_t": ctypes.c_uint64,
    "float": ctypes.c_float,
    "double": ctypes.c_double,
}


def c_name(class_name):
    return "dm" + re.sub("[A-Z]", lambda capital: "_" + capital[0].lower(), class_name)


COPIES = NUMBERS | {c_name(name): kind for name, kind in STRUCTS.items()}


def c_type(declaration):
    """The type of a declaration without its name, such as "char**" for "const char **name"."""
    words = re.sub(r"\b(const|struct)\b", "", declaration)
    return re.search(r"\w+", words)[0] + "*" * words.count("*")


def stands_for(copy, type_in_c):
    """Whether a ctypes type may stand for a C type. A struct with a copy must be named by it."""
    if not type_in_c.endswith("*"):
        return copy is COPIES[type_in_c]
    target = type_in_c[:-1]
    if copy is ctypes.c_char_p:
        return target in ("char", "void")
    if copy is ctypes.c_void_p:
        return COPIES.get(target) not in STRUCTS.values()
    return issubclass(copy, ctypes._Pointer) and stands_for(copy._type_, target)


def matches(copies, result, arguments):
    """Whether the ctypes of a result and its arguments stand for those of a C function."""
    types = [c_type(result), *(c_type(one) for one in arguments.split(",") if one != "void")]
    return len(copies) == len(types) and all(map(stands_for, copies, types))


def prototype_of(name):
    return re.search(rf"DM_API ([\w *]+?)dm_{name}\((.*?)\);", DECLARATIONS, re.S).groups()


def fields_of(struct):
    """The declaration of each field of a C struct, by the field's name and in order."""
    body = re.search(rf"\{{([^{{}}]*)\}} {struct};", DECLARATIONS)[1]
    fields = {}
    for statement in map(str.strip, body.split(";")[:-1]):
        if callback := re.search(r"\(\*(\w+)\)", statement):
            fields[callback[1]] = statement
            continue
        base, declarators = re.fullmatch(
            r"(?:const |struct )*(\w+)\s+(.*)", statement, re.S
        ).groups()
        fields |= {re.search(r"\w+", one)[0]: f"{base} {one}" for one in declarators.split(",")}
    return fields


def is_a_copy_of(copy, declaration):
    if callback := re.fullmatch(r"(.*?)\(\*\w+\)\((.*)\)", declaration, re.S):
        return matches([copy._restype_, *copy._argtypes_], *callback.groups())
    if bound := re.search(r"\[(\w+)\]", declaration):
        named = re.search(rf"\b{bound[1]} = (\d+)", DECLARATIONS)
        length = int((named or bound)[1])
        return copy._length_ == length and stands_for(copy._type_, c_type(declaration))
    return stands_for(copy, c_type(declaration))


@pytest.mark.parametrize("name", STRUCTS)
def test_a_struct_has_the_header_s_fields(name):
    copies, fields = dict(STRUCTS[name]._fields_), fields_of(c_name(name))
    assert list(copies) == list(fields)
    assert [field for field in fields if not is_a_copy_of(copies[field], fields[field])] == []


def test_the_compiler_finds_the_same_sizes_offsets_and_statuses():
    claims = [f"sizeof({c_name(name)}) == {ctypes.sizeof(kind)}" for name, kind in STRUCTS.items()]
    claims += [
        f"offsetof({c_name(name)}, {field}) == {getattr(kind, field).offset}"
        for name, kind in STRUCTS.items()
        for field, _ in kind._fields_
    ]
    statuses = ("INVALID", "NO_MEMORY", "WRITE_FAILED", "INTERRUPTED")
    claims += [f"DM_{status} == {getattr(library, status)}" for status in statuses]
    lines = [f'_Static_assert({claim}, "{claim}");' for claim in claims]
    Path("claims.c").write_text("\n".join(['#include "diffmimo/diffmimo.h"', *lines, ""]))
    assert execute(["cc", "-fsyntax-only", f"-I{ROOT / 'include'}", "claims.c"]).stderr == ""


def test_every_signature_is_the_header_s():
    assert [
        name for name, copy in SIGNATURES.items() if not matches(copy, *prototype_of(name))
    ] == []


def test_a_wrong_signature_would_be_found():
    result, *arguments = SIGNATURES["draw_gaussian"]
    in_double = [ctypes.c_double if kind is ctypes.c_float else kind for kind in arguments]
    for wrong in (in_double, arguments[1:], [*arguments[:-1], ctypes.c_void_p]):
        assert not matches([result, *wrong], *prototype_of("draw_gaussian"))


def test_the_package_makes_no_call_and_no_struct_beyond_those_copies():
    sources = {path.name: path.read_text() for path in (ROOT / "tools" / "python").rglob("*.py")}
    assert [name for name, text in sources.items() if "_fields_" in text] == ["structs.py"]
    pattern = r'(?:\bcall|\bcreate|_made_by)\(\s*"(\w+)"|\.dm_(\w+)'
    called = {"".join(found) for text in sources.values() for found in re.findall(pattern, text)}
    assert "ber_run" in called and called <= set(SIGNATURES)


def test_python_reads_every_version_of_the_ber_file_that_c_writes():
    header = (ROOT / "core" / "results" / "results.h").read_text()
    assert int(re.search(r"DM_BER_VERSION = (\d+)", header)[1]) == ber_file.VERSION
