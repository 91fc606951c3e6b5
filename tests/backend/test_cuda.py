"""The CUDA sources on the CPU. The other files run their own tests on "shim" and on "cuda" too."""

import re
from pathlib import Path

import pytest

from support import (
    BUILD,
    CHECKS,
    ROOT,
    SANITIZED,
    SHIM,
    ber,
    counts,
    execute,
    launches,
    load,
    refused,
    run,
    select,
    unsanitized,
)

RUN = "--scheme alamouti-sf --fft 64 --domain time --snr 5 --max-bits 3000"
ORDERS = ["forward", "reversed", "shuffled"]


@pytest.fixture
def shim():
    return select("shim")[1]


@pytest.mark.slow
@pytest.mark.parametrize("order", ["shuffled", pytest.param("reversed", marks=unsanitized)])
def test_check_launches_every_kernel_and_passes_in_any_thread_order(shim, order):
    """The forward order is left out here, since the GPU report in test_first_gpu.py runs `check` in
    it."""
    env = shim | {"CUDA_HOST_ORDER": order, "CUDA_HOST_LAUNCHES": "launches"}
    done = run("check --backend cuda --require cuda --seed 1", env=env)
    assert done.stdout.endswith(f"\n{CHECKS} passed, 0 failed\n")
    offsets = {offset for _, _, offset in launches("launches")}
    symbols = re.findall(r"^(\w+) \w (\S+)$", execute(["nm", SHIM]).stdout, re.M)
    launched = {name for offset, name in symbols if int(offset, 16) in offsets}
    assert len(launched) == len(offsets)
    assert sorted(kernels_of_module() - launched) == []


def kernels_of_module():
    """The mangled name of each kernel that nvcc has compiled; none without the module."""
    sources = (ROOT / "kernels_cuda").glob("*.cu")
    logs = [BUILD / "obj" / "kernels_cuda" / f"{source.stem}.log" for source in sources]
    text = "".join(log.read_text() for log in logs if log.exists())
    kernels = set(re.findall(r"entry function '(\w+)'", text))
    assert len(kernels) > 60 or not (BUILD / "lib" / "diffmimo" / "cuda.so").exists()
    return kernels


def test_every_launch_names_the_type_of_its_work():
    """Inside a template, nvcc 12.0 to 12.2 reject bare braces. `make other-systems` tries 12.0."""
    for path in (ROOT / "kernels_cuda").iterdir():
        assert not re.search(r"\blaunch(_grid)?\(\s*\w+,\s*\{", path.read_text()), path


def plant(bug, order="forward"):
    return execute([BUILD / "tests" / "cuda_planted", bug], None, {"CUDA_HOST_ORDER": order})


@pytest.mark.parametrize("order", ORDERS)
def test_the_shim_passes_right_code_and_catches_a_missing_barrier(shim, order):
    assert plant("none", order).returncode == 0
    assert "wrong result" in plant("barrier", order).stderr


@pytest.mark.parametrize(
    ("bug", "words"),
    [
        ("synchronisation", "wrong result"),
        ("oversize", "invalid configuration"),
        ("host-table", "cuda_host:"),
        ("divergence", "cuda_host:"),
        ("leak", "leaked 1"),
    ],
)
def test_the_shim_catches(shim, bug, words):
    done = plant(bug)
    assert done.returncode != 0 and words in done.stderr


@pytest.mark.parametrize("bug", ["overrun", "host-read"])
def test_memory_that_is_out_of_reach_faults(shim, bug):
    done = plant(bug)
    assert "Sanitizer" in done.stderr if SANITIZED else done.returncode == -11


@pytest.mark.parametrize("kind", ["allocation", "launch", "execution", "plan"])
def test_an_injected_failure_is_a_clear_error_or_is_overcome(shim, kind):
    """The shim ends with status 70 if anything leaks."""
    expected, failures = counts(ber(RUN, "shim")), 0
    for n in range(1, {"allocation": 28, "plan": 3}.get(kind, 12)):
        Path("r.json").unlink(missing_ok=True)
        env = shim | {"CUDA_HOST_FAIL": f"{kind}:{n}"}
        done = run(f"ber {RUN} --backend cuda --json r.json", None, env)
        if done.returncode == 0:
            assert counts(load("r.json")) == expected
        else:
            assert done.returncode in (1, 2) and re.fullmatch(r"diffmimo: cuda.*\n", done.stderr)
            failures += 1
    assert failures


def test_the_tile_shrinks_to_a_small_device(shim):
    link = "--tx 4 --snr 3 --min-frame-errors 0 --max-bits 1e5 --form staged"
    small = ber(link, "shim", {"CUDA_HOST_MEMORY": 600_000})
    assert counts(small) == counts(ber(link, "shim"))
    tiny = run(f"ber {link} --backend cuda", 1, shim | {"CUDA_HOST_MEMORY": 200_000})
    assert "out of memory" in tiny.stderr
    chosen = ber(link.replace("staged", "auto"), "shim", {"CUDA_HOST_MEMORY": 200_000})
    assert chosen["hardware"]["form"] == "fused" and counts(chosen) == counts(small)


def test_device_picks_the_gpu(shim):
    run(f"ber {RUN} --device 1", env=shim | {"CUDA_HOST_DEVICES": 2})
    refused(f"ber {RUN} --device 2", "--device", env=shim | {"CUDA_HOST_DEVICES": 2})


@pytest.mark.parametrize("lost", [{"CUDA_HOST_DEVICES": 0}, {"DIFFMIMO_CUDA_MODULE": "/absent.so"}])
def test_without_a_gpu_auto_uses_the_cpu_and_require_fails(shim, lost):
    env = shim | lost
    reason = re.search(r"cuda is unavailable: .*", run("info", env=env).stdout)[0]
    refused("ber --backend cuda", reason, env=env)
    run("ber --snr 0 --json r.json", env=env)
    assert load("r.json")["hardware"]["backend"] != "cuda"
    for name in ("check", "bench --quick"):
        assert reason in run(f"{name} --filter ^copy/ --require cuda", 1, env).stderr


def test_the_shim_is_never_timed_or_taken_for_a_gpu(shim):
    assert "not timed" in run("bench --backend cuda --json b.json", 1, shim).stderr
    assert not Path("b.json").exists()
    assert "emulat" in ber(RUN, "shim")["hardware"]["gpu"].lower()


def test_the_module_is_built_for_every_architecture():
    module = BUILD / "lib" / "diffmimo" / "cuda.so"
    if not module.exists():
        pytest.skip("the module is not built")
    built = set(re.findall(r"for '(sm_\d+)'", (BUILD / "obj/kernels_cuda/weyl.log").read_text()))
    flags = (BUILD / "obj" / "nvcc-flags").read_text()
    assert built == set(re.findall(r"code=(sm_\d+)", flags)) and "code=compute_" in flags
    logs = "".join(log.read_text() for log in (BUILD / "obj" / "kernels_cuda").glob("*.log"))
    assert set(re.findall(r"(\d+) bytes (?:stack frame|spill stores)", logs)) == {"0"}
