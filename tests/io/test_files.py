"""Profiles and orders, as people save them."""

import json
import resource
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import ber, limit, refused, unsanitized

PROFILE = "--scheme dpsk --snr 0 --max-bits 1 --profile file"
ORDER = "--scheme dsfm --gamma 1 --subcarriers 6 --snr 0 --max-bits 1 --order file"


def save(content):
    Path("file").write_bytes(content.encode() if isinstance(content, str) else content)


def assert_profile(content, delays_us=(0, 0.5, 2.25), powers=(1, 0.1, 0.01)):
    save(content)
    link = ber(PROFILE)["link"]
    assert link["delays_s"] == pytest.approx([1e-6 * delay for delay in delays_us], abs=1e-18)
    assert link["powers"] == pytest.approx([power / sum(powers) for power in powers])


MICRO = "Delay (µs),Power [dB]\n0,0\n0.5,-10\n2.25,-20\n"


@pytest.mark.parametrize(
    "content",
    [
        "delay_s,power\n0,100\n5e-7,10\n2.25E-06,1",
        "delay_ns,power_db\n0,3\n500,-7\n2250,-17\n",
        *(MICRO.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        MICRO.replace("µ", "μ").replace("-", "−"),
        MICRO.replace("\n", "\r\n"),
        MICRO.replace("\n", "\r"),
        MICRO.replace(",", ";").replace(".", ","),
        MICRO.replace(",", "\t"),
        MICRO.replace(",", "   "),
        '"delay_us","power_db"\n"0","0"\n"0,5","-10"\n"2,25","-20"\n',
        "# measured\n\ndelay_us,power_db\n,\n0,0 # direct\n% gap\n0.5,-10\n\n2.25,-20\n",
        "Power delay profile, site 3\n" + MICRO,
        "# delay_us power_db\n0 0\n0.5 -10\n2.25 -20\n",
        "tap,Relative power (dB),class,Delay [us]\n1,-20,x,2.25\n2,0,y,0\n3,-10,z,0.5\n",
    ],
)
def test_a_profile_reads_the_same_however_it_was_saved(content):
    assert_profile(content)


@given(
    paths=st.dictionaries(st.integers(0, 9999), st.integers(-300, 100), min_size=1, max_size=9),
    separator=st.sampled_from([",", ";", "\t", " ", " , "]),
    newline=st.sampled_from(["\n", "\r\n", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    swapped=st.booleans(),
    commas=st.booleans(),
)
def test_any_profile_survives_any_format(paths, separator, newline, encoding, swapped, commas):
    mark = "," if commas and "," not in separator else "."
    rows = [["delay_µs", "power_dB"]]
    rows += [[str(x).replace(".", mark) for x in (d / 100, p / 10)] for d, p in paths.items()]
    text = newline.join(separator.join(row[::-1] if swapped else row) for row in rows)
    delays = sorted(paths)
    assert_profile(
        text.encode(encoding), [d / 100 for d in delays], [10 ** (paths[d] / 100) for d in delays]
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["empty"]),
        ("delay_us,power\n", ["empty"]),
        ("0,1\n2,0.5\n", ["header", "delay_us,power_db"]),
        ("delay,power\n0,1\n", ["no unit", "delay_us"]),
        ("delay_us,gain\n0,1\n", ["amplitude or a power"]),
        ("delay_us,delay_ns,power\n0,0,1\n", ["several delay columns"]),
        ("delay_us,power\n0,1\n1,-3\n", ["line 3", "power_db"]),
        ("delay_us,power\n0,1\n-1,1\n", ["line 3", "negative"]),
        ("delay_us,power\n#DIV/0!,1\n1,1\n", ["line 2", "#DIV/0!"]),
        ("delay_us,power\n0,0\n", ["power"]),
        ("delay_us,power\n0,nan\n", ["line 2", "not a finite number"]),
        ("delay_us,power_db\n0,4000\n", ["power"]),
        ("delay_us,power\n0,5,0,25\n", ["line 2", "semicolons"]),
        ("delay_ns;power\n0;1\n1,200;1\n", ["line 3", "ambiguous"]),
        ("delay_s,power\n0,1\n5,1\n", ["line 3", "unit"]),
        ("delay_ns,power\n" + "1,1\n" * 513, ["512"]),
        ("x" * 5000, ["4092"]),
        (b"PK\3\4\0\0\0\0\xff\0", ["CSV"]),
    ],
    ids=lambda value: str(value)[:40],
)
def test_an_unclear_profile_is_refused(content, words):
    save(content)
    refused(f"ber {PROFILE}", "file", *words)


TABLE = "lane0,lane1\n5,0\n3,1\n4,2\n"


@pytest.mark.parametrize(
    "content",
    [
        "5 0\n3 1\n4 2",
        "[[5, 0], [3, 1], [4, 2]]",
        json.dumps({"order": [[5, 0], [3, 1], [4, 2]]}, indent=1).encode("utf-16"),
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", ";").replace("\n", "\r\n").encode("utf-16"),
        'My order\n# by hand\n\n"Lane 1"\tnote\t"Lane 0"\n0\tx\t5\n\n1\ty\t3\n2.0\tz\t4\n',
    ],
)
def test_an_order_reads_the_same_however_it_was_saved(content):
    save(content)
    assert ber(ORDER)["link"]["order_subcarriers"] == [5, 0, 3, 1, 4, 2]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", ["3 groups", "fewer"]),
        ("lane0,lane1\nn/a,1\n2,3\n4,5\n", ["line 2", "n/a"]),
        ('[[0, 1], [2, 3], [4, "5"]]', ["group 2", '"5" is not a number']),
        ('// mine\n{"order": [[0, 1], [2, 3], [4, 5]]}', ["not JSON"]),
        ("0,1\n2,3\n4,4\n", ["4 is used twice"]),
        ("1,2\n3,4\n5,6\n", ["6 is not a subcarrier from 0 to 5"]),
        ("0,1\n2,3\n4,4.5\n", ["4.5"]),
        ("0,0,1\n1,2,3\n2,4,5\n", ["2 lanes", "lane0"]),
        ('{"order": [[0, 1], [2, 3], [4,', ["cut off"]),
        ('{"u": [1, 7]}', ['"order"']),
    ],
)
def test_a_wrong_order_is_refused(content, words):
    save(content)
    refused(f"ber {ORDER}", "file", *words)


@unsanitized
@pytest.mark.parametrize(
    ("content", "limit_named"),
    [(lambda: "[" * 10**5, "32"), (lambda: "[" + "[]," * 4 * 10**6, "JSON values"), (None, "MiB")],
    ids=["depth", "values", "size"],
)
@pytest.mark.parametrize("reader", [f"ber {ORDER}", "merge file", "compare file file"])
def test_a_file_past_a_limit_is_refused_in_a_gigabyte(reader, content, limit_named):
    if content:
        save(content())
    else:
        Path("file").symlink_to("/dev/zero")
    refused(reader, "file", "limit", limit_named, **limit(resource.RLIMIT_AS, 1 << 30))
