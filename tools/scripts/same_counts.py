"""same_counts.py A B: do two BER files of one seed count alike, up to near-ties?

This is far stricter than `diffmimo compare`, which takes the runs to be independent.
"""

import json
import sys
from pathlib import Path

NEAR_TIES = 0.005  # of the bit errors, as `check` allows a link


def main(paths: list[str]) -> int:
    first, second = (json.loads(Path(path).read_text())["points"] for path in paths)
    differing = 0
    for a, b in zip(first, second, strict=True):
        apart = abs(a["bit_errors"] - b["bit_errors"])
        agrees = a["bits"] == b["bits"] and apart <= max(2, NEAR_TIES * a["bit_errors"])
        differing += not agrees
        print(
            f"{a['snr_db']} dB: {a['bit_errors']} errors in {a['bits']} bits against "
            f"{b['bit_errors']} in {b['bits']}: {'agrees' if agrees else 'DIFFERS'}"
        )
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
