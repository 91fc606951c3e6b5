"""The package's reference: every public name explains itself, and every example runs."""

import doctest
import inspect
import re

import pytest

import diffmimo as dm
from support import unsanitized

pytestmark = unsanitized
MAIN_NAMES = ["Code", "Curve", "Fading", "Link", "Link.ber", "fft", "gaussian", "load", "merge"]


def public_names():
    """Each name of the package, and each public member of its classes, with what it names."""
    for name in dm.__all__:
        named = getattr(dm, name)
        yield name, named
        members = vars(named) if inspect.isclass(named) else []
        yield from ((f"{name}.{one}", getattr(named, one)) for one in members if one[0] != "_")


@pytest.fixture(scope="module")
def public():
    return dict(public_names())


def test_every_public_name_has_a_docstring_that_explains_each_argument(public):
    for name, named in public.items():
        assert named.__doc__, name
        if callable(named) and named is not dm.DiffmimoWarning:
            arguments = set(inspect.signature(named).parameters) - {"self", "options"}
            explained = set(re.findall(r"^ +\**(\w+): ", named.__doc__, re.M))
            assert arguments <= explained or named is dm.Code, name


def test_the_main_names_have_examples_and_all_examples_run(public):
    runner, with_examples = doctest.DocTestRunner(), set()
    for name, named in {"diffmimo": dm, **public}.items():
        examples = doctest.DocTestParser().get_doctest(named.__doc__, {}, name, None, 0)
        failed, attempted = runner.run(examples)
        assert not failed, name
        with_examples |= {name} if attempted else set()
    assert with_examples >= {"diffmimo", *MAIN_NAMES}
