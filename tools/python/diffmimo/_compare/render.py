"""Writes a comparison for people to read: on a terminal, and as Markdown."""

from collections import Counter
from collections.abc import Callable, Sequence

from diffmimo._files import text
from diffmimo._files.comparison import Comparison, Verdict

Quote = Callable[[str], str]  # makes a file's text safe to put into Markdown

_HEADINGS = ["name", "base", "new", "change", "95% ±", "p", "verdict", "note"]
_NAMED = 3  # failed rows, in the summary
_UNCHANGED = ("same", "agrees")


def _fields(comparison: Comparison, row: Verdict) -> list[str]:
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


def figures_of(comparison: Comparison, row: Verdict) -> str:
    """A row of the table as a line of its own: "base 1 ms, new 2 ms, change +100.0%, ..."."""
    fields = zip(_HEADINGS[1:], _fields(comparison, row)[1:], strict=True)
    return ", ".join(f"{heading} {field}" for heading, field in fields if field)


def in_words(row: Verdict) -> str:
    causes = {
        "slower": f"is {row.change or 0:.1%} slower",
        "too noisy": "is too noisy to judge",
        "differs": f"has another {row.note or 'BER'}",
        "missing": "is in the base, but not in the new results",
        "skipped": f"{'is' if row.passed else 'was timed in the base, but is now'} skipped",
        "error": "has an error",
    }
    detail = f": {row.note}" if row.verdict in ("skipped", "error") else ""
    return f"{row.name} {causes.get(row.verdict, f'is judged {row.verdict}')}{detail}"


def identity(comparison: Comparison) -> str:
    """One line on what was compared with what, and on which machine."""
    place = f", on {comparison.machine}" if comparison.machine else ""
    return f"{comparison.new} against {comparison.base}{place}"


def loudest_first(comparison: Comparison) -> list[Verdict]:
    """The rows with the failures first, and then by the size of their change. The rows of BER files
    stay in the order of their SNRs."""
    if comparison.kind == "ber":
        return comparison.rows

    def loudness(row: Verdict) -> tuple[bool, bool, bool, float]:
        fails_untimed = not row.passed and row.change is None
        return fails_untimed, not row.passed, row.verdict not in _UNCHANGED, row.size_of_change

    return sorted(comparison.rows, key=loudness, reverse=True)


def _counts(rows: Sequence[Verdict]) -> list[str]:
    counts = Counter(row.verdict for row in rows)
    return [f"{count} {verdict}" for verdict, count in sorted(counts.items())]


def summary(comparison: Comparison) -> str:
    """The verdict and the counts of rows. It holds no text from a file, so it needs no escaping."""
    parts = _counts(comparison.rows)
    if not comparison.compared:
        parts.insert(0, "no rows in common")
    if crept := sum(not row.passed for anchor in comparison.anchors for row in anchor.rows):
        parts.append(f"{crept} failed against an older commit")
    threshold = f" (threshold {100 * comparison.threshold:g}%)" if comparison.threshold else ""
    return f"{'passed' if comparison.passed else 'FAILED'}: {', '.join(parts)}{threshold}"


def _failures(comparison: Comparison) -> list[str]:
    """Names the first few failures, for the end of the summary, which may be the only line that
    anyone reads."""
    failed = [
        in_words(row) + ("" if part is comparison else f" against {part.base}")
        for part in comparison.parts()
        for row in loudest_first(part)
        if not row.passed
    ]
    more = [f"and {len(failed) - _NAMED} more"] if len(failed) > _NAMED else []
    return failed[:_NAMED] + more


def _sensitivity(comparison: Comparison) -> list[str]:
    """Says how small a slowdown the comparison would have caught, and which rows it could not
    judge."""
    parts = []
    if least := comparison.detectable:
        parts.append(f"a slowdown of {least:.1%} would have been caught in any unchanged row")
    if unjudged := [row.name for row in comparison.unjudged]:
        more = f" and {len(unjudged) - _NAMED} more" if len(unjudged) > _NAMED else ""
        parts.append(f"not judged: {', '.join(unjudged[:_NAMED])}{more}")
    return parts


