"""The C tests of tests/unit."""

import pytest

from support import BACKENDS, BUILD, execute, select

UNIT = BUILD / "tests" / "unit"


def cases():
    for name, *each in map(str.split, sorted(execute([UNIT]).stdout.splitlines())):
        for backend in BACKENDS if each else ["generic"]:
            yield name, backend


@pytest.mark.parametrize(("name", "backend"), list(cases()))
def test_unit(name, backend):
    backend, env = select(backend)
    done = execute([UNIT, name, backend], env=env | {"LOCPATH": BUILD / "tests" / "locales"})
    assert "[  PASSED  ] 1 test(s)." in done.stderr
