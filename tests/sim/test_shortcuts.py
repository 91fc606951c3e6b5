"""Every shortcut either refuses a link option, or gives what counting in stages gives.

The shortcuts are importance sampling, the union bound, the fused links and the report's closed
forms. Each option of the schema needs an example here that moves the BER, so that a shortcut which
accepts the option and ignores it cannot pass.
"""

import math
import re
from functools import cache

import pytest

from diffmimo._binding.library import in_python_terms
from diffmimo._report.closed_forms import closed_form
from diffmimo.link_options import schema
from support import (
    CODEBOOKS,
    CPU_ONLY,
    DATA,
    assert_agrees,
    ber,
    counts,
    rate_of,
    run,
    standard_error,
    strict_json,
    unsanitized,
)

pytestmark = unsanitized
FLAT = "--scheme alamouti --rx 2 --snr 6"
MOVING = f"{FLAT} --speed 30 --carrier 2GHz --symbol-time 100us"
OFDM = "--scheme dsfm --subcarriers 32 --snr 12"
WIDE = f"{OFDM} --bandwidth 2MHz"
UNITARY = f"--scheme unitary --codebook {CODEBOOKS}/random-3x3-32.npy --snr 8"

# A link, and the options that change it. The first of those is the one that the example is for. An
# option that is given twice takes its later value.
EXAMPLES = [
    ("--snr 6", "--scheme alamouti"),
    ("--snr 6", "--scheme cyclic"),
    ("--snr 6", "--scheme dpsk"),
    ("--snr 6", "--scheme dsfm --subcarriers 32"),
    ("--snr 6", "--scheme alamouti-st"),
    ("--snr 6", "--scheme alamouti-sf"),
    ("--snr 8", UNITARY),
    ("--scheme alamouti --snr 6", "--scheme weyl"),
    ("--rx 2 --snr 6", "--tx 4"),
    (FLAT, "--rx 1"),
    (FLAT, "--rate 2"),
    (OFDM, "--code 16:1,1,1,3"),
    (f"{FLAT} --coherence 4", "--channel step"),
    (f"{FLAT} --coherence 4 --channel step", "--channel sinc"),
    (FLAT, "--channel clarke --doppler 0.05"),
    (FLAT, "--coherence 6"),
    (FLAT, "--half-width 1"),
    (OFDM, "--profile uniform:1"),
    (OFDM, "--subcarriers 16"),
    (WIDE, "--fft 256"),
    ("--scheme alamouti-st --speed 50 --carrier 60GHz --snr 15", "--cp 48"),
    (OFDM, "--bandwidth 4MHz"),
    (f"{OFDM} --cp 0 --snr 20", "--domain time"),
    (f"{OFDM} --cp 0 --snr 20 --domain time", "--domain freq"),
    (FLAT, "--doppler 0.05"),
    (MOVING, "--speed 90"),
    (MOVING, "--carrier 6GHz"),
    (MOVING, "--symbol-time 300us"),
    (OFDM, "--gamma 1"),
    (OFDM, "--order block"),
    (f"{OFDM} --bandwidth 20MHz --snr 20", "--prune"),
    (FLAT, "--coherent"),
    (f"{FLAT} --channel step", "--window 8"),
    (UNITARY, f"--codebook {CODEBOOKS}/random-4x4-256.npy"),
    (f"{OFDM} --profile tdl-a --delay-spread 10ns", "--delay-spread 1us"),
    (FLAT, "--k-factor 3"),
    (f"{FLAT} --k-factor 3 --doppler 0.04", "--los-doppler 0"),
    (FLAT, "--tx-correlation 0.95"),
    (FLAT, "--rx-correlation 0.95"),
    (FLAT, "--correlation high"),
    (f"{WIDE} --order greedy", "--order-seed 2"),
    (FLAT, "--channel awgn"),
    (f"{FLAT} --doppler 0.1 --coherent", "--fading symbol"),
    (FLAT, "--frequency-offset 0.04"),
    (FLAT, "--phase-noise 0.3"),
    (FLAT, f"--gains {DATA}/gains-2x2.npy"),
    (FLAT, "--pilots 4"),
    (FLAT, "--errors words"),
    (FLAT, "--information"),
    (FLAT, "--ldpc nr:160,200"),
    (FLAT, "--span 3 --ldpc nr:160,200"),
    (FLAT, "--iterations 1 --ldpc nr:160,200"),
]
# The options whose choices are different models, so that each choice needs an example.
WITH_MODELS = ["--scheme", "--channel", "--domain"]
# Links that have a closed form, to which each example's options are added.
WITH_CLOSED_FORMS = [
    "--scheme dpsk --channel step",
    "--scheme dpsk --doppler 0.03",
    "--scheme dpsk --profile tu6 --subcarriers 32 --cp 0 --bandwidth 1MHz",
    "--scheme cyclic --code 2:1,1 --rx 2 --channel step",
]
COUNTED = "--form staged --min-frame-errors 3000"

