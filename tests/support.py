"""Runs the built program as a user would, and knows which back ends this machine has."""

import csv
import json
import math
import os
import resource
import shlex
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
CODEBOOKS = DATA / "codebooks"
FAULTY_FILES = DATA / "release-1.1.0" / "faulty"  # which that release wrote, with faults of its own
BUILD = ROOT / os.environ.get("DIFFMIMO_BUILD", "build")
PROGRAM = BUILD / "bin" / "diffmimo"
SHIM = BUILD / "tests" / "cuda_host.so"
SANITIZED = "-fsanitize" in (BUILD / "obj" / "flags").read_text()

INFO = json.loads(
    subprocess.check_output([PROGRAM, "info", "--json", "-"], stderr=subprocess.DEVNULL)
)
STATES = {backend["name"]: backend for backend in INFO["backends"]}
# "shim" is the CUDA source run on the CPU, and "cuda" a real GPU.
BACKENDS = [*STATES, "shim"]
# The same back ends for a long test, which `make test-slow` then runs on the three slowest.
BACKENDS_BY_SPEED = [
    pytest.param(name, marks=[pytest.mark.slow] * (name in ("ref", "generic", "shim")))
    for name in BACKENDS
]
CPU_BACKENDS = [name for name in STATES if name not in ("ref", "cuda")]
COMMANDS = [
    "info",
    "check",
    "bench",
    "score",
    "ber",
    "design code",
    "design order",
    "merge",
    "compare",
    "report",
]
CHECKS = 41  # the rows of `check` for one back end
CPU_ONLY = {"DIFFMIMO_DISABLE": "cuda"}
IDLE_GPU = {"DIFFMIMO_CUDA_MODULE": BUILD / "tests" / "idle_gpu.so"}
COUNTERS = ("snr_db", "frames", "frame_errors", "bits", "bit_errors", "squared_errors", "stop")

# For tests of memory and of binaries, for long statistical ones, and for those of Python alone.
unsanitized = pytest.mark.skipif(SANITIZED, reason="the sanitizers would only slow or skew it")


def skip_module_if_sanitized():
    """For a module that loads the library as it is imported, which Python cannot do if the library
    is sanitized."""
    if SANITIZED:
        pytest.skip("Python cannot load a sanitized library", allow_module_level=True)


def command(arguments):
    words = shlex.split(arguments) if isinstance(arguments, str) else arguments
    return [str(PROGRAM), *map(str, words)]


def environment(extra=None):
    """The environment of a test's program. A sanitizer exits with 99 in it, so that its report is
    not taken for an expected status of 1."""
    quiet = {"OMP_WAIT_POLICY": "passive"}
    # Clang 14's leak check guesses the bounds of a module's thread-local data, and can crash.
    quiet |= {"ASAN_OPTIONS": "exitcode=99:intercept_tls_get_addr=0"}
    quiet |= {"UBSAN_OPTIONS": "exitcode=99"}
    return os.environ | quiet | {key: str(value) for key, value in (extra or {}).items()}


def execute(words, status=0, env=None, **options):
    done = subprocess.run(
        list(map(str, words)),
        env=environment(env),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=240,
        **options,
    )
    assert status is None or done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def run(arguments, status=0, env=None, **options):
    return execute(command(arguments), status, env, **options)


def refused(arguments, *words, **options):
    """Expects exit status 2, and a message with these words."""
    message = run(arguments, 2, **options).stderr
    assert all(word in message for word in words), message
    assert "Traceback" not in message


def limit(kind, value):
    """Options for `run` that set a resource limit."""
    return {"preexec_fn": lambda: resource.setrlimit(kind, (value, value))}


@contextmanager
def started(words, env=None, **options):
    """A process in a group of its own, none of which outlives the block."""
    options = {"stdout": subprocess.DEVNULL} | options
    with subprocess.Popen(
        words, env=environment(env), start_new_session=True, **options
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def load(path):
    return strict_json(Path(path).read_text())


def select(backend):
    """The back end's name and environment. Skips the test if it cannot run here."""
    if backend == "shim":
        if not SHIM.exists():
            pytest.skip("there is no CUDA toolkit")
        return "cuda", {"DIFFMIMO_CUDA_MODULE": SHIM}
    if not STATES[backend]["available"]:
        pytest.skip(STATES[backend]["reason"])
    return backend, {}


def launches(path):
    """The shim's log of launches: the device, the CUDA blocks and the kernel's offset of each."""
    return [tuple(map(int, line.split())) for line in Path(path).read_text().splitlines()]


def planted(fault):
    """The environment in which "cuda" is the generic back end with this fault."""
    return {"DIFFMIMO_CUDA_MODULE": BUILD / "tests" / "planted.so", "PLANT": fault}


def ber(arguments, backend=None, env=None):
    """The result file of a run, on the best CPU back end unless one is named."""
    name, variables = select(backend) if backend else ("auto", CPU_ONLY)
    done = run(f"ber {arguments} --backend {name} --json -", env=variables | (env or {}))
    return strict_json(done.stdout)


def point(arguments, backend=None):
    (only,) = ber(arguments, backend)["points"]
    return only


def counts(result):
    of_words = [key.replace("bit", "word") for key in COUNTERS]
    counters = of_words if result.get("link", {}).get("errors") == "words" else COUNTERS
    keys = {"count": counters, "importance": ("snr_db", "trials", "sums", "stop")}
    return [[p[key] for key in keys[p.get("method", "count")]] for p in result["points"]]


def rate_of(p):
    """A point's BER, or its word error rate if it counts words."""
    return p["wer"] if "wer" in p else p["ber"]


def standard_error(p):
    """The standard error of a point's rate, from the spread between its frames or its trials."""
    if "trials" in p:
        sums = p["sums"]
        spread = sums["squared_scores"] * 2**20 / sums["scores"] ** 2 - 1 / p["trials"]
        return rate_of(p) * math.sqrt(max(spread, 0))
    unit = "word" if "wer" in p else "bit"
    variance = p["squared_errors"] - p[f"{unit}_errors"] ** 2 / p["frames"]
    return math.sqrt(variance * p["frames"] / (p["frames"] - 1)) / p[f"{unit}s"]


def assert_agrees(p, expected, its_error=0.0):
    assert p.get("frame_errors", p.get("trials")) >= 100
    assert abs(rate_of(p) - expected) <= 4 * math.hypot(standard_error(p), its_error)


def random_words(count, order):
    """A codebook of unitary matrices without any structure, and the same in every call."""
    draws = np.random.default_rng(1).normal(size=(count, order, order, 2))
    return np.linalg.qr(draws.view(complex)[..., 0])[0]


def table(name):
    with (DATA / name).open() as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def arguments_of(row):
    """The options in a row of a table, with the full path of any codebook."""
    return row["arguments"].replace("codebooks/", f"{CODEBOOKS}/")


def link_of(row):
    """The options of a row of expected BERs, with the row's SNR."""
    return f"{arguments_of(row)} --snr {row['snr_db']}"


def for_rows(rows):
    """Runs a test once for each of these rows of a table, which it takes as `row`."""
    return pytest.mark.parametrize("row", rows, ids=lambda row: row["arguments"])


def complaints(done):
    """What a run printed on standard error, without its notes."""
    return "".join(line for line in done.stderr.splitlines(True) if ": note: " not in line)


def system_root(files):
    """The environment in which the program reads these texts in place of the system's files."""
    for name, text in files.items():
        path = Path("root") / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return {"DIFFMIMO_SYSTEM_ROOT": Path("root").resolve()}
