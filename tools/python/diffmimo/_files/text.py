"""Formats text for output. Text that comes from a file is escaped, so that it stays text wherever
it goes."""

import math
import re
from collections.abc import Sequence


def _stand_in_for(unprintable: str) -> str:
    return " " if unprintable.isspace() else "?"


def printable(text: str) -> str:
    """Replaces control characters, and the lone surrogates that JSON can hold."""
    return "".join(c if c.isprintable() else _stand_in_for(c) for c in text)


def markdown(text: str) -> str:
    """Escapes a text so that Markdown makes no markup, link, mention or table edge of it."""

    def escape(match: re.Match[str]) -> str:
        # Mentions and references are looked for after decoding, so a word joiner must part them.
        return f"&#{ord(match[0])};" + ("&#8288;" if match[0] in "@#" else "")

    return re.sub(r"[\\`*_\[\]<>|&~#@$!]|:(?=//)|(?<=www)\.", escape, printable(text))


def markdown_code(text: str, most_characters: int = 300) -> str:
    """Puts a text in a code span, in which GitHub links nothing, not even a commit's hash or an
    emoji."""
    inert = printable(text).translate({ord("`"): "'", ord("|"): "¦"}).strip()
    ending = "…" if len(inert) > most_characters else ""
    return f"`{inert[:most_characters]}{ending}`" if inert else ""


def spreadsheet(text: str) -> str:
    """Escapes a field that begins like a formula, which a spreadsheet would run."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def with_prefix(value: float, unit: str = "") -> str:
    """Writes a quantity with three digits and an SI prefix."""
    if not 1e-12 <= value < 1e15:
        return f"{value:.3g} {unit}".rstrip()
    power = min(math.floor(math.log10(value * 1.0005) / 3), 4)
    return f"{value / 1e3**power:.3g} {'pnµm kMGT'[power + 4].strip()}{unit}".rstrip()


def columns(rows: Sequence[Sequence[str]], numeric: range) -> str:
    """A table for a terminal; the `numeric` columns are set flush right."""
    fields = [[printable(field) for field in row] for row in rows]
    widths = [min(max(map(len, column)), 100) for column in zip(*fields, strict=True)]
    return "\n".join(
        "  ".join(
            field.rjust(widths[i]) if i in numeric else field.ljust(widths[i])
            for i, field in enumerate(row)
        ).rstrip()
        for row in fields
    )


def counted(count: int, noun: str) -> str:
    """Writes a count with its noun, such as "1 core" or "1,024 cores"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    """Joins names as a sentence does, such as "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def rounded(value: float) -> str:
    """Writes a number with at least three digits, and without an exponent."""
    decimals = 2 - math.floor(math.log10(value)) if 1e-9 < value < 100 else 0
    return f"{value:,.{decimals}f}"


def plus_minus(margin: float) -> str:
    """Writes a margin, which is given as a logarithm, in percent, such as "±2.5%"."""
    percent = 100 * math.expm1(margin)
    return f"±{percent:.{1 if percent < 10 else 0}f}%"
