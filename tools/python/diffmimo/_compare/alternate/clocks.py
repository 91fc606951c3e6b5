"""Holds a GPU's clock still while it is timed, so that boosting and heat favour neither build."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from diffmimo._compare.alternate import clock_keeper


@contextmanager
def steady_clock(bus_id: str) -> Iterator[list[str]]:
    """Locks a GPU's clock for the block. Gives a list of notes on what became of the clock, which
    is complete once the block has ended."""
    with subprocess.Popen(
        [sys.executable, "-I", clock_keeper.__file__, bus_id],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,  # out of reach of whatever kills the gate's process group
    ) as keeper:
        assert keeper.stdout
        on_locking = keeper.stdout.readline().strip()
        notes = [on_locking or "the GPU's clock could not be locked: its keeper ended at once"]
        try:
            yield notes
        finally:
            on_freeing = keeper.communicate()[0].strip()
            if keeper.returncode != 0 and on_locking.startswith(clock_keeper.LOCKED):
                on_freeing = clock_keeper.free_clock(bus_id)
            if on_freeing:
                notes.append(on_freeing)
                print(f"diffmimo: warning: {on_freeing}", file=sys.stderr)
