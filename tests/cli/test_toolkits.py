"""The build on other people's CUDA toolkits and GPUs, which small scripts stand in for."""

import re
from pathlib import Path

import pytest

from support import ROOT, execute, unsanitized

pytestmark = unsanitized
OF_12_0 = "50 52 53 60 61 62 70 72 75 80 86 87 89 90"
OF_13_0 = "75 80 86 87 88 89 90 100 110 103 120 121"

NVCC = """case " $* " in
*" --version "*) echo 'Cuda compilation tools, release {release}, V{release}.1' ;;
*" --list-gpu-code "*) printf 'sm_%s\\n' {archs} ;;
*" --dryrun "*) echo '#$ _HERE_={folder}/bin' >&2 ;;
*"${{REJECTED-no such word}}"*) echo "$REJECTED(7): error: it's too new" >&2; exit 1 ;;
*)  echo "$*" >> {folder}/calls
    while [ "$1" != -o ]; do
        case $1 in *.o) [ -e "$1" ] || exit 1 ;; esac
        shift
    done
    : > "$2" ;;
esac"""


def program(path, script):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(f"#!/bin/sh\n{script}\n")
    Path(path).chmod(0o755)


def toolkit(name, release="13.0", archs=OF_13_0, lacks=()):
    """Makes a toolkit whose nvcc notes its calls, and fails on one that holds $REJECTED."""
    folder = Path(name).resolve()
    program(folder / "bin/nvcc", NVCC.format(release=release, archs=archs, folder=folder))
    headers = ("cuda_runtime.h", "cufft.h", "curand_kernel.h")
    for file in {*(f"include/{header}" for header in headers), "lib64/libcufft.so"} - set(lacks):
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).touch()
    return folder


def module():
    return Path("build/lib/diffmimo/cuda.so").resolve()


def make(*arguments, status=0, **env):
    """Runs make with the programs in ./bin, and without those of any real toolkit."""
    words = ["make", "-C", ROOT, f"BUILD={Path.cwd()}/build", "NVCC_LAUNCHER=", *arguments]
    usual = {"MAKEFLAGS": "", "DIFFMIMO_SETUP": "no", "PATH": f"{Path.cwd()}/bin:/usr/bin:/bin"}
    return execute(words, status, usual | {"CUDA_HOME": ""} | env)


@pytest.mark.parametrize("step", ["kernels_cuda/weyl.cu", "diffmimo/cuda.so"])
def test_a_module_that_does_not_build_is_left_out_unless_it_is_required(step):
    nvcc = f"NVCC={toolkit('cuda')}/bin/nvcc"
    make(nvcc, module())
    assert module().exists()
    said = make(nvcc, module(), "--what-if=kernels_cuda/weyl.cu", REJECTED=step).stderr
    assert re.search(f"note: CUDA is left out.*{step}.7.: error: it's too new", said)
    assert not module().exists()
    assert "too new" in make(nvcc, module(), "CUDA=1", status=2, REJECTED=step).stderr
    assert "left out" not in make(nvcc, module()).stderr and module().exists()


def test_cuda_home_does_not_override_the_chosen_nvcc():
    chosen, other = toolkit("chosen"), toolkit("other", "12.0", OF_12_0)
    program("bin/nvcc", f'exec {chosen}/bin/nvcc "$@"')
    make(module(), CUDA_HOME=other)
    calls = (chosen / "calls").read_text()
    assert f"{chosen}/lib64" in calls and f"{chosen}/include" in calls and str(other) not in calls


def test_cuda_home_supplies_only_what_nvcc_lacks():
    bare = toolkit("bare", lacks=("include/cufft.h", "lib64/libcufft.so"))
    other = toolkit("other")
    make(f"NVCC={bare}/bin/nvcc", module(), CUDA_HOME=other)
    link = (bare / "calls").read_text().splitlines()[-1]
    assert f"{other}/lib64/libcufft.so" in link and f"-L{other}" not in link


@pytest.mark.parametrize(
    ("gpus", "known", "built"),
    [
        ("12.0 8.9", OF_13_0, ["89", "120"]),
        ("6.1 8.6", OF_13_0, ["86"]),
        ("8.6 6.1 8.6", OF_12_0, ["86"]),
        ("12.0", OF_12_0, ["90"]),
        ("8.0 [N/A] 13.0", OF_13_0, ["80", "121"]),
    ],
)
@pytest.mark.slow
def test_the_gpu_report_builds_for_the_gpus_that_are_here(gpus, known, built):
    nvcc = f"NVCC={toolkit('cuda', archs=known)}/bin/nvcc"
    program("bin/nvidia-smi", f"echo '{gpus}' | tr ' ' '\\n'")
    archs = make(nvcc, "--eval=archs: ; @echo $(HERE_ARCHS)", "archs").stdout
    (listed,) = re.findall(r"^[\d ]+$", archs, re.M)
    for order in (listed, " ".join(reversed(listed.split()))):
        make(nvcc, module(), f"CUDA_ARCHS={order}")
        link = Path("cuda/calls").read_text().splitlines()[-1]
        assert sorted(re.findall(r"code=sm_(\d+)", link), key=int) == built
        assert set(re.findall(r"compute_(\d+)", link)) == {built[0]}


@pytest.mark.parametrize(("known", "jetsons"), [(OF_12_0, {"72", "87"}), (OF_13_0, {"87", "110"})])
def test_an_arm_machine_gets_the_jetsons_architectures(known, jetsons):
    script = [ROOT / "tools/scripts/cuda-archs.sh", toolkit("cuda", archs=known) / "bin/nvcc"]
    built = {}
    for machine in ("x86_64", "aarch64"):
        program("bin/uname", f"echo {machine}")
        listed = execute(script, env={"PATH": f"{Path.cwd()}/bin:/usr/bin:/bin"}).stdout
        built[machine] = set(listed.split())
    assert built["aarch64"] - built["x86_64"] == jetsons and "90" in built["x86_64"]


@pytest.mark.parametrize("sign", ["bin/nvidia-smi", "lib/libcuda.so.1"])
def test_make_run_builds_the_module_before_the_drivers_device_files_exist(sign):
    program(sign, "true")
    goal = ["CUDA=0", "--eval=flags: ; @echo [$(WITH_DRIVER)]", "flags"]
    assert "[]" in make(*goal, LD_LIBRARY_PATH=f"/absent:{Path.cwd()}/lib").stdout


def test_the_gpu_report_takes_the_sanitizer_of_its_nvcc():
    own = toolkit("cuda")
    for path in (own / "bin/compute-sanitizer", "bin/compute-sanitizer", "diffmimo", "bin/python3"):
        program(path, "true")
    Path("bin/nvcc").symlink_to(own / "bin/nvcc")
    env = {"PATH": f"{Path.cwd()}/bin:/usr/bin:/bin", "NVCC": "nvcc"}
    execute([ROOT / "tools/scripts/gpu-report.sh", "./diffmimo", "report.txt"], env=env)
    assert f"memcheck: {own}/bin/compute-sanitizer " in Path("report.txt").read_text()
