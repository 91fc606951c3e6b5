"""Opens a result file of any kind."""

from pathlib import Path

from diffmimo import benchmarks, comparison_file, curves
from diffmimo.comparison import Comparison
from diffmimo.files import BadInput, read_json


def load(path: Path) -> benchmarks.Benchmarks | curves.BerFile | Comparison:
    document = read_json(path)
    loaded: benchmarks.Benchmarks | curves.BerFile
    if document.members.get("format") == comparison_file.FORMAT:
        return comparison_file.parse(path, document.members)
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
