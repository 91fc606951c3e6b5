"""Curves, `compare` and `report` take block error rates, word error rates and information."""

import csv
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import diffmimo as dm
from support import load, refused, run, unsanitized

pytestmark = unsanitized
LINK = "--scheme dsfm --subcarriers 32 --snr 2,5"


def test_a_curve_has_the_command_s_figures_however_it_is_asked_for():
    run(f"ber {LINK} --ldpc nr:40,100 --span 8 --iterations 9 --information --json run.json")
    coded = {"ldpc": "nr:40,100", "span": 8, "iterations": 9, "information": True}
    plain = {"scheme": "dsfm", "subcarriers": 32}
    seen = []
    curves = [
        dm.Link(**plain, **coded).ber([2, 5]),
        dm.Link(**plain).ber(
            [2, 5], **coded | {"ldpc": dm.Ldpc("nr:40,100")}, progress=seen.append
        ),
        dm.load("run.json"),
    ]
    for curve in curves:
        for key in ("bler", "bler_high", "blocks", "mean_iterations", "information_low", "ber"):
            assert curve.to_dict()[key].tolist() == [p[key] for p in load("run.json")["points"]]
        assert "BLER" in repr(curve) and f"{curve.information[0]:.5f}" in repr(curve)
    assert (seen[-1].bler, seen[-1].information) == (curves[0].bler[1], curves[0].information[1])
    uncoded = dm.Link(**plain).ber(2)
    assert np.isnan(uncoded.bler).all() and not {"bler", "information"} & set(uncoded.to_dict())


def test_a_curve_plots_each_of_its_measures():
    curve = dm.Link(scheme="dpsk").ber([-20, 5], ldpc="nr:40,100", information=True)
    for measure, key, scale in (
        (None, "bler", "log"),
        ("information", "information", "linear"),
        ("ber", "ber", "log"),
    ):
        axes = curve.plot(Figure().add_subplot(), measure=measure)
        assert axes.get_yscale() == scale
        assert list(axes.lines[0].get_ydata()) == getattr(curve, key).tolist()
    with pytest.raises(ValueError, match="not 'wer'"):
        curve.plot(measure="wer")


def test_compare_judges_every_measure_that_both_files_have():
    coded = f"{LINK} --ldpc nr:40,100 --min-frame-errors 2000"
    run(f"ber {coded} --information --json base.json")
    run(f"ber {coded} --information --seed 2 --json same.json")
    run(f"ber {coded} --iterations 1 --json worse.json")
    run("compare base.json same.json --json verdicts.json")
    rows = [(row["name"], row["note"]) for row in load("verdicts.json")["rows"]]
    assert rows[::2] == [("2 dB", "BLER"), ("2 dB, information", "information"), ("2 dB, BER", "")]
    printed = run("compare base.json worse.json", status=1).stdout
    assert "5 dB has another BLER" in printed and "only base.json has the information" in printed


def test_compare_names_word_errors_and_information_that_differ():
    for option, name in (("--errors words", "WER"), ("--information", "information")):
        run(f"ber {LINK} {option} --json base-{name}.json")
        run(f"ber {LINK} {option} --rx 2 --json new-{name}.json")
        printed = run(f"compare base-{name}.json new-{name}.json", status=1).stdout
        assert f"2 dB has another {name}" in printed
    refused("compare base-WER.json base-information.json", "word error rate", "bit error rate")


def test_the_report_has_a_section_and_columns_for_each_measure():
    run(f"ber {LINK} --ldpc nr:40,100 --json coded.json")
    run(
        f"ber {LINK} --errors words --information --frequency-offset 0.3 --domain time "
        "--snr 30 --json words.json"
    )
    run("report coded.json words.json --csv table.csv")
    page = Path("report.html").read_text()
    for title in ("Bit error rate", "Word error rate", "Block error rate", "Information in a bit"):
        assert title in page
    with open("table.csv") as file:
        rows = list(csv.DictReader(file))
    coded, words = load("coded.json")["points"][0], load("words.json")["points"][0]
    assert words["information"] < 0 and f"{words['information']:.5f}" in page
    assert all(float(rows[0][key]) == coded[key] for key in ("ber", "bler_low", "mean_iterations"))
    assert all(float(rows[2][key]) == words[key] for key in ("wer", "information_high"))
    assert rows[0]["information"] == rows[2]["bler"] == ""
