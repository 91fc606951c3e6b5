"""Runs this tree's `diffmimo compare --run` and `diffmimo check`."""

import re
import select
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from diffmimo._files import comparison_file
from diffmimo._files.access import BadInput
from diffmimo._files.comparison import Comparison

CHECK_PATIENCE_SECONDS = 50  # `check` prints a line for each kernel, within seconds


def filter_for(names: Iterable[str]) -> str:
    """The option that selects exactly these rows."""
    return f"--filter=^({'|'.join(map(re.escape, names))})$"


@dataclass(frozen=True)
class Measurer:
    program: Path
    options: Sequence[str]  # of every `compare`

    def compare(self, base: Path, new: Path, *options: str) -> Comparison:
        """Runs `compare --run` on two builds. Any further options take precedence over the
        measurer's own."""
        with tempfile.TemporaryDirectory() as scratch:
            result = Path(scratch, "comparison.json")
            words = ["compare", "--run", *self.options, *options, f"--json={result}"]
            done = subprocess.run([self.program, *words, "--", base, new], stdout=subprocess.PIPE)
            if done.returncode not in (0, 1) or not result.exists():
                raise BadInput("the builds could not be compared")
            return comparison_file.load(result)

    def check(self, options: Sequence[str]) -> str:
        """Why this tree fails `diffmimo check`, or an empty text if it passes."""
        command = [str(self.program), "check", *options]
        printed = b""
        with subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0) as process:
            assert process.stdout
            while select.select([process.stdout], [], [], CHECK_PATIENCE_SECONDS)[0]:
                if not (received := process.stdout.read(1 << 16)):
                    return _failures(printed.decode(errors="replace"), process.wait())
                printed += received
            process.kill()
        return f"it hangs: it printed nothing for {CHECK_PATIENCE_SECONDS} s"


def _failures(printed: str, status: int) -> str:
    if status == 0:
        return ""
    failed = re.findall(r"^(\S+) .* (FAILED at .*)$", printed, re.MULTILINE)
    causes = [" ".join(words) for words in failed] or [f"it ended with status {status}"]
    return "; ".join(causes + re.findall(r"^replay with .*$", printed, re.MULTILINE))