for_examples = pytest.mark.parametrize(
    ("link", "change"), EXAMPLES, ids=[" ".join(change.split()[:2])[:24] for _, change in EXAMPLES]
)


@cache
def counted(arguments):
    return ber(f"{arguments} {COUNTED}")["points"][0]


def result_or_refusal(arguments):
    """A run's file and no message, or else no file and the message with which it was refused."""
    done = run(f"ber {arguments} --json -", status=None, env=CPU_ONLY)
    assert done.returncode in (0, 2), done.stderr
    return (None, done.stderr) if done.returncode else (strict_json(done.stdout), None)


def test_every_option_and_every_model_has_an_example():
    exemplified = {in_python_terms(change.split()[0].encode()) for _, change in EXAMPLES}
    assert exemplified == set(schema())
    for option in WITH_MODELS:
        message = run(f"ber {option} ?", status=2).stderr
        choices = re.findall(r"[\w-]+", message.rpartition(" one of ")[2].replace(" or ", " "))
        given = {change.split()[1] for _, change in EXAMPLES if change.split()[0] == option}
        assert given == set(choices)


@for_examples
def test_sampling_and_the_bound_follow_the_option_or_refuse_it(link, change):
    without, staged = counted(link), counted(f"{link} {change}")
    option = "--ldpc" if "--ldpc" in change else change.split()[0]

    result, refusal = result_or_refusal(f"{link} {change} --method importance --precision 3%")
    if refusal:
        assert option in refusal
        automatic = ber(f"{link} {change} {COUNTED} --method auto --precision 0.1%")
        assert automatic["points"][0]["method"] == "count"
    else:
        (sampled,) = result["points"]
        assert_agrees(sampled, rate_of(staged), standard_error(staged))
        tolerance = 4 * math.hypot(standard_error(sampled), standard_error(staged))
        assert abs(without["ber"] - rate_of(staged)) > tolerance, (
            "the example moves the BER too little"
        )

    bounded = "--union-bound --max-bits 1"
    result, refusal = result_or_refusal(f"{link} {change} {bounded}")
    if refusal:
        assert option in refusal
    else:
        bound = result["points"][0]["union_bound"]
        assert bound >= rate_of(staged) - 4 * standard_error(staged)
        other, _ = result_or_refusal(f"{link} {bounded}")
        assert not other or bound != pytest.approx(other["points"][0]["union_bound"], rel=0.01)


@pytest.mark.parametrize(("backend", "rng"), [("shim", "philox"), (None, "philox"), (None, "fast")])
@for_examples
def test_a_fused_link_follows_the_option_or_is_not_taken(link, change, backend, rng):
    short = f"{link} {change} --min-frame-errors 0 --max-bits 1e4 --snr 2 --rng {rng}"
    fused = ber(f"{short} --form fused", backend)
    if fused["hardware"]["form"] == "fused":
        assert counts(fused) == counts(ber(f"{short} --form staged", backend))
        assert fused["points"][0]["bit_errors"] > 20


@pytest.mark.parametrize("link", [FLAT, MOVING, OFDM, WIDE, "--snr 6"])
def test_the_examples_start_from_links_that_are_fused(link):
    assert ber(f"{link} --form fused --max-bits 1", "shim")["hardware"]["form"] == "fused"


@pytest.mark.parametrize("link", WITH_CLOSED_FORMS)
@pytest.mark.slow
def test_a_closed_form_follows_every_option_or_is_not_drawn(link):
    drawn = []
    for change in ["", *(change for _, change in EXAMPLES)]:
        result, _ = result_or_refusal(f"{link} --snr 8 {change} --min-frame-errors 1000")
        if formula := result and closed_form(result["link"]):
            (p,) = result["points"]
            assert_agrees(p, formula(p["snr_db"]))
            drawn.append(change)
    assert drawn[0] == "" and "--rx 1" in drawn and "--rate 2" not in drawn


def test_a_key_that_is_new_rules_the_closed_form_out():
    link = ber(f"{WITH_CLOSED_FORMS[0]} --snr 8")["link"]
    assert closed_form(link) and not closed_form(link | {"evm": 0.1})
