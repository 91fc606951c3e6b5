"""The two promises, held against the Python script and the pickles of each release."""

import pickle
import sys

import pytest

from promises import pickles
from support import DATA, ROOT, execute, load, select, unsanitized

pytestmark = unsanitized


@pytest.mark.parametrize(
    "printed", sorted(DATA.glob("release-*/*.txt")), ids=lambda path: path.parent.name
)
def test_a_script_for_a_release_prints_the_same(printed):
    select("avx2")
    script = ROOT / "tests" / "promises" / f"{printed.stem}.py"
    variables = {"PYTHONPATH": ROOT / "tools" / "python", "MPLBACKEND": "agg"}
    assert execute([sys.executable, "-B", script], env=variables).stdout == printed.read_text()


@pytest.mark.parametrize(
    "path",
    sorted(DATA.glob("release-*/pickles/*.pickle")),
    ids=lambda path: f"{path.parents[1].name}-{path.stem}",
)
def test_a_pickle_of_a_release_opens_whole_and_can_be_pickled_again(path):
    select("avx2")
    opened = pickle.loads(path.read_bytes())
    expected = load(path.with_name("facts.json"))[path.stem]
    assert pickles.facts_of(opened) == expected
    assert pickles.facts_of(pickle.loads(pickle.dumps(opened))) == expected
