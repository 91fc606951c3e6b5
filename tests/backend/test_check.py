import platform
import re
import resource

import pytest

from support import (
    BUILD,
    CHECKS,
    CPU_BACKENDS,
    STATES,
    execute,
    limit,
    load,
    planted,
    refused,
    run,
    select,
    unsanitized,
)

FAULTS = [
    ("decision", "weyl", "worse candidate"),
    ("nan", "gaussian", "NaN"),
    ("imaginary", "fft", "too far"),
    ("overrun", "words", "outside its output"),
    ("idle", "synthesis", "was not written"),
]


def test_every_kernel_passes():
    """The back ends are checked in one run, in which they share the reference's links."""
    present = [name for name in [*CPU_BACKENDS, "cuda"] if STATES[name]["available"]]
    output = run("check --seed 1").stdout
    assert output.endswith(f"\n{CHECKS * len(present)} passed, 0 failed\n")


@unsanitized
@pytest.mark.parametrize("backend", CPU_BACKENDS)
@pytest.mark.slow
def test_the_largest_frames_fit_the_stack_that_the_manual_asks_for(backend):
    select(backend)
    kernels = "^(search|cyclic|llrs|plain_fft|fused-link)/"
    small_stack = limit(resource.RLIMIT_STACK, 1 << 20)
    done = run(f"check --backend {backend} --filter {kernels} --seed 1", **small_stack)
    assert done.stdout.endswith("\n5 passed, 0 failed\n")


def test_no_edit_elsewhere_can_move_a_kernel_within_its_page():
    symbols = execute(["nm", BUILD / "lib" / "libdiffmimo.so"]).stdout
    addresses = re.findall(r"^(\w+) [Tt] dm_(?:generic|avx2|avx512)_\w+$", symbols, re.M)
    assert {int(address, 16) % 4096 for address in addresses} == {0}


@pytest.mark.parametrize(("fault", "kernel", "cause"), FAULTS)
def test_a_planted_fault_fails_check(fault, kernel, cause):
    arguments = f"check --backend cuda --filter ^{kernel}/ --seed 1"
    run(arguments, env=planted("none"))
    output = run(arguments, 1, planted(fault)).stdout
    assert cause in output and output.endswith("0 passed, 1 failed\n")


@unsanitized
def test_a_planted_fault_fails_the_links():
    output = run("check --backend cuda --filter ^link/ --seed 1", 1, planted("decision")).stdout
    assert "error counts differ" in output


@unsanitized
@pytest.mark.parametrize(("fault", "kernel", "cause"), FAULTS[:2])
def test_bench_refuses_to_time_a_planted_fault(fault, kernel, cause):
    arguments = f"bench --quick --backend cuda --filter ^{kernel}/ --json b.json"
    assert cause in run(arguments, 1, planted(fault)).stderr
    rows = load("b.json")["benchmarks"]
    assert rows and all(row["error_occurred"] and not row["real_time"] for row in rows)


def test_the_printed_seed_replays_a_check():
    first = run("check --backend generic --filter ^fft/").stdout
    seed = re.search(r"--seed (\d+)", first)[1]
    assert run(f"check --backend generic --filter ^fft/ --seed {seed}").stdout == first


def test_a_check_of_nothing_does_not_pass():
    refused("check --filter nothing", "--filter")
    refused("check --filter (", "--filter", "regular expression")
    refused("check --backend ref", "--backend")


def test_a_mask_turns_back_ends_off():
    off = {"DIFFMIMO_DISABLE": "avx2,avx512,cuda"}
    assert re.search(r"auto +generic\n", run("info", env=off).stdout)
    refused("ber --backend avx2", "DIFFMIMO_DISABLE", env=off)


@unsanitized
@pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86 code")
def test_no_instruction_leaks_into_code_for_older_cpus():
    def code(*folders):
        objects = [o for folder in folders for o in (BUILD / "obj" / folder).rglob("*.o")]
        return execute(["objdump", "-d", "--no-show-raw-insn", *objects]).stdout

    avx, avx512 = re.compile(r":\tv[a-z]"), re.compile(r"%zmm|%k[0-7]|%[xy]mm(1[6-9]|[23]\d)")
    assert not avx.search(code("core", "ref", "generic", "tools/cli"))
    assert avx.search(code("avx2")) and not avx512.search(code("avx2"))
    assert avx512.search(code("avx512"))


def test_a_seed_whose_first_random_codebook_repeats_a_word_passes():
    run("check --backend generic --filter ^unitary/ --seed 1255914398")
