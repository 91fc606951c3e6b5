"""What the report makes of one machine's runs at several commits."""

import pytest

from benchmark_files import scored, scored_2
from diffmimo._machines.score import Speed
from diffmimo._report import history
from report_pages import Page
from support import unsanitized

pytestmark = unsanitized


def test_history_marks_the_commit_of_a_step():
    runs = [
        scored(f"{i}.json", 1 if i < 5 else 0.9, commit=f"commit{i}", date=f"2026-01-0{i + 1}")
        for i in range(8)
    ]
    assert ["DSFM link, avx2", "-10.0%", "-10.0% at commit5"] in Page(*reversed(runs)).rows


@pytest.mark.slow
def test_history_follows_the_score_itself():
    runs = [
        scored_2(
            f"{i}.json", 100 if i < 3 else 80, 200, commit=f"commit{i}", date=f"2026-01-0{i + 1}"
        )
        for i in range(6)
    ]
    rows = Page(*runs).rows
    assert ["score on one core", "-20.0%", "-20.0% at commit3"] in rows
    assert ["score on all CPUs", "tie", ""] in rows


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("2026-03-01T18:00:00+09:00", "2026-03-01T08:00:00-05:00"),
        ("2026-03-02T01:00:00+02:00", "2026-03-01T23:30:00Z"),
        ("2026-03-01 09:00:00", "2026-03-01T08:00:00-05:00"),
    ],
)
@pytest.mark.slow
def test_runs_are_in_the_order_of_time_whatever_their_zones(earlier, later):
    first = scored("a.json", 1, commit="aaaaaaa", date=earlier)
    second = scored("b.json", 0.8, commit="bbbbbbb", date=later)
    assert ["DSFM link, avx2", "-20.0%", "-20.0% at bbbbbbb"] in Page(second, first).rows


def test_noise_is_no_step_and_a_creep_is_seen():
    def steps(values):
        return history.steps_in([Speed("", "", value, 0.01) for value in values])

    assert not steps([1, 1.04, 0.97, 1.03, 0.98, 1.02, 0.96, 1])
    assert sum(steps([0.99**i for i in range(16)]).values()) < -0.07
