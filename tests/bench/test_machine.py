"""What a benchmark file records of its machine, and what the report makes of that."""

import json
import os
from pathlib import Path

import pytest

from benchmark_files import scored, scored_2
from diffmimo._files import results
from diffmimo._machines.conditions import warnings_of
from diffmimo._machines.machines import machines_of
from support import CPU_ONLY, IDLE_GPU, load, run, system_root, unsanitized

CPUS = "sys/devices/system/cpu"


def loaded(*files):
    return machines_of([results.load(Path(file)) for file in files])


def context(env, backend="ref"):
    options = f"--quick --backend {backend} --filter ^link.*dsfm.*threads:1$"
    run(f"bench {options} --benchmark_repetitions=1 --json b.json", env=env)
    return load("b.json")["context"]


def test_the_context_has_the_conditions_that_the_system_tells():
    files = {
        f"{CPUS}/cpu0/cpufreq/scaling_governor": "powersave",
        f"{CPUS}/cpu0/cpufreq/scaling_driver": "intel_pstate",
        f"{CPUS}/cpufreq/boost": "0",
        f"{CPUS}/smt/active": "1",
        "etc/os-release": 'NAME=Some\nPRETTY_NAME="Some Linux 3"\n',
    }
    found = context(system_root(files))
    facts = [found[key] for key in ("governor", "scaling_driver", "turbo", "smt")]
    assert facts == ["powersave", "intel_pstate", "off", "on"]
    assert found["system"] == f"Some Linux 3, Linux {os.uname().release}"


def test_sockets_cores_and_threads_are_told_apart():
    found = context({"HWLOC_SYNTHETIC": "package:2 numa:2(memory=1073741824) core:64 pu:2"})
    keys = ("sockets", "numa_nodes", "physical_cores", "hardware_threads", "memory_bytes")
    assert [int(found[key]) for key in keys] == [2, 4, 256, 512, 4 << 30]


@unsanitized
def test_each_gpu_is_recorded():
    gpus = json.loads(context(IDLE_GPU | {"IDLE_GPU_COUNT": 2}, "cuda")["gpus"])
    assert [(gpu["device"], gpu["name"]) for gpu in gpus] == [
        (n, "idle test device") for n in (0, 1)
    ]


@pytest.mark.parametrize(
    ("cores", "name"),
    [
        ([("0x41", "0xd4f")] * 2, "Arm Neoverse-V2"),
        ([("0x41", "0xd05"), ("0x41", "0xd0b")], "Arm Cortex-A55 and Arm Cortex-A76"),
        ([("0xc0", "0xac3")], "AmpereOne"),
        ([("0x41", "0xfff")], "Arm core 0xfff of maker 0x41"),
    ],
)
def test_arm_cores_have_their_names(cores, name):
    lines = [f"CPU implementer\t: {maker}\nCPU part\t: {part}\n\n" for maker, part in cores]
    env = system_root({"proc/cpuinfo": "".join(lines)}) | CPU_ONLY
    assert json.loads(run("ber --snr 0 --json -", env=env).stdout)["hardware"]["cpu"] == name


@unsanitized
@pytest.mark.parametrize(
    ("cpu", "name"),
    [
        ("AMD Ryzen Threadripper PRO 7985WX 64-Cores", "AMD Ryzen Threadripper PRO 7985WX"),
        ("AMD EPYC 9755 128-Core Processor", "AMD EPYC 9755"),
        ("Intel(R) Core(TM) i7-8700 CPU @ 3.20GHz", "Intel Core i7-8700 @ 3.20GHz"),
    ],
)
def test_a_cpu_s_name_loses_only_its_filler(cpu, name):
    assert loaded(scored("a.json", 1, cpu=cpu))[0].name == name


@unsanitized
def test_namesakes_get_names_of_their_own():
    for folder in ("x", "y"):
        Path(folder).mkdir()
        scored(f"{folder}/bench.json", 1)
    assert [m.name for m in loaded("x/bench.json", "y/bench.json")] == ["Chip (x)", "Chip (y)"]
    assert len({m.name for m in loaded("x/bench.json", "x/bench.json")}) == 2


@unsanitized
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"cpus_busy": "1.00"}, "busy"),
        ({"load_avg": [9, 1, 1]}, "busy"),
        ({"cpu_quota": "0.50"}, "throttled"),
        ({"fields": {"cpu_throttled": 1}}, "throttled"),
        ({"fields": {"cpu_time": 1}}, "of the time"),
        ({"governor": "powersave", "scaling_driver": "acpi-cpufreq"}, "powersave"),
    ],
)
def test_a_disturbed_run_is_pointed_out(settings, words):
    calm, disturbed = loaded(scored("a.json", 1, cpu_quota="none"), scored("b.json", 1, **settings))
    assert not warnings_of(calm) and words in warnings_of(disturbed)[0]


@unsanitized
@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"others_share": 0.4}, "others took 40%"),
        ({"pace_fell": True, "pace_change": -0.2}, "slowed down by 20% on all CPUs"),
    ],
)
def test_a_disturbed_score_is_pointed_out(facts, words):
    assert words in warnings_of(*loaded(scored_2("a.json", 100, 200, edits={"cpu": facts})))[0]


@unsanitized
@pytest.mark.parametrize("driver", ["intel_pstate", "amd-pstate-epp"])
def test_powersave_is_no_cause_for_a_warning_where_it_is_the_usual_mode(driver):
    assert not warnings_of(
        *loaded(scored("a.json", 1, governor="powersave", scaling_driver=driver))
    )
