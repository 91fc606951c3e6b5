"""What a script can see of a build. Run by itself, it records that for later releases:

DIFFMIMO_BUILD=build PYTHONPATH=tests python3 tests/promises/interface.py tests/data/release-X.Y.Z
"""

import json
import os
import re
import shutil
import sys
from pathlib import Path

from support import BUILD, COMMANDS, DATA, ROOT, counts, execute, load, run

CODEBOOK, GAINS, CHECKS = "codebook.npy", "gains.npy", "checks.alist"
INPUTS = {
    CODEBOOK: DATA / "codebooks" / "random-3x3-32.npy",
    GAINS: DATA / "gains-2x2.npy",
    CHECKS: ROOT / "tests" / "fuzz" / "seeds" / "alist" / "padded.alist",
}
# One of each kind. A checkpoint has half of its bits, and lacks its last point.
LINKS = {
    "weyl": "--tx 8 --snr -4,-3",
    "cyclic": "--scheme cyclic --code 16:1,7 --channel step --snr 5,9",
    "alamouti": "--scheme alamouti --rate 2 --doppler 0.01 --snr 5,9",
    "dpsk": "--scheme dpsk --half-width 5 --snr 5,9",
    "dpsk-ofdm": "--scheme dpsk --profile tu6 --speed 30 --carrier 2GHz --snr 5,9",
    "dsfm": "--scheme dsfm --subcarriers 32 --bandwidth 5MHz --prune --snr 5,9",
    "dsfm-coherent": "--scheme dsfm --subcarriers 32 --coherent --order greedy --snr 2,5",
    "alamouti-st": "--scheme alamouti-st --doppler 0.02 --snr 5,9",
    "alamouti-sf-time": "--scheme alamouti-sf --fft 64 --domain time "
    "--profile hiperlan-a --snr 5,9",
}
# The links that need version 2 of the BER file, which releases write from 1.1.0 on.
LINKS |= {
    "rician": "--tx 4 --k-factor 3 --doppler 0.01 --correlation medium --window 4 --snr 5,9",
    "unitary": f"--scheme unitary --codebook {CODEBOOK} --coherent --snr 5,9",
    "tdl-d": "--scheme alamouti-sf --profile tdl-d --delay-spread 100ns --snr 5,9",
    "sampled": "--scheme dsfm --subcarriers 32 --method importance --union-bound --snr 30,40",
}
# The links that need version 3, which releases write from 1.2.0 on.
LINKS |= {
    "fast": "--tx 4 --rng fast --snr 0,3",
    "real": "--scheme alamouti --doppler 0.01 --fading symbol --pilots 4 "
    "--phase-noise 0.02 --snr 5,9",
    "words": "--scheme cyclic --code 120:1,43 --rx 2 --snr 9,12",
    "gains": f"--scheme alamouti --rx 2 --gains {GAINS} --snr 2,5",
    "information": "--scheme dsfm --subcarriers 32 --information --snr 2,5",
    "nr": "--scheme dsfm --ldpc nr:100,300 --span 5 --information --snr 3,5",
    "alist": f"--scheme dpsk --ldpc {CHECKS} --iterations 5 --snr 5,9",
}
WHOLE = "--min-frame-errors 0 --max-bits 6e4 --backend avx2"
SHARDED = "--scheme dsfm --subcarriers 32 --snr 3,6 --max-bits 6e4 --backend avx2"
BENCH = (
    "bench --quick --backend generic --filter ^(fft/.*:64|link/.*dsfm) --benchmark_repetitions=3"
)
ENDINGS = [
    "",
    "--version",
    "info",
    "check --backend generic --filter ^copy/",
    "check --backend generic --filter ^copy/ --require cuda",
    "ber --snr 0",
    "ber --tx 3",
    "ber --backend cuda",
    "ber --snr 0 --csv /dev/full",
    "design code --tx 3",
    "merge absent.json",
]
PROGRAMS = [
    "tests/promises/every_call.c",
    "tests/promises/calls_of_1_2.c",
    "examples/detect_samples.c",
]


def members(value, prefix=""):
    """Each member's path and JSON type."""
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in members(item, f"{prefix}.{key}")}
    if isinstance(value, list):
        return {path for item in value for path in members(item, f"{prefix}[]")}
    kind = {bool: "flag", str: "text"}.get(type(value), "number")
    return set() if value is None else {f"{prefix}: {kind}"}


def flags():
    return [
        f"{name} {flag}"
        for name in COMMANDS
        for flag in re.findall(r"^  (--[\w-]+)", run(f"{name} --help").stdout, re.M)
    ]


def exit_statuses():
    without_gpu = {"DIFFMIMO_DISABLE": "cuda"}
    return [f"{words}: {run(words, None, without_gpu).returncode}" for words in ENDINGS]


