"""A comparison for a terminal, as Markdown, and as JSON."""

import json
from collections import Counter
from dataclasses import asdict

from diffmimo import text
from diffmimo.verdicts import Comparison, Verdict

_HEADINGS = ["name", "base", "new", "change", "95% ±", "p", "verdict", "note"]
_NAMED = 3  # failed rows, in the summary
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


def _why_it_fails(row: Verdict) -> str:
    causes = {
        "slower": f"is {row.change or 0:.1%} slower",
        "too noisy": "is too noisy to judge",
        "differs": "has another BER",
        "missing": "is in the base, but not in the new results",
        "skipped": f"was timed in the base, but is now skipped: {row.note}",
        "error": f"has an error: {row.note}",
    }
    return f"{row.name} {causes[row.verdict]}"


def _failures(comparison: Comparison) -> str:
    """For the end of the summary, which may be the only line that anyone reads."""
    failed = [_why_it_fails(row) for row in comparison.rows if not row.passed]
    more = [f"and {len(failed) - _NAMED} more"] if len(failed) > _NAMED else []
    return "".join(f"; {words}" for words in failed[:_NAMED] + more)


def _sensitivity(comparison: Comparison) -> list[str]:
    """What the comparison could have seen."""
    parts = []
    if least := comparison.detectable:
        parts.append(f"a slowdown of {least:.1%} would have been caught in any unchanged row")
    if unjudged := [row.name for row in comparison.unjudged]:
        more = f" and {len(unjudged) - _NAMED} more" if len(unjudged) > _NAMED else ""
        parts.append(f"not judged: {', '.join(unjudged[:_NAMED])}{more}")
    return parts


def _loudest_first(comparison: Comparison) -> list[Verdict]:
    if comparison.kind == "ber":
        return comparison.rows
    order = ("slower", "faster", "error", "missing", "skipped", "too noisy", "new", "same")
    return sorted(comparison.rows, key=lambda row: (row.passed, order.index(row.verdict)))


def for_terminal(comparison: Comparison) -> str:
    """The verdict is the first line for people, and the last for scripts."""
    cells = (_cells(comparison, row) for row in _loudest_first(comparison))
    table = text.columns([_HEADINGS, *cells], range(1, 6))
    notes = [f"note: {text.printable(note)}" for note in comparison.notes]
    last = "; ".join([_summary(comparison) + _failures(comparison), *_sensitivity(comparison)])
    first = [] if comparison.kind == "ber" else [f"diffmimo compare {_summary(comparison)}", ""]
    return "\n".join([*first, table, "", *notes, text.printable(last)])


def _markdown_table(comparison: Comparison, rows: list[Verdict]) -> list[str]:
    lines = [f"| {' | '.join(_HEADINGS)} |", "|---|--:|--:|--:|--:|--:|---|---|"]
    for row in rows:
        cells = [text.markdown(cell) for cell in _cells(comparison, row)]
        cells[6] = cells[6] if row.passed else f"**{cells[6]}**"
        lines.append(f"| {' | '.join(cells)} |")
    return [*lines, ""] if rows else []


def as_markdown(comparison: Comparison) -> str:
    """What failed comes first, and what did not change is folded away."""
    loud = sorted(
        (r for r in _loudest_first(comparison) if r.verdict not in _QUIET), key=lambda r: r.passed
    )
    quiet = [row for row in comparison.rows if row.verdict in _QUIET]
    lines = [f"### diffmimo compare {_summary(comparison)}", ""]
    lines += _markdown_table(comparison, loud)
    lines += [f"> {text.markdown(note)}\n" for note in comparison.notes]
    if quiet:
        lines += [f"<details><summary>{len(quiet)} unchanged</summary>", ""]
        lines += [*_markdown_table(comparison, quiet), "</details>", ""]
    lines += [f"- {text.markdown(part)}" for part in _sensitivity(comparison)] + [""]
    return "\n".join(lines)


def as_json(comparison: Comparison) -> str:
    head = {"format": "diffmimo-comparison", "version": 1, "passed": comparison.passed}
    seen = {"detectable": comparison.detectable, "unjudged": [r.name for r in comparison.unjudged]}
    return json.dumps(head | asdict(comparison) | seen, indent=2, allow_nan=False) + "\n"
