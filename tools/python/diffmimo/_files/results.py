"""Opens a result file of any kind."""

from pathlib import Path

from diffmimo._files import benchmarks, ber_file, comparison_file
from diffmimo._files.access import BadInput, read_json
from diffmimo._files.comparison import Comparison


def load(path: Path) -> benchmarks.Benchmarks | ber_file.BerFile | Comparison:
    document = read_json(path)
    loaded: benchmarks.Benchmarks | ber_file.BerFile
    if document.members.get("format") == comparison_file.FORMAT:
        return comparison_file.parse(path, document.members)
    if document.members.get("format") == ber_file.FORMAT:
        loaded = ber_file.parse(path, document.members)
    elif "benchmarks" in document.members:
        loaded = benchmarks.parse(path, document.members)
    else:
        raise BadInput(
            f'{path} is neither a benchmark nor a BER file: it has no "benchmarks", '
            f'and its "format" is not "{ber_file.FORMAT}"'
        )
    loaded.notes += document.notes
    return loaded