def exports():
    listing = execute(["nm", "-D", "--defined-only", BUILD / "lib" / "libdiffmimo.so"]).stdout
    return re.findall(r" T (dm_\w+)", listing)


def benchmark_rows():
    """The names of the generic back end's rows, which every back end shares. The largest batches
    are left out, since they depend on the machine's cache."""
    listing = "bench --backend generic --threads 2 --benchmark_list_tests"
    rows = [
        row for row in run(listing).stdout.split() if not re.search(r"batch:(\d{5}|4096$)", row)
    ]
    return rows + [f"quick {row}" for row in run(f"{listing} --quick").stdout.split()]


def links_of(release):
    return [name for name in LINKS if (release / "files" / f"{name}.json").exists()]


def fetch_inputs():
    for name, source in INPUTS.items():
        shutil.copy(source, name)


def write_files():
    """Writes one file of each format, in the current folder."""
    fetch_inputs()
    for name, link in LINKS.items():
        first_point = link.rpartition(",")[0]
        run(f"ber {first_point} {WHOLE} --max-bits 3e4 --stages --json {name}.json")
    for index in range(2):
        run(f"ber {SHARDED} --shard {index}/2 --json shard-{index}.json")
    run("merge shard-0.json shard-1.json --json merged.json --csv merged.csv")
    run("design code --tx 4 --json code.json")
    run(f"design code --codebook {CODEBOOK} --json codebook.json")
    run("ber --snr 0,20 --method auto --precision 10% --csv auto.csv")
    run(f"ber {LINKS['nr']} --csv coded.csv")
    run(f"ber {LINKS['words']} --csv words.csv")
    run("design code --code 4:1,1 --labels --json labels.json --out labelled.npy")
    for name in INPUTS:
        Path(name).unlink()
    Path("order.txt").write_text(run("design order --subcarriers 32 --json order.json").stdout)
    run(f"{BENCH} --json bench.json")
    # Which members a comparison has depends on the noise, so it is of a recorded run.
    recorded = DATA / "release-1.0.0" / "files" / "bench.json"
    run(["compare", recorded, recorded, "--json", "comparison.json"])
    run("report bench.json merged.json --csv report.csv")
    Path("report.html").unlink()


def file_members(folder):
    """The members and columns of a folder's files. Members that depend on Google Benchmark's
    release or on the machine are left out."""
    theirs = r"bench.json \.(context\.(caches|load_avg|cpu_scaling|library|json|smt|cpus_busy)"
    theirs += r"|benchmarks\[\]\.aggregate_u)"
    found = [
        f"{path.name} {member}" for path in folder.glob("*.json") for member in members(load(path))
    ]
    for path in folder.glob("*.csv"):
        header = path.read_text().splitlines()[0].split(",")
        found += [f"{path.name} column {index}: {name}" for index, name in enumerate(header)]
    return sorted(line for line in found if not re.match(theirs, line))


def output_of(program, headers):
    library = BUILD / "lib"
    flags = [f"-I{headers}", f"-L{library}", f"-Wl,-rpath,{library}", "-ldiffmimo", "-lm"]
    execute(["cc", "-std=c99", program, *flags, "-o", "program"])
    return execute(["./program"]).stdout


LISTS = {
    "flags": flags,
    "exit statuses": exit_statuses,
    "exports": exports,
    "benchmark rows": benchmark_rows,
}


def make_anonymous(path):
    """Takes the names of the host and of the checkout's folder out of a JSON file."""
    document = json.loads(Path(path).read_text().replace(f"{ROOT}/", ""))
    if "context" in document:
        document["context"] |= {"executable": "bench", "host_name": "host"}
    Path(path).write_text(json.dumps(document, indent=1) + "\n")


def record_machine(folder):
    """Writes the files whose members depend on the machine."""
    folder.mkdir()
    os.chdir(folder)
    for command in ("info", "score"):
        run(f"{command} --json {command}.json")
        make_anonymous(f"{command}.json")


def record(folder, headers):
    shutil.copytree(headers / "diffmimo", folder / "include" / "diffmimo")
    (folder / "files").mkdir()
    os.chdir(folder / "files")
    write_files()
    make_anonymous("bench.json")
    make_anonymous("comparison.json")
    record_machine(folder / "machine")
    interface = {name: make() for name, make in LISTS.items()}
    scratch = folder / "scratch"
    scratch.mkdir()
    os.chdir(scratch)
    fetch_inputs()
    interface["counts"] = {}
    for name, link in LINKS.items():
        run(f"ber {link} {WHOLE} --json whole.json")
        interface["counts"][name] = counts(load("whole.json"))
    interface["programs"] = {name: output_of(ROOT / name, headers) for name in PROGRAMS}
    shutil.rmtree(scratch)
    (folder / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve(), BUILD.parent / "include")
