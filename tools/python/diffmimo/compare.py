"""diffmimo compare"""

import re
import sys
from argparse import Namespace

from diffmimo import render, results
from diffmimo.alternate import compare_builds
from diffmimo.benchmarks import Benchmarks
from diffmimo.curves import BerFile
from diffmimo.files import BadInput, is_standard_output, write
from diffmimo.verdicts import Comparison, accept, compare_benchmarks, compare_curves

THRESHOLD = 0.05


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise BadInput(f"--filter: {text!r} is not a regular expression: {error}") from None


def _of_builds(options: Namespace, threshold: float) -> Comparison:
    passed_on = {k: v for k in ("backend", "require") if (v := getattr(options, k))}
    # The reference's speed is nobody's concern, unless it is asked for.
    wanted = _pattern(options.filter or ("" if options.backend else "^(?!.*/ref/)"))
    return compare_builds(options.files, passed_on, wanted, threshold, options.rounds)


def _compare(options: Namespace) -> Comparison:
    threshold = THRESHOLD if options.threshold is None else options.threshold
    if options.run:
        return _of_builds(options, threshold)
    for name in ("rounds", "backend", "require"):
        if getattr(options, name):
            raise BadInput(f"--{name} only applies with --run")
    base, new = (results.load(path) for path in options.files)
    if isinstance(base, Benchmarks) and isinstance(new, Benchmarks):
        wanted = _pattern(options.filter or "")
        for side in (base, new):
            side.rows = {name: row for name, row in side.rows.items() if wanted.search(name)}
        return compare_benchmarks(base, new, threshold)
    if not (isinstance(base, BerFile) and isinstance(new, BerFile)):
        raise BadInput(f"of {base.path} and {new.path}, one is a BER file and one a benchmark file")
    if options.filter:
        raise BadInput("--filter does not apply to BER files")
    return compare_curves(base, new, options.threshold or 0)


def _names(given: str, comparison: Comparison) -> list[str]:
    """Commas part them, but another project's row may have one in its name."""
    if any(row.name == given for row in comparison.rows):
        return [given]
    return [name.strip() for name in given.split(",") if name.strip()]


def run(options: Namespace) -> int:
    if len(options.files) != 2:
        raise BadInput(f"compare takes BASE and NEW, not {len(options.files)} files")
    comparison = _compare(options)
    if comparison.kind == "ber" and (options.fail_on or options.accept):
        raise BadInput("--fail-on and --accept do not apply to BER files")
    for row in comparison.unjudged if options.fail_on else []:
        row.passed = False
    accept(comparison, _names(options.accept or "", comparison))
    taken = any(is_standard_output(path) for path in (options.json, options.markdown))
    print(render.for_terminal(comparison), file=sys.stderr if taken else sys.stdout)
    if options.json:
        write(options.json, render.as_json(comparison))
    if options.markdown:
        write(options.markdown, render.as_markdown(comparison))
    return 0 if comparison.passed else 1
