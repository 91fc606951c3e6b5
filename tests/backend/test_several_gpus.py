"""Runs and searches on several of the shim's GPUs at once."""

import re
import sys

import pytest

from support import BUILD, ROOT, counts, execute, load, refused, run, select, unsanitized

LINK = "--scheme alamouti --coherence 20 --snr 3,9"
TO_THE_CAP = f"{LINK} --min-frame-errors 0 --max-bits 2e5 --form fused"
SEARCH = "design code --tx 5 --size 128"


@pytest.fixture
def three():
    return select("shim")[1] | {"CUDA_HOST_DEVICES": 3}


def result(line, env):
    """The result file of a command, and what the command has said on standard error."""
    said = run(f"{line} --json r.json --overwrite", env=env).stderr
    return load("r.json"), said


def of_gpus(document, key):
    return [gpu[key] for gpu in document["hardware"]["gpus"]]


@pytest.mark.parametrize(
    "arguments",
    [
        TO_THE_CAP,
        f"{LINK} --min-frame-errors 700 --form staged --rng fast",
        f"{LINK} --max-bits 1e5 --shard 1/3",
        f"{LINK} --method importance --precision 0.1 --union-bound --backend cuda",
        f"{LINK},40,5 --method auto --precision 0.1",
    ],
)
@pytest.mark.slow
def test_several_gpus_count_as_one_does(three, arguments):
    one, _ = result(f"ber {arguments} --device 1", three)
    assert of_gpus(one, "device") == [1]
    for listed, devices in (("all", [0, 1, 2]), ("2,0", [2, 0])):
        several, _ = result(f"ber {arguments} --device {listed}", three)
        assert counts(several) == counts(one)
        assert of_gpus(several, "device") == devices and several["hardware"]["ranks"] == 1
        assert of_gpus(several, "name") == [f"CPU emulation {n}, not a GPU" for n in devices]


def test_the_heading_and_info_show_the_gpus(three):
    assert "; cuda, 3 GPUs, fused; " in run(f"ber {TO_THE_CAP} --device all", env=three).stdout
    listed = re.findall(r"--device (\d) +CPU emulation", run("info --device all", env=three).stdout)
    assert listed == ["0", "1", "2"]
    checked = run("check --backend cuda --device 2,1 --filter ^copy/", env=three).stdout
    assert re.findall(r"emulation (\d)", checked) == ["2", "1"] and "2 passed" in checked


def test_a_slower_gpu_takes_less(three):
    """Launches do nothing here, so the slow GPU's waits are all that takes time."""
    env = three | {"CUDA_HOST_SLOW": 1, "CUDA_HOST_DRY": 1}
    document, _ = result(f"ber {LINK} --max-bits 1e10 --form fused --device all", env)
    first, slow, last = of_gpus(document, "frames")
    assert 0 < slow < min(first, last) / 2


@pytest.mark.parametrize("launch", [1, 2, 3])
def test_a_gpu_that_fails_is_named_and_the_others_finish_its_tickets(three, launch):
    """A GPU's first launch is the one that opens it."""
    expected, _ = result(f"ber {TO_THE_CAP}", three)
    document, said = result(
        f"ber {TO_THE_CAP} --device all", three | {"CUDA_HOST_DIES": f"0:{launch}"}
    )
    assert counts(document) == counts(expected) and document["complete"]
    assert len(re.findall(r"warning: GPU 0 .*illegal memory access", said)) == 1
    if launch == 1:
        assert of_gpus(document, "device") == [1, 2]
    else:
        assert of_gpus(document, "failed") == [True, False, False]
        assert "illegal memory access" in document["hardware"]["gpus"][0]["failure"]


def test_a_gpu_that_fails_in_the_trial_of_the_forms_is_left_out(three):
    line = f"ber {LINK} --max-bits 2e4 --device 0,1"
    document, said = result(line, three | {"CUDA_HOST_DIES": "0:3"})
    assert of_gpus(document, "device") == [1] and "GPU 0 (CPU emulation 0" in said


