"""The pinned links: their counts stand, whatever threads, instruction set or back end runs them."""

from functools import cache

import pytest

from support import CPU_BACKENDS, arguments_of, ber, counts, for_rows, point, table, unsanitized

PINNED = table("pinned.csv")
COUNTED = [row for row in PINNED if row["frames"]]
SAMPLED = [row for row in PINNED if row["trials"]]
FAST_BACKENDS = [*CPU_BACKENDS, "shim", "cuda"]

cached_point = cache(point)


@for_rows(COUNTED)
def test_the_counts_of_a_seed_stand(row):
    p = point(arguments_of(row), "avx2")
    assert all(p[key] == int(row[key]) for key in ("frames", "frame_errors", "bit_errors"))


@for_rows(SAMPLED)
def test_the_scores_of_a_seed_stand(row):
    p = point(arguments_of(row), "avx2")
    assert (p["trials"], p["sums"]["scores"]) == (int(row["trials"]), int(row["scores"]))


@for_rows(PINNED)
def test_counts_do_not_depend_on_threads(row):
    link = arguments_of(row)
    one, *others = (counts(ber(f"{link} --threads {threads}")) for threads in (1, 2, 7))
    assert others == [one, one]


@unsanitized
@for_rows(PINNED)
def test_avx2_and_avx512_count_alike(row):
    long = f"{arguments_of(row)} --min-frame-errors 0 --max-bits 2e6"
    assert counts(ber(long, "avx2")) == counts(ber(long, "avx512"))


@pytest.mark.parametrize("backend", FAST_BACKENDS)
@for_rows(COUNTED)
def test_every_back_end_sees_the_reference_s_frames(row, backend):
    bits = 2.3e3 if "8 --rate 2" in row["arguments"] else 2e4
    short = f"{arguments_of(row)} --min-frame-errors 0 --max-bits {bits}"
    got, expected = point(short, backend), cached_point(short, "ref")
    assert expected["bit_errors"] > 200 and got["frames"] == expected["frames"]
    assert abs(got["bit_errors"] - expected["bit_errors"]) <= 16  # one near-tie


@pytest.mark.parametrize("backend", FAST_BACKENDS)
@for_rows(SAMPLED)
def test_every_back_end_sees_the_reference_s_trials(row, backend):
    short = f"{arguments_of(row)} --max-bits 2e4"
    got, expected = point(short, backend), cached_point(short, "ref")
    assert expected["ber"] > 0 and got["trials"] == expected["trials"]
    assert got["ber"] == pytest.approx(expected["ber"], rel=1e-3, abs=0)
