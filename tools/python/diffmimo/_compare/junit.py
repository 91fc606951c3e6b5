"""A comparison as JUnit XML, which GitLab and Jenkins show as tests. Each row is a test."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from diffmimo._compare import render
from diffmimo._files.comparison import Comparison, Verdict
from diffmimo._files.text import printable

_COUNTED = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def _outcome(row: Verdict) -> str | None:
    """The JUnit element that marks a row as failed or skipped, or None for a row that simply
    passed."""
    if not row.passed:
        return "error" if row.verdict == "error" else "failure"
    return "skipped" if row.verdict in ("too noisy", "skipped", "missing") else None


def _add_test(suite: Element, name: str, outcome: str | None, message: str, details: str) -> None:
    # GitLab knows a test by its class and its name alone, and shows an element's text only.
    case = SubElement(suite, "testcase", classname=suite.attrib["name"], name=name, time="0")
    if outcome:
        SubElement(case, outcome, message=message).text = f"{message}\n{details}"
    SubElement(case, "system-out").text = details


def _count_tests(element: Element) -> None:
    element.set("tests", str(len(element.findall(".//testcase"))))
    for attribute, outcome in _COUNTED.items():
        element.set(attribute, str(len(element.findall(f".//{outcome}"))))


def _suite(part: Comparison, name: str) -> Element:
    suite = Element("testsuite", name=name)
    heading = "\n".join(map(printable, [render.identity(part), *part.warnings]))
    for row in render.loudest_first(part):
        message = printable(render.in_words(row))
        details = f"{printable(render.figures_of(part, row))}\n{heading}"
        _add_test(suite, printable(row.name), _outcome(row), message, details)
    return suite


def as_xml(comparison: Comparison) -> str:
    # A suite's name is the same in every run, so that a test has a history. A row has one anchor.
    suites = Element("testsuites", name="diffmimo compare")
    against_base = _suite(comparison, "diffmimo.base")
    if not comparison.compared:
        cause = "the two sides have no rows in common"
        _add_test(against_base, "rows in common", "error", cause, details="")
    SubElement(against_base, "system-out").text = "\n".join(map(printable, comparison.notes))
    suites.append(against_base)
    suites.extend(_suite(anchor, "diffmimo.creep") for anchor in comparison.anchors)
    for element in (*suites, suites):
        _count_tests(element)
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(suites, "unicode")}\n'