def _changed_and_unchanged(part: Comparison) -> tuple[list[Verdict], list[Verdict]]:
    rows = loudest_first(part)
    changed = [row for row in rows if row.verdict not in _UNCHANGED]
    return changed, [row for row in rows if row.verdict in _UNCHANGED]


def _terminal_table(part: Comparison, all_rows: bool) -> list[str]:
    changed, unchanged = _changed_and_unchanged(part)
    folded = [] if all_rows or part.kind == "ber" else unchanged
    shown = changed if folded else loudest_first(part)
    fields = [_fields(part, row) for row in shown]
    lines = [text.columns([_HEADINGS, *fields], range(1, 6))] if shown else []
    if folded:
        lines.append(f"{text.counted(len(folded), 'unchanged row')}, which --all lists")
    return [*lines, ""]


def for_terminal(comparison: Comparison, all_rows: bool = False) -> str:
    """The comparison as plain text. The verdict is in the first line for people, and in the last
    line for scripts."""
    lines = [] if comparison.kind == "ber" else [f"diffmimo compare {summary(comparison)}"]
    lines += [text.printable(identity(comparison)), ""] if lines else []
    lines += _terminal_table(comparison, all_rows)
    for anchor in comparison.anchors:
        lines.append(text.printable(f"against {anchor.base}: {', '.join(_counts(anchor.rows))}"))
        lines += _terminal_table(anchor, all_rows)
    if comparison.kind == "ber":
        lines.append(text.printable(identity(comparison)))
    lines += [f"note: {text.printable(note)}" for note in comparison.notes]
    lines += [f"warning: {text.printable(warning)}" for warning in comparison.warnings]
    last = [summary(comparison), *_failures(comparison), *_sensitivity(comparison)]
    return "\n".join([*lines, text.printable("; ".join(last))])


def _markdown_table(part: Comparison, rows: Sequence[Verdict], quote: Quote) -> list[str]:
    lines = [f"| {' | '.join(_HEADINGS)} |", "|---|--:|--:|--:|--:|--:|---|---|"]
    for row in rows:
        name, *figures, verdict, note = _fields(part, row)
        verdict = verdict if row.passed else f"**{verdict}**"
        lines.append(f"| {' | '.join([quote(name), *figures, verdict, quote(note)])} |")
    return [*lines, ""] if rows else []


def _markdown_tables(part: Comparison, quote: Quote, most_rows: int | None) -> list[str]:
    changed, unchanged = _changed_and_unchanged(part)
    changed.sort(key=lambda row: row.passed)
    lines = _markdown_table(part, changed[:most_rows], quote)
    if most_rows is not None and len(changed) + len(unchanged) > most_rows:
        left_out = _counts([*changed[most_rows:], *unchanged])
        return [*lines, f"Not listed: {', '.join(left_out)}.", ""]
    if unchanged:
        lines += [f"<details><summary>{len(unchanged)} unchanged</summary>", ""]
        lines += [*_markdown_table(part, unchanged, quote), "</details>", ""]
    return lines


def as_markdown(
    comparison: Comparison, quote: Quote = text.markdown, most_rows: int | None = None
) -> str:
    """The comparison as Markdown, with the unchanged rows folded away. `most_rows` limits the rows
    that are shown against each commit."""
    lines = [f"### diffmimo compare {summary(comparison)}", "", quote(identity(comparison)), ""]
    lines += [f"> **Warning:** {quote(warning)}\n" for warning in comparison.warnings]
    lines += _markdown_tables(comparison, quote, most_rows)
    for anchor in comparison.anchors:
        lines += [f"#### Against {quote(str(anchor.base))}: {', '.join(_counts(anchor.rows))}", ""]
        lines += _markdown_tables(anchor, quote, most_rows)
    lines += [f"> {quote(note)}\n" for note in comparison.notes]
    lines += [f"- {quote(part)}" for part in _sensitivity(comparison)] + [""]
    return "\n".join(lines)
