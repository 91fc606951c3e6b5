import itertools
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import (
    BACKENDS,
    ROOT,
    ber,
    command,
    load,
    run,
    select,
    started,
    unsanitized,
    wait_until,
)

# Hochwald and Sweldens (2000): antennas, words and diversity product.
PUBLISHED = [(2, 4, 0.7071), (3, 8, 0.5134), (4, 16, 0.5453), (5, 32, 0.4095)]
PUBLISHED += [(2, 16, 0.3827), (3, 64, 0.2765), (4, 256, 0.2208), (5, 1024, 0.1999)]


def diversity_product(size, u):
    sines = np.abs(np.sin(np.pi * (np.outer(np.arange(1, size), u) % size) / size))
    return sines.prod(axis=1).min() ** (1 / len(u))


def product_of_link(options):
    size, u = ber(f"--scheme cyclic {options} --snr 0")["link"]["code"].split(":")
    return diversity_product(int(size), list(map(int, u.split(","))))


def design(tx, size, options="", env=None):
    run(f"design code --tx {tx} --size {size} {options} --json code.json", env=env)
    found = load("code.json")
    assert len(found["u"]) == tx
    assert found["diversity_product"] == pytest.approx(diversity_product(size, found["u"]))
    return found


@pytest.mark.parametrize(("tx", "size", "published"), PUBLISHED)
def test_the_published_codes_are_met(tx, size, published):
    found = design(tx, size)
    assert found["proven"] and round(found["diversity_product"], 4) >= published


@pytest.mark.parametrize("backend", BACKENDS)
def test_agrees_with_a_search_that_knows_no_symmetry(backend):
    name, env = select(backend)
    for tx, size in [(1, 8), (2, 2), (2, 64), (3, 21), (3, 32), (4, 12), (4, 16), (5, 9)]:
        codes = itertools.combinations_with_replacement(range(1, size), tx)
        best = max(diversity_product(size, u) for u in codes)
        found = design(tx, size, f"--backend {name}", env)
        assert found["proven"] and found["diversity_product"] == pytest.approx(best)


@unsanitized
@pytest.mark.parametrize("tx", [6, 7, 8])
def test_the_built_in_codes_past_the_table_are_the_proven_best(tx):
    found = design(tx, 2**tx)
    assert found["proven"]
    assert product_of_link(f"--tx {tx}") == pytest.approx(found["diversity_product"])


@pytest.mark.parametrize("tx", [9, 10])
def test_the_manuals_better_codes_are_as_good_as_it_says(tx):
    manual = (ROOT / "docs" / "models.md").read_text()
    row = re.search(rf"^\| {tx} \| `(.*)` \| (\S+) \| (\S+) \|", manual, re.M)
    code, better, built_in = row.groups()
    assert round(product_of_link(f"--code {code}"), 4) == float(better)
    assert round(product_of_link(f"--tx {tx}"), 4) == float(built_in)


def test_the_code_does_not_depend_on_threads():
    assert design(5, 128, "--threads 1")["u"] == design(5, 128, "--threads 5")["u"]


def test_a_time_limit_gives_the_best_so_far():
    found = design(12, 4096, "--max-seconds 0.3")
    assert not found["proven"] and found["covered"] < 1 and found["diversity_product"] > 0.1


@pytest.mark.parametrize("tx", range(9, 17))
def test_no_time_is_too_short_to_give_the_best_known_code(tx):
    manual = (ROOT / "docs" / "models.md").read_text()
    better = re.search(rf"^\| {tx} \| `(.*)` \|", manual, re.M)
    link = f"--code {better[1]}" if better else f"--tx {tx}"
    found = design(tx, 2**tx, "--max-seconds 0.001")
    assert found["diversity_product"] >= product_of_link(f"{link} --max-bits 1") - 1e-9
    assert not found["proven"]


@unsanitized
def test_a_code_of_a_new_shape_beats_random_ones():
    random = np.random.default_rng(1).integers(0, 4096, size=(50, 10)) * 2 + 1
    best = max(diversity_product(8192, u) for u in random)
    assert design(10, 8192, "--max-seconds 0.5")["diversity_product"] > best


def test_ctrl_c_gives_the_best_so_far():
    arguments = "design code --tx 12 --threads 2 --backend generic"
    with started(command(arguments), stdout=subprocess.PIPE) as process:
        wait_until(lambda: len(list(Path(f"/proc/{process.pid}/task").iterdir())) > 1)
        process.send_signal(signal.SIGINT)
        assert b"not proven" in process.communicate()[0]
