"""The C tests, which stand in the folders of their subjects and share tests/unit."""

import pytest

from support import BACKENDS, BUILD, SANITIZED, execute, select

UNIT = BUILD / "tests" / "unit"
SLOW = ("every_output", "the_tails")


def cases():
    for name, *each in map(str.split, sorted(execute([UNIT]).stdout.splitlines())):
        for backend in BACKENDS if each else ["generic"]:
            yield pytest.param(name, backend, marks=[pytest.mark.slow] * name.startswith(SLOW))


@pytest.mark.parametrize(("name", "backend"), list(cases()))
def test_unit(name, backend):
    backend, env = select(backend)
    if "locale" in name:  # glibc leaks a copy of LOCPATH
        env = {"LOCPATH": BUILD / "tests" / "locales", "LSAN_OPTIONS": "detect_leaks=0"}
    long = ("the_interval", "weyl_codebooks", *SLOW) + (
        ("every_fft", "streams", "fast_streams") if env else ()
    )
    if SANITIZED and name.startswith(long):
        pytest.skip("it is long arithmetic on paths that other tests take")
    done = execute([UNIT, name, backend], env=env)
    assert "[  PASSED  ] 1 test(s)." in done.stderr
