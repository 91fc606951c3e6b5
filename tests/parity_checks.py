"""Parity-check matrices for the tests, and their alist files."""

from pathlib import Path

import numpy as np

# The shifts of two standards' codes: IEEE 802.16e at rate 1/2, with the lifting 24, and IEEE
# 802.11n at rate 5/6, with the lifting 27.
_SHIFTS = {
    "wimax-576-288": """
         -  1  6  -  -  -  -  - 11  4  -  - 23  0  -  -  -  -  -  -  -  -  -  -
         - 18  -  -  - 19  5 22  -  -  - 21  -  0  0  -  -  -  -  -  -  -  -  -
         -  -  - 18 19  4  - 16  -  -  -  0  -  -  0  0  -  -  -  -  -  -  -  -
         9  - 13  -  -  -  -  -  8 18  -  -  -  -  -  0  0  -  -  -  -  -  -  -
         -  - 15  -  -  -  3  -  - 14  6  -  -  -  -  -  0  0  -  -  -  -  -  -
         -  -  -  - 13 14  -  4  -  -  -  5  0  -  -  -  -  0  0  -  -  -  -  -
         -  -  1 11  -  -  -  -  - 21 20  -  -  -  -  -  -  -  0  0  -  -  -  -
         - 22  6  -  -  -  0  -  - 13  -  -  -  -  -  -  -  -  -  0  0  -  -  -
        21  -  -  -  4 18  - 14  -  -  - 12  -  -  -  -  -  -  -  -  0  0  -  -
         -  -  -  -  -  1  - 10  -  -  7  6  -  -  -  -  -  -  -  -  -  0  0  -
         -  - 23  8  -  -  -  - 15 12  -  -  -  -  -  -  -  -  -  -  -  -  0  0
        14  -  -  -  -  8  - 14  -  -  - 18 23  -  -  -  -  -  -  -  -  -  -  0""",
    "wifi-648-540": """
        17 13  8 21  9  3 18 12 10  0  4 15 19  2  5 10 26 19 13 13  1  0  -  -
         3 12 11 14 11 25  5 18  0  9  2 26 26 10 24  7 14 20  4  2  -  0  0  -
        22 16  4  3 10 21 12  5 21 14 19  5  -  8  5 18 11  5  5 15  0  -  0  0
         7  7 14 14  4 16 16 24 24 10  1  7 15  6 10 26  8 18 21 14  1  -  -  0""",
}
STANDARDS = list(_SHIFTS)
HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


def standard_matrix(name):
    rows = [line.split() for line in _SHIFTS[name].strip().splitlines()]
    identity = np.eye(int(name.split("-")[1]) // len(rows[0]), dtype=np.uint8)
    return np.block(
        [[0 * identity if s == "-" else np.roll(identity, int(s), 1) for s in row] for row in rows]
    )


def alist_lines(matrix, padded=True):
    """The lines of a matrix's alist file."""
    sides = [[np.flatnonzero(line) + 1 for line in side] for side in (matrix.T, matrix)]
    greatest = [max(map(len, side)) for side in sides]
    lines = [matrix.T.shape, greatest, *([len(ones) for ones in side] for side in sides)]
    for side, most in zip(sides, greatest, strict=True):
        lines += [[*ones, *[0] * (most - len(ones)) * padded] for ones in side]
    return [" ".join(map(str, line)) for line in lines]


def write_alist(path, matrix):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("\n".join(alist_lines(matrix)) + "\n")
    return str(path)


def write_standards():
    """Writes the standards' codes where the tables of expected figures look for them."""
    for name in STANDARDS:
        write_alist(f"ldpc/{name}.alist", standard_matrix(name))
