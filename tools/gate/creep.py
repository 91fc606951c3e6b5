"""Times this tree against the anchors of its rows."""

import sys
from collections.abc import Mapping, Sequence

from diffmimo._files.access import BadInput
from diffmimo._files.comparison import MEASURED, Comparison, Side, Verdict, is_named
from diffmimo._files.text import counted
from gate.anchors import Anchors
from gate.builds import Builds
from gate.measure import Measurer, filter_for

NO_ANCHOR = "none"


def _by_anchor(anchor_of: Mapping[str, Side | None]) -> list[tuple[Side, list[str]]]:
    """Groups rows by their anchor, with the newest anchor first."""
    groups: dict[str, tuple[Side, list[str]]] = {}
    for row, anchor in anchor_of.items():
        if anchor:
            groups.setdefault(anchor.commit, (anchor, []))[1].append(row)
    return sorted(groups.values(), key=lambda group: group[0].depth, reverse=True)


class Creep:
    """Adds the comparisons with the anchors to this tree's comparison with its base."""

    def __init__(self, comparison: Comparison, builds: Builds, measurer: Measurer) -> None:
        self._comparison, self._builds, self._measurer = comparison, builds, measurer

    def add(self, anchors: Anchors) -> None:
        comparison = self._comparison
        rows = [
            row.name
            for row in comparison.rows
            if row.verdict in (*MEASURED, "new")
            if not any(is_named(row.name, name) for name in comparison.accepted)
        ]
        left = self._compare({row: anchors.of(row) for row in rows})
        left = self._compare({row: anchors.first_kept(row) for row in left})
        in_base = {row.name for row in comparison.rows if row.verdict in MEASURED}
        if unseen := in_base.intersection(left):
            comparison.notes.append(
                f"creep is not seen in {counted(len(unseen), 'row')}, for want of an older commit "
                "to compare with; a release's tag or a kept HISTORY gives one"
            )

    def _compare(self, anchor_of: Mapping[str, Side | None]) -> list[str]:
        """Compares rows with their anchors. Returns the rows that have no anchor, or that their
        anchor could not time."""
        left = [row for row, anchor in anchor_of.items() if anchor is None]
        for anchor, rows in _by_anchor(anchor_of):
            if anchor.commit == self._comparison.base.commit:
                continue
            part = self._against(anchor, rows)
            left += [row.name for row in part.rows if row.verdict == "new"]
            part.rows = [row for row in part.rows if row.verdict != "new"]
            part.base = anchor
            part.new = self._comparison.new
            part.machine = self._comparison.machine
            if part.rows:
                self._comparison.anchors.append(part)
            self._comparison.notes += [n for n in part.notes if n not in self._comparison.notes]
        return left

    def _against(self, anchor: Side, rows: Sequence[str]) -> Comparison:
        try:
            program = self._builds.program_of(anchor.commit)
            print(f"gate: timing {counted(len(rows), 'row')} against {anchor}", file=sys.stderr)
            return self._measurer.compare(program, self._measurer.program, filter_for(rows))
        except BadInput as problem:
            cause = f"{problem}; name another in ANCHOR, or give ANCHOR={NO_ANCHOR}"
            failure = Verdict("anchor", "error", passed=False, note=cause)
            return Comparison("benchmarks", [failure], self._comparison.threshold)
