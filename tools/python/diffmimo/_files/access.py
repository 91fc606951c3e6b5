"""Reads result files as programs and shells write them, and writes files whole or not at all."""

import codecs
import glob
import itertools
import json
import math
import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

MAX_BYTES = 64 << 20
MAX_VALUES = 3_000_000
MAX_DEPTH = 32

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
# What C libraries print for numbers that JSON does not have.
_NOT_FINITE = re.compile(
    rf"({_STRING})|(-?)(inf(?:inity)?\b|1\.#INF\w*)|-?(?:nan\b(?:\(\w*\))?|1\.#(?:IND|QNAN)\w*)",
    re.IGNORECASE,
)
_OPENING = re.compile(r'\{\s*"(context|benchmarks|format)"\s*:')


class BadInput(Exception):
    """A mistake that the user can mend. Its message names the file or the option, and the cause."""


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _check_size(path: Path, text: str) -> None:
    if sum(map(text.count, ",[{")) > MAX_VALUES:
        raise BadInput(f"{path} has more than the limit of {MAX_VALUES} JSON values")
    unescaped = text.replace("\\\\", "").replace('\\"', "")
    brackets = re.findall(r"[][{}]", "".join(unescaped.split('"')[::2]))
    depths = itertools.accumulate(1 if bracket in "[{" else -1 for bracket in brackets)
    if any(depth > MAX_DEPTH for depth in depths):
        raise BadInput(f"{path} nests deeper than the limit of {MAX_DEPTH}")


def _mend(text: str) -> str:
    """Repairs the JSON of old releases of Google Benchmark, which escaped no backslash, and printed
    nan and inf as C does."""
    text = re.sub(
        r'("executable": *")([^"\n]*)"', lambda m: m[1] + m[2].replace("\\", "/") + '"', text
    )
    if text.replace("\\\\", "").replace('\\"', "").count('"') % 2:
        return text  # cut off inside a string, which the pattern would be slow to find
    return _NOT_FINITE.sub(lambda m: m[1] or (f"{m[2]}Infinity" if m[3] else "NaN"), text)


@dataclass
class Document:
    """A file's top-level object, and what was odd about the file."""

    members: dict[str, Any]
    notes: list[str] = field(default_factory=list)


def _parse(text: str) -> tuple[object, str]:
    """Parses the first JSON value of a text, and returns it with the text that follows it."""
    decoder = json.JSONDecoder(strict=False)
    try:
        value, end = decoder.raw_decode(text)
    except json.JSONDecodeError:
        text = _mend(text)
        value, end = decoder.raw_decode(text)
    return value, text[end:].strip()


def _check_is_no_table(path: Path, text: str) -> None:
    if re.match(r'"?(snr_db"?[,;\t]|file"?[,;\t]"?name)', text) or "SNR dB" in text[:1000]:
        raise BadInput(f"{path} is a table of results; give the file that --json wrote")
    if re.search(r"^name,iterations,real_time|^Benchmark +Time +CPU", text[:10000], re.MULTILINE):
        raise BadInput(
            f"{path} is not JSON, but Google Benchmark's table; give the file that --json or "
            "--benchmark_out=FILE wrote"
        )


def read_json(path: Path) -> Document:
    """Reads a JSON file. A program's other output may stand before and after the JSON, as a
    redirection leaves it."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise BadInput(f"{path} is larger than the limit of {MAX_BYTES >> 20} MiB")
    text = _decode(data).lstrip("\ufeff").rstrip("\x1a \t\r\n")
    if not text:
        raise BadInput(f"{path} is empty")
    opening = _OPENING.search(text)
    is_json = re.match(r'\s*(\{\s*"|\[\s*[]{["\d])', text) and not re.match(r"\[[\d:-]{4}", text)
    start = opening.start() if opening and not is_json else 0
    if not opening and not is_json:
        _check_is_no_table(path, text)
    _check_size(path, text[start:])
    try:
        value, after = _parse(text[start:].lstrip())
    except json.JSONDecodeError as error:
        ended = error.pos >= len(error.doc) - 40 or error.msg.startswith("Unterminated")
        cause = "is cut off" if ended and text.count("{") > text.count("}") else "is not JSON"
        line = error.lineno + text.count("\n", 0, start)
        raise BadInput(f"{path} {cause}: {error.msg} (line {line})") from None
    except ValueError as error:
        raise BadInput(f"{path} is not JSON: {error}") from None
    if _OPENING.search(after):
        raise BadInput(f"{path} holds several results, one after the other; keep one in a file")
    stray = {"before": text[:start].strip(), "after": after}
    notes = [
        f"{path} has stray text {side} its JSON, which is passed over: {words[:60]!r}"
        for side, words in stray.items()
        if words
    ]
    return Document(value if isinstance(value, dict) else {}, notes)


def number(value: object) -> float:
    """A JSON value as a float, or NaN if it is not a number."""
    try:
        usable = isinstance(value, int | float | str) and not isinstance(value, bool)
        return float(value) if usable else math.nan  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        return math.nan


def member(document: dict[str, Any], key: str) -> dict[str, Any]:
    """The object under `key`, or an empty dict if there is no object there."""
    value = document.get(key)
    return value if isinstance(value, dict) else {}


def refuse_newer(path: Path, document: dict[str, Any], known_version: int) -> None:
    """Refuses a file whose format has a later version than this release knows."""
    if number(document.get("version")) > known_version:
        raise BadInput(
            f"{path} has format version {document['version']}, which is newer than this "
            f"release's {known_version}; use a newer diffmimo"
        )


def is_standard_output(path: Path | None) -> bool:
    return str(path) in ("-", "/dev/stdout")


def _remove_leftovers(target: Path) -> None:
    """Removes the temporary files that killed processes left beside a file."""
    for leftover in target.parent.glob(f"{glob.escape(target.name)}.*.tmp"):
        writer = leftover.name[len(target.name) + 1 : -len(".tmp")]
        if writer.isdigit() and not Path("/proc", writer).exists():
            with suppress(OSError):
                leftover.unlink()


def write(path: Path, content: str | bytes) -> None:
    """Replaces a file atomically. A pipe or a device is written in place."""
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f"{target.name}.{os.getpid()}.tmp")
    try:
        if is_standard_output(path):
            sys.stdout.flush()
            sys.stdout.buffer.write(data)
        elif path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            _remove_leftovers(target)
            try:
                temporary.write_bytes(data)
                temporary.replace(target)
            finally:
                temporary.unlink(missing_ok=True)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
