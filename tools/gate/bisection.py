"""Finds the commit that slowed a row.

Each commit is timed by turns against the good one, and is bad if it has over half of the whole
slowdown. Git chooses the commits, as in `git bisect`, but the checkout is never touched.
"""

import math
import re

from diffmimo._compare.render import in_words
from diffmimo._files.access import BadInput
from diffmimo._files.comparison import Verdict
from diffmimo._files.text import printable
from gate import git
from gate.builds import Builds
from gate.measure import Measurer, filter_for

LEAST_SHARE_OF_ONE_COMMIT = 0.7  # of the slowdown; with less, other commits have a part in it


def _say(text: str) -> None:
    print(printable(text), flush=True)


def _named(commit: str) -> str:
    return f"{commit[:12]} {git.side_of(commit).subject}"


def _figure(row: Verdict) -> str:
    return f"{row.change or 0:+.1%} ± {row.margin or 0:.1%}"


def _filter_for_name(name: str) -> str:
    """The --filter that selects the rows which --accept would take `name` for. The reference's rows
    are selected only if the name has /ref."""
    pattern = re.escape(name.rstrip("/")).replace(r"\*", ".*")
    return f"--filter=^{'' if '/ref' in name else '(?!.*/ref/)'}{pattern}(/|$)"


class Bisection:
    def __init__(self, builds: Builds, measurer: Measurer, good: str, bad: str) -> None:
        self._builds, self._measurer = builds, measurer
        self._good, self._bad = good, bad

    def find(self, name: str) -> bool:
        """Searches, and prints each step and the answer. Returns whether a single commit was
        found."""
        whole = self._slowest_row(name)
        ends = f"from {self._good[:12]} to {self._bad[:12]}"
        if whole.verdict != "slower":
            _say(f"{whole.name} is not slower {ends}: {_figure(whole)}, {whole.verdict}")
            return False
        _say(f"{whole.name} changed by {_figure(whole)} {ends}")
        half = math.expm1(whole.size_of_change / 2)
        first_bad, untimed = self._narrow_down(whole.name, threshold=half)
        if untimed:
            _say("One of these commits slowed it, but only the first could be timed:")
            for commit in (first_bad, *untimed):
                _say(f"  {_named(commit)}")
            return False
        own = self._time(whole.name, git.resolve(f"{first_bad}^"), first_bad, threshold=half / 2)
        if own and own.size_of_change < LEAST_SHARE_OF_ONE_COMMIT * whole.size_of_change:
            _say("The slowdown came in several steps, and this commit took it past the half.")
        against_parent = f" ({_figure(own)} against its parent)" if own else ""
        _say(f"first slow commit: {_named(first_bad)}{against_parent}")
        return True

    def _compare(self, older: str, newer: str, *options: str) -> list[Verdict]:
        base, new = self._builds.program_of(older), self._builds.program_of(newer)
        return self._measurer.compare(base, new, *options).rows

    def _slowest_row(self, name: str) -> Verdict:
        rows = self._compare(self._good, self._bad, _filter_for_name(name))
        timed = [row for row in rows if row.change is not None]
        if not timed:
            cause = in_words(rows[0]) if rows else "`diffmimo bench --quick` lists the rows"
            raise BadInput(f"ROW={name} names no row that both commits can time: {cause}")
        return max(timed, key=lambda row: (row.verdict == "slower", row.change))

    def _time(self, row: str, older: str, newer: str, threshold: float) -> Verdict | None:
        """The verdict on a row between two commits, or None if either commit does not build or
        cannot time the row."""
        try:
            rows = self._compare(older, newer, filter_for([row]), f"--threshold={threshold:.4%}")
        except BadInput:
            return None
        return next((found for found in rows if found.change is not None), None)

    def _narrow_down(self, row: str, threshold: float) -> tuple[str, list[str]]:
        """Bisects, and returns the first commit that is known to be bad, with the commits before it
        that could not be timed."""
        bad, good, untimed = self._bad, [self._good], set()
        while True:
            # The commits that part the remaining ones most evenly come first.
            listing = git.run("rev-list", "--bisect-all", bad, "--not", *good, "--")
            left = [line.split()[0] for line in listing.splitlines() if not line.startswith(bad)]
            commit = next((commit for commit in left if commit not in untimed), None)
            if commit is None:
                return bad, left
            found = self._time(row, self._good, commit, threshold)
            if found is None:
                untimed.add(commit)
                _say(f"skipped: {_named(commit)}, which could not be timed")
            elif (found.change or 0) > threshold:
                bad = commit
                _say(f"slow:    {_named(commit)} ({_figure(found)})")
            else:
                good.append(commit)
                _say(f"good:    {_named(commit)} ({_figure(found)})")
