"""Python and the command make the same link of the same options."""

import pickle
import shlex
import shutil

import pytest

import diffmimo as dm
from support import (
    CODEBOOKS,
    FAULTY_FILES,
    arguments_of,
    ber,
    for_rows,
    load,
    point,
    run,
    select,
    table,
    unsanitized,
)

pytestmark = unsanitized
GREEDY = {"scheme": "dsfm", "subcarriers": 32, "bandwidth": "4MHz", "order": "greedy"}
GREEDY_FLAGS = "--scheme dsfm --subcarriers 32 --bandwidth 4MHz --order greedy --snr 10"
TO_THE_CAP = {"max_bits": 6e4, "min_frame_errors": 0, "backend": "avx2"}
GREEDY_ERRORS_OF_RELEASE_1_1 = 13304  # in Python, at that cap


def keywords_of(arguments):
    """From "--tx 8 --prune" to {"tx": "8", "prune": True}."""
    options = (shlex.split(option) for option in f" {arguments}".split(" --")[1:])
    return {name.replace("-", "_"): value[0] if value else True for name, *value in options}


@pytest.mark.filterwarnings("ignore::diffmimo.DiffmimoWarning")  # some have a short prefix
@for_rows(table("pinned.csv"))
def test_every_pinned_link_has_the_command_s_counts(row):
    options = keywords_of(arguments_of(row))
    snr_db, seed = float(options.pop("snr")), int(options.pop("seed", 1))
    method, rng = options.pop("method", None), options.pop("rng", None)
    curve = dm.Link(**options).ber(snr_db, seed=seed, method=method, rng=rng)
    expected = ber(arguments_of(row))
    assert curve.link == expected["link"]
    for key in ("ber", "trials") if method else ("frames", "frame_errors", "bit_errors"):
        assert getattr(curve, key).tolist() == [expected["points"][0][key]]


def test_a_greedy_order_follows_the_seed_unless_it_has_its_own():
    cases = [({}, 5, "--seed 5"), ({"order_seed": 0}, 5, "--seed 5 --order-seed 0")]
    cases.append(({"order_seed": 5}, 1, "--order-seed 5"))
    orders = []
    for options, seed, flags in cases:
        curve = pickle.loads(pickle.dumps(dm.Link(**GREEDY, **options))).ber(10, seed=seed)
        assert curve.bit_errors[0] == point(f"{GREEDY_FLAGS} {flags}")["bit_errors"]
        orders.append(curve.link["order_subcarriers"])
    assert orders[0] == orders[2] != orders[1]


def test_a_greedy_checkpoint_and_pickle_of_release_1_1_keep_their_order():
    select("avx2")
    for name in ("python.json", "command.json"):
        shutil.copy(FAULTY_FILES / "greedy.json", name)
    resumed = dm.Link(**GREEDY).ber(10, json="python.json", resume=True, **TO_THE_CAP)
    link = pickle.loads((FAULTY_FILES / "greedy-link.pickle").read_bytes())
    twice_pickled = pickle.loads(pickle.dumps(link))
    for curve in (resumed, link.ber(10, **TO_THE_CAP), twice_pickled.ber(10, **TO_THE_CAP)):
        assert curve.bit_errors.tolist() == [GREEDY_ERRORS_OF_RELEASE_1_1]
    run(f"ber {GREEDY_FLAGS} --order-seed 0 --json command.json --resume")


def test_rounded_words_are_one_link_as_a_file_and_as_a_code():
    file = CODEBOOKS / "four-decimals.npy"
    run(f"ber --scheme unitary --codebook {file} --snr 10 --max-bits 1e4 --json run.json")
    code = dm.Code.load(file)
    for codebook in (code, pickle.loads(pickle.dumps(code))):
        curve = dm.Link(scheme="unitary", codebook=codebook).ber(10, json="run.json", resume=True)
        assert (
            curve.bit_errors[0]
            == point(f"--scheme unitary --codebook {file} --snr 10")["bit_errors"]
        )


def test_a_checkpoint_that_release_1_1_made_of_such_a_code_resumes():
    shutil.copy(FAULTY_FILES / "polished-code.json", "run.json")
    link = dm.Link(scheme="unitary", codebook=dm.Code.load(CODEBOOKS / "four-decimals.npy"))
    before = load("run.json")["points"][0]["bits"]
    curve = link.ber(10, json="run.json", resume=True, max_bits=6e4, min_frame_errors=0)
    assert curve.bits[0] > before and curve.link == link.description
