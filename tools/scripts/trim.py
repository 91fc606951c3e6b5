"""trim.py FROM TO: makes a benchmark file small enough to commit.

The file loses its aggregates, which can be worked out again from its repetitions, and the name of
its host.
"""

import json
import sys
from pathlib import Path

UNUSED = ("family_index", "per_family_instance_index", "run_name", "repetition_index", "threads")


def main(source: Path, target: Path) -> None:
    document = json.loads(source.read_text(), parse_float=lambda text: float(f"{float(text):.4g}"))
    del document["context"]["host_name"]
    rows = [
        json.dumps({key: row[key] for key in row if key not in UNUSED}, separators=(",", ":"))
        for row in document["benchmarks"]
        if row["run_type"] == "iteration"
    ]
    context, lines = json.dumps(document["context"], indent=1), ",\n".join(rows)
    score = f',\n"score": {json.dumps(document["score"], indent=1)}' if "score" in document else ""
    target.write_text(f'{{"context": {context},\n"benchmarks": [\n{lines}\n]{score}}}\n')


main(*map(Path, sys.argv[1:]))
