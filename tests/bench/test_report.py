import base64
import csv
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from benchmark_files import machine, repetitions, save
from diffmimo import _cli
from support import DATA, refused, run, unsanitized

pytestmark = unsanitized
HOSTILE = '=<script>document.title="run"</script>$\\bad{$&'


@pytest.fixture
def files():
    run("ber --scheme dpsk --channel step --snr 0,10,100 --max-bits 1e5 --json ber.json")
    peers = [repetitions("fft/avx2", 1), repetitions("fft/fftw", 3)]
    return [
        machine("one.json", "Slow One", 1, "Some GPU"),
        machine("two.json", HOSTILE, 2),
        save("peers.json", *peers, peers="FFTW", cpu="Slow One"),
        save(
            "foreign.json", repetitions(HOSTILE, 5), repetitions("broken", 0, error_occurred=True)
        ),
        "ber.json",
    ]


def test_the_page_answers_its_readers(files):
    assert (
        run(["report", *files, "--csv", "all.csv"]).stdout == f"{Path('report.html').resolve()}\n"
    )
    page = Path("report.html").read_text()
    titles = [
        "Side by side",
        "Each machine",
        "Bit error rate",
        "Batch size",
        "Antennas",
        "Speed-up",
    ]
    titles += ["Where the GPU overtakes", "Roofline", "Sources"]
    assert re.findall("<h2>(.*)</h2>", page) == titles
    assert "no errors" in page and "1 not timed" in page
    assert "<script" not in page and not re.search(r'(src|href)="(?!data:|#)', page)

    figures = [base64.b64decode(data) for data in re.findall(r'base64,([^"]*)', page)]
    words = " ".join(text for svg in figures for text in ElementTree.fromstring(svg).itertext())
    assert all(label in words for label in ("closed form", "fft, fftw", "$\\bad{$"))
    with open("all.csv") as file:
        assert f"'{HOSTILE}" in {row["name"] for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    ("kind", "magic"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_figures_are_written_for_papers(files, kind, magic):
    assert _cli.main(["report", "ber.json", "--figures", "figures", "--format", kind]) == 0
    assert Path(f"figures/ber-1.{kind}").read_bytes().startswith(magic)


def test_bad_input_leaves_the_old_page(files):
    Path("report.html").write_text("mine")
    Path("cut.json").write_text(Path("one.json").read_text()[:999])
    refused("report one.json cut.json", "cut.json", "cut off")
    refused("report one.json --out one.json", "--out", "also an input")
    refused("report one.json --out absent/page.html", "--out")
    refused("report", "files")
    assert Path("report.html").read_text() == "mine"


def test_only_compare_and_report_need_python():
    without = {"DIFFMIMO_PYTHON": "/absent/python"}
    refused("report x.json", "Python", env=without)
    run("ber --snr 0", env=without)


def test_a_rate_is_headed_by_what_it_counts():
    assert _cli.main(["report", str(DATA / "inputs" / "no-items.json")]) == 0
    page = Path("report.html").read_text()
    assert "runs/s" in page and "items/s" not in page
    refused(["report", DATA / "inputs" / "own-ber.csv"], "own-ber.csv", "--json")


def test_curves_can_be_drawn_against_eb_n0():
    run("ber --tx 4 --rate 2 --snr 50,60 --max-bits 1e4 --json ber.json")
    run("report ber.json --axis ebn0 --csv all.csv --figures figures")
    labels = list(ElementTree.parse("figures/ber-1.svg").getroot().itertext())
    assert "Eb/N0 (dB)" in labels and "48" in labels and "60" not in labels
    with open("all.csv") as file:
        assert [round(float(row["ebn0_db"]), 2) for row in csv.DictReader(file)] == [46.99, 56.99]


def test_a_work_is_one_row_though_its_back_ends_have_different_peers():
    files = [
        save(
            f"{backend}.json",
            repetitions(f"fft/{backend}", 1),
            repetitions(f"fft/peer-{peer}", 3),
            peers=peer,
            cpu="One",
        )
        for backend, peer in (("avx2", "fftw"), ("avx512", "mkl"))
    ]
    run(["report", *files, "--figures", "figures"])
    (figure,) = Path("figures").glob("over-peers-*.svg")
    assert "fft, fftw or mkl" in figure.read_text()
