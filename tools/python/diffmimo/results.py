"""Opens a result file of either kind."""

from pathlib import Path

from diffmimo import benchmarks, curves
from diffmimo.files import BadInput, read_json


def load(path: Path) -> benchmarks.Benchmarks | curves.BerFile:
    document = read_json(path)
    loaded: benchmarks.Benchmarks | curves.BerFile
    if document.members.get("format") == curves.FORMAT:
        loaded = curves.parse(path, document.members)
    elif "benchmarks" in document.members:
        loaded = benchmarks.parse(path, document.members)
    else:
        raise BadInput(
            f'{path} is neither a benchmark nor a BER file: it has no "benchmarks", '
            f'and its "format" is not "{curves.FORMAT}"'
        )
    loaded.notes += document.notes
    return loaded
