"""The command `diffmimo compare`."""

import re
import sys
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from diffmimo._compare import junit, render
from diffmimo._compare.alternate.pair import Pair, Selection
from diffmimo._compare.alternate.rounds import compare_builds
from diffmimo._compare.alternate.server import PATIENCE_SECONDS, Build
from diffmimo._compare.verdicts import compare_benchmarks, compare_curves
from diffmimo._files import comparison_file, results
from diffmimo._files.access import BadInput, is_standard_output, member, write
from diffmimo._files.benchmarks import Benchmarks
from diffmimo._files.ber_file import BerFile
from diffmimo._files.comparison import Comparison, Side, accept, split_names
from diffmimo._machines import hardware
from diffmimo._machines.conditions import warnings_of
from diffmimo._machines.machines import machine_named

THRESHOLD = 0.05
_ONLY_WITH_RUN = ("rounds", "backend", "require", "timeout", "leave_clocks")


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise BadInput(f"--filter: {text!r} is not a regular expression: {error}") from None


def _side(path: Path, commit: object) -> Side:
    return Side(name=str(path), commit="" if commit in (None, "unknown") else str(commit))


def _machines(base: Mapping[str, object], new: Mapping[str, object]) -> str:
    """The machine that made two files, or both machines if their records differ."""
    before, after = hardware.in_a_line(base), hardware.in_a_line(new)
    return after if before == after else f"{before or 'unknown'}, and then {after or 'unknown'}"


def _of_builds(options: Namespace, threshold: float) -> Comparison:
    # The reference's speed is nobody's concern, unless it is asked for.
    wanted = _pattern(options.filter or ("" if options.backend else "^(?!.*/ref/)"))
    builds = [Build(program, options.timeout or PATIENCE_SECONDS) for program in options.files]
    pair = Pair(builds, Selection(wanted, backend=options.backend, require=options.require))
    infos = [build.info() for build in builds]
    comparison = compare_builds(
        pair, threshold, most_rounds=options.rounds, lock_clock=not options.leave_clocks
    )
    comparison.base, comparison.new = (
        _side(build.program, member(info, "build").get("commit"))
        for build, info in zip(builds, infos, strict=True)
    )
    comparison.machine = hardware.in_a_line(member(infos[1] or infos[0], "hardware"))
    return comparison


def _of_benchmarks(
    base: Benchmarks, new: Benchmarks, wanted: re.Pattern[str], threshold: float
) -> Comparison:
    # Every row has a say in whether a machine was busy, so this comes before the filter.
    machines = [machine_named(str(file.path), file) for file in (base, new)]
    warnings = [warning for machine in machines for warning in warnings_of(machine)]
    for file in (base, new):
        file.rows = {name: row for name, row in file.rows.items() if wanted.search(name)}
    comparison = compare_benchmarks(base, new, threshold)
    comparison.warnings = list(dict.fromkeys(warnings))
    comparison.base = _side(base.path, base.context.get("commit"))
    comparison.new = _side(new.path, new.context.get("commit"))
    comparison.machine = _machines(base.context, new.context)
    return comparison


def _of_curves(base: BerFile, new: BerFile, options: Namespace) -> Comparison:
    if options.filter:
        raise BadInput("--filter does not apply to BER files")
    if options.fail_on or options.accept:
        raise BadInput("--fail-on and --accept do not apply to BER files")
    if not base.views().keys() & new.views().keys():
        ours, theirs = (list(curve.views())[-1].title for curve in (base, new))
        raise BadInput(f"{base.path} has a {ours}, and {new.path} a {theirs}")
    comparison = compare_curves(base, new, options.threshold or 0)
    comparison.base, comparison.new = _side(base.path, base.commit), _side(new.path, new.commit)
    comparison.warnings = list(dict.fromkeys(base.warnings() + new.warnings()))
    comparison.machine = _machines(base.hardware, new.hardware)
    return comparison


def _compare(options: Namespace) -> Comparison:
    threshold = THRESHOLD if options.threshold is None else options.threshold
    if options.run:
        return _of_builds(options, threshold)
    for name in _ONLY_WITH_RUN:
        if getattr(options, name):
            raise BadInput(f"--{name.replace('_', '-')} only applies with --run")
    base, new = (results.load(path) for path in options.files)
    if isinstance(base, Benchmarks) and isinstance(new, Benchmarks):
        return _of_benchmarks(base, new, _pattern(options.filter or ""), threshold)
    if isinstance(base, BerFile) and isinstance(new, BerFile):
        return _of_curves(base, new, options)
    for path, file in zip(options.files, (base, new), strict=True):
        if isinstance(file, Comparison):
            raise BadInput(f"{path} is a comparison already; `diffmimo report` draws those")
    base_path, new_path = options.files
    raise BadInput(f"of {base_path} and {new_path}, one is a BER file and one a benchmark file")


def _names(given: str, comparison: Comparison) -> list[str]:
    """The names in the value of --accept. Commas separate them, unless the whole value is the name
    of a row, as another project's may be."""
    if any(row.name == given for row in comparison.rows):
        return [given]
    return split_names(given)


def publish(comparison: Comparison, options: Namespace) -> None:
    """Prints the comparison, and writes the files that --json, --markdown and --junit name."""
    files = [
        (options.json, comparison_file.as_json),
        (options.markdown, render.as_markdown),
        (options.junit, junit.as_xml),
    ]
    for path, content_of in files:
        if path and not is_standard_output(path):
            write(path, content_of(comparison))
    streamed = [(path, content_of) for path, content_of in files if is_standard_output(path)]
    table = render.for_terminal(comparison, all_rows=options.all)
    print(table, file=sys.stderr if streamed else sys.stdout)
    for path, content_of in streamed:
        write(path, content_of(comparison))


def run(options: Namespace) -> int:
    if len(options.files) != 2:
        raise BadInput(f"compare takes BASE and NEW, not {len(options.files)} files")
    comparison = _compare(options)
    for row in comparison.unjudged if options.fail_on else []:
        row.passed = False
    accept(comparison, _names(options.accept or "", comparison))
    publish(comparison, options)
    return 0 if comparison.passed else 1