def test_a_run_whose_gpus_all_fail_keeps_its_counts_and_resumes(three):
    expected, _ = result(f"ber {TO_THE_CAP}", three)
    line = f"ber {TO_THE_CAP} --device 0,2 --json cut.json"
    said = run(line, 1, three | {"CUDA_HOST_DIES": "0:4,2:4"}).stderr
    assert "GPU 0" in said and "GPU 2" in said and "the last that was left" in said
    assert of_gpus(load("cut.json"), "failed") == [True, True]
    run(f"{line} --resume", env=three)
    assert counts(load("cut.json")) == counts(expected)


@pytest.mark.parametrize("trouble", [{}, {"CUDA_HOST_DIES": "1:3"}, {"CUDA_HOST_BUSY": 1}])
def test_several_gpus_find_the_code_that_one_does(three, trouble):
    one, _ = result(SEARCH, three)
    several, said = result(f"{SEARCH} --device all", three | trouble)
    assert several["proven"] and several["code"] == one["code"]
    assert ("warning: GPU 1" in said) == bool(trouble)
    working = [gpu["device"] for gpu in several["hardware"]["gpus"] if not gpu["failed"]]
    assert working == ([0, 2] if trouble else [0, 1, 2])


def test_a_search_fails_with_its_last_gpu(three):
    env = three | {"CUDA_HOST_DIES": "0:2,1:2"}
    assert "illegal memory access" in run(f"{SEARCH} --device 0,1", 1, env).stderr


@pytest.mark.parametrize("command", [f"ber {TO_THE_CAP}", SEARCH])
def test_a_list_that_cannot_be_meant_is_refused(three, command):
    for listed in ("0,", ",1", "0;1", "-1", "0.5", "0-2", "all,1", "1024", "''"):
        refused(f"{command} --device {listed}", "--device takes", env=three)
    refused(f"{command} --device 1,2,1", "GPU 1 twice", env=three)
    refused(f"{command} --device 0,3", "--device 3 does not exist", env=three)
    refused(f"{command} --device {','.join(map(str, range(65)))}", "limit of 64", env=three)


def test_all_gpus_of_a_machine_without_any_are_its_cpu(three):
    none = three | {"CUDA_HOST_DEVICES": 0}
    document, said = result(f"ber {TO_THE_CAP} --device all", none)
    assert document["hardware"]["backend"] != "cuda" and "this machine has no GPU" in said
    refused(f"ber {TO_THE_CAP} --device all --backend cuda", "no GPU", env=none)
    refused(f"ber {TO_THE_CAP} --device 0,1", "no GPU", env=none)
    assert "no effect" in result(f"ber {TO_THE_CAP} --device all --backend generic", three)[1]


@unsanitized
def test_python_takes_several_gpus_and_warns_of_one_that_fails(three):
    script = """
import json, numpy, pytest, diffmimo as dm
def ber(device):
    curve = dm.Link(scheme="alamouti", coherence=20).ber(
        3, min_frame_errors=0, max_bits=1e5, form="fused", device=device, json="r.json")
    gpus = json.load(open("r.json"))["hardware"]["gpus"]
    return curve.bit_errors[0], [gpu["device"] for gpu in gpus]
errors, _ = ber(0)
for device, used in ([0], [0]), ((2, 0), [2, 0]), (numpy.array([0, 2]), [0, 2]), ("0,2", [0, 2]):
    assert ber(device) == (errors, used)
with pytest.warns(dm.DiffmimoWarning, match="GPU 1 .* has failed"):
    assert ber("all") == (errors, [0, 1, 2])
for bad in [], [0, 0], [-1], [0.5], "some":
    with pytest.raises(ValueError, match="device"):
        ber(bad)
"""
    env = {"CUDA_HOST_DIES": "1:2", "DIFFMIMO_BUILD": BUILD, "PYTHONPATH": ROOT / "tools/python"}
    execute([sys.executable, "-B", "-c", script], env=three | env)
