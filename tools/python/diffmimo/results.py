"""Opens a result file of either kind."""

from pathlib import Path

from diffmimo import benchmarks, curves
from diffmimo.files import BadInput, read_json


def load(path: Path) -> benchmarks.Benchmarks | curves.Curve:
    document = read_json(path)
    if document.get("format") == curves.FORMAT:
        return curves.parse(path, document)
    if "benchmarks" in document:
        return benchmarks.parse(path, document)
    raise BadInput(
        f'{path} is neither a benchmark nor a BER file: it has no "benchmarks", '
        f'and its "format" is not "{curves.FORMAT}"'
    )
