"""The alist reader takes files as people have them, and refuses a damaged one by line."""

from pathlib import Path

import numpy as np
import pytest

from parity_checks import HAMMING, alist_lines
from support import ber, refused, run

LINES = alist_lines(HAMMING)  # the columns' lists are on lines 5 to 11, and the rows' on 12 to 14
RUN = "--scheme dpsk --snr 0 --max-bits 1 --ldpc code.alist"


def fingerprint(text, encoding="utf-8"):
    Path("code.alist").write_bytes(text.encode(encoding))
    return ber(RUN)["link"]["ldpc_fingerprint"]


def changed(line, text):
    return "\n".join([*LINES[: line - 1], text, *LINES[line:]]) + "\n"


FORMS = {
    "unpadded": "\n".join(alist_lines(HAMMING, padded=False)),
    "crlf": "\r\n".join(LINES) + "\r\n\r\n",
    "cr": "\r".join(LINES),
    "comments": "# a code\n% 7 3\n" + " // a note\n\n".join(LINES) + " # the end",
    "title": "Hamming's code\n" + "\n".join(LINES) + "\nfrom the textbook\n",
    "tabs and blanks": "\n".join(f"  {line.replace(' ', chr(9))}  " for line in LINES),
    "spreadsheet": "\ufeff" + "\n".join(line.replace(" ", ",") + ",," for line in LINES),
    "savetxt": "\n".join(" ".join(f"{int(x):.18e}" for x in line.split()) for line in LINES),
    "wrapped weights": changed(3, LINES[2][:5] + "\n" + LINES[2][5:]),
    "unsorted": changed(12, " ".join(LINES[11].split()[::-1])),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_is_read_however_it_was_saved(form):
    assert fingerprint(FORMS[form]) == fingerprint("\n".join(LINES), "utf-16")


def test_another_matrix_has_another_fingerprint():
    assert fingerprint("\n".join(alist_lines(HAMMING[:, ::-1]))) != fingerprint("\n".join(LINES))


def test_an_empty_list_may_have_zeros_a_blank_line_or_no_line():
    matrix = np.insert(np.insert(HAMMING, 2, 0, axis=1), 1, 0, axis=0)
    unpadded = alist_lines(matrix, padded=False)
    texts = (alist_lines(matrix), unpadded, filter(None, unpadded))
    assert len({fingerprint("\n".join(lines)) for lines in texts}) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no alist file"),
        (changed(1, "7 3 4"), "line 1: expected two numbers"),
        (changed(1, "300000 3"), "line 1: the matrix has 300000 columns"),
        (changed(1, "8 3"), "line 3: there are 7 weights for the 8 columns"),
        (changed(2, "2 4"), "line 3: column 4 has the weight 3"),
        (changed(4, "4 4 3"), "line 4: the rows' weights add up to 11"),
        (changed(5, "1 0 0"), "line 5: column 1 lists 1 rows, but line 3 gives it the weight 2"),
        (changed(5, "1 4 0"), "line 5: column 1 lists row 4, and the matrix has only 3"),
        (changed(5, "1 1 0"), "line 5: column 1 lists row 1 twice"),
        (changed(5, "1 -2 0"), 'line 5: "-2" is not a whole number'),
        (changed(5, "1 2x 0"), 'line 5: "2x" is not a whole number'),
        (changed(5, "1 3 0"), "line 13: row 2 lists column 1, but on line 5 that column lacks"),
        (changed(14, LINES[13] + "\n1 2"), "line 15: there are more lists"),
        ("\n".join(alist_lines(np.eye(3, dtype=int))), "no bit free"),
    ],
)
def test_a_file_that_contradicts_itself_is_refused_by_line(text, cause):
    Path("code.alist").write_text(text)
    refused(f"ber {RUN}", "--ldpc", "code.alist", cause)


@pytest.mark.parametrize("kept", [1, 2, 3, 4, 8, 11, 13])
def test_a_file_that_is_cut_off_is_refused_at_its_last_line(kept):
    Path("code.alist").write_text("\n".join(LINES[:kept]) + "\n")
    refused(f"ber {RUN}", f"line {kept}: the file is cut off")


def test_a_file_that_is_cut_off_within_a_line_is_refused():
    Path("code.alist").write_text("\n".join(LINES)[:-2])
    refused(f"ber {RUN}", "line 14", "may be cut off")


def test_a_file_with_its_checks_first_is_read_with_a_warning():
    assert fingerprint("\n".join(LINES)) == fingerprint("\n".join(alist_lines(HAMMING.T)))
    assert "read as 3 checks on 7 bits" in run(f"ber {RUN}").stderr


def test_a_file_with_more_checks_than_bits_is_read_as_it_stands_if_that_is_a_code():
    fingerprint("\n".join(alist_lines(np.vstack([HAMMING] * 3))))
    assert ber(RUN)["link"]["ldpc_k"] == 4
    assert "9 checks on only 7 bits" in run(f"ber {RUN}").stderr
