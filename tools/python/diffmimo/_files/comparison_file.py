"""Writes and reads a comparison as JSON. The reader trusts nothing, since the file may come from a
fork."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from diffmimo._files.access import BadInput, member, number, read_json, refuse_newer
from diffmimo._files.comparison import VERDICTS, Comparison, Side, Verdict

FORMAT = "diffmimo-comparison"
VERSION = 1
MOST_FILES = 20_000  # in one folder of comparisons


def as_json(comparison: Comparison) -> str:
    head = {"format": FORMAT, "version": VERSION, "passed": comparison.passed}
    seen = {"detectable": comparison.detectable, "unjudged": [r.name for r in comparison.unjudged]}
    return json.dumps(head | asdict(comparison) | seen, indent=2, allow_nan=False) + "\n"


def _text(fields: dict[str, Any], key: str) -> str:
    return "" if fields.get(key) is None else str(fields[key])


def _list(path: Path, document: dict[str, Any], key: str) -> list[Any]:
    """The list under `key`. A missing list is empty, since files of releases 1.0.0 and 1.1.0 lack
    some."""
    value = document.get(key, [])
    if not isinstance(value, list):
        raise BadInput(f'{path} is damaged: its "{key}" is not a list')
    return value


def _row(path: Path, index: int, entry: object) -> Verdict:
    fields = entry if isinstance(entry, dict) else {}
    name, verdict, passed = (fields.get(key) for key in ("name", "verdict", "passed"))
    if not (isinstance(name, str) and verdict in VERDICTS and isinstance(passed, bool)):
        raise BadInput(f"{path} is damaged: row {index + 1} lacks a name or a verdict")

    def figure(key: str, least: float = 0) -> float | None:
        if fields.get(key) is None:
            return None
        if not least <= (value := number(fields[key])) < math.inf:
            raise BadInput(f'{path} is damaged: row {index + 1} has an impossible "{key}"')
        return value

    return Verdict(
        name,
        verdict=str(verdict),
        passed=passed,
        base=figure("base"),
        new=figure("new"),
        change=figure("change", least=-1),
        margin=figure("margin"),
        p_value=figure("p_value"),
        note=_text(fields, "note"),
        detectable=figure("detectable"),
    )


def _side(fields: dict[str, Any]) -> Side:
    depth = number(fields.get("depth"))
    name, commit, subject = (_text(fields, key) for key in ("name", "commit", "subject"))
    return Side(name, commit, subject, depth=int(depth) if 0 < depth < 1e15 else 0)


def _part(path: Path, document: object) -> Comparison:
    """Reads one comparison, without the comparisons with its anchors."""
    if not isinstance(document, dict) or document.get("kind") not in ("benchmarks", "ber"):
        raise BadInput(f'{path} is damaged: its "kind" is neither "benchmarks" nor "ber"')
    if not 0 <= (threshold := number(document.get("threshold"))) < math.inf:
        raise BadInput(f'{path} is damaged: it has no "threshold"')
    return Comparison(
        kind=document["kind"],
        rows=[_row(path, i, entry) for i, entry in enumerate(_list(path, document, "rows"))],
        threshold=threshold,
        notes=list(map(str, _list(path, document, "notes"))),
        warnings=list(map(str, _list(path, document, "warnings"))),
        base=_side(member(document, "base")),
        new=_side(member(document, "new")),
        machine=_text(document, "machine"),
        label=_text(document, "label"),
        accepted=list(map(str, _list(path, document, "accepted"))),
    )


def parse(path: Path, document: dict[str, Any]) -> Comparison:
    if document.get("format") != FORMAT:
        raise BadInput(f'{path} is not a comparison: its "format" is not "{FORMAT}"')
    refuse_newer(path, document, VERSION)
    comparison = _part(path, document)
    comparison.anchors = [_part(path, anchor) for anchor in _list(path, document, "anchors")]
    return comparison


def load(path: Path) -> Comparison:
    return parse(path, read_json(path).members)


def files_in(folder: Path) -> list[Path]:
    """The files of a history that the gate keeps in this folder."""
    paths = sorted(path for path in folder.rglob("*.json") if path.is_file())
    if len(paths) > MOST_FILES:
        raise BadInput(f"{folder} has more than the limit of {MOST_FILES} JSON files")
    return paths
