"""A comparison for a terminal, as Markdown, and as JSON."""

import json
from collections import Counter
from dataclasses import asdict

from diffmimo import text
from diffmimo.verdicts import Comparison, Verdict

_HEADINGS = ["name", "base", "new", "change", "95% ±", "p", "verdict", "note"]
_QUIET = ("same", "agrees")


def _cells(comparison: Comparison, row: Verdict) -> list[str]:
    def value(x: float | None) -> str:
        if x is None:
            return ""
        return f"{x:.3e}" if comparison.kind == "ber" else text.with_prefix(x, "s")

    return [
        row.name,
        value(row.base),
        value(row.new),
        "" if row.change is None else f"{row.change:+.1%}",
        "" if row.margin is None else f"{row.margin:.1%}",
        "" if row.p_value is None else f"{row.p_value:.2g}",
        row.verdict,
        row.note,
    ]


def _summary(comparison: Comparison) -> str:
    counts = Counter(row.verdict for row in comparison.rows)
    parts = [f"{count} {verdict}" for verdict, count in sorted(counts.items())]
    if not comparison.compared:
        parts.insert(0, "no rows in common")
    threshold = f" (threshold {100 * comparison.threshold:g}%)" if comparison.threshold else ""
    return f"{'passed' if comparison.passed else 'FAILED'}: {', '.join(parts)}{threshold}"


def for_terminal(comparison: Comparison) -> str:
    table = text.columns(
        [_HEADINGS, *(_cells(comparison, r) for r in comparison.rows)], range(1, 6)
    )
    notes = [f"note: {text.printable(note)}" for note in comparison.notes]
    return "\n".join([table, "", *notes, _summary(comparison)])


def _markdown_table(comparison: Comparison, rows: list[Verdict]) -> list[str]:
    lines = [f"| {' | '.join(_HEADINGS)} |", "|---|--:|--:|--:|--:|--:|---|---|"]
    for row in rows:
        cells = [text.markdown(cell) for cell in _cells(comparison, row)]
        cells[6] = cells[6] if row.passed else f"**{cells[6]}**"
        lines.append(f"| {' | '.join(cells)} |")
    return [*lines, ""] if rows else []


def as_markdown(comparison: Comparison) -> str:
    """What failed comes first, and what did not change is folded away."""
    loud = sorted((r for r in comparison.rows if r.verdict not in _QUIET), key=lambda r: r.passed)
    quiet = [row for row in comparison.rows if row.verdict in _QUIET]
    lines = [f"### diffmimo compare {_summary(comparison)}", ""]
    lines += [f"> {text.markdown(note)}\n" for note in comparison.notes]
    lines += _markdown_table(comparison, loud)
    if quiet:
        lines += [f"<details><summary>{len(quiet)} unchanged</summary>", ""]
        lines += [*_markdown_table(comparison, quiet), "</details>", ""]
    return "\n".join(lines)


def as_json(comparison: Comparison) -> str:
    head = {"format": "diffmimo-comparison", "version": 1, "passed": comparison.passed}
    return json.dumps(head | asdict(comparison), indent=2, allow_nan=False) + "\n"
