"""The report of six made-up machines, as Chromium lays it out."""

import shutil
from pathlib import Path

import pytest

from benchmark_files import machine, showroom
from support import run, unsanitized

pytestmark = [
    unsanitized,
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("chromedriver"), reason="there is no Chromium"),
]
HOSTILE = '<script>document.title="run"</script>' + "long" * 30
LAYOUT = """
    const all = selector => [...document.querySelectorAll(selector)];
    const bottom = query => Math.max(...all(query).map(e => e.getBoundingClientRect().bottom));
    const firstScreen = Math.max(bottom(".systems"), bottom("body > .charts"));
    all("details").forEach(details => details.open = true);
    const boxes = all("body *").filter(e => e instanceof HTMLElement && e.clientWidth > 1);
    return {
        firstScreen,
        width: document.documentElement.scrollWidth,
        overflowing: boxes.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.outerHTML),
        images: [...document.images].map(img => img.naturalWidth && img.alt ? img.width : 0),
        lostLinks: [...document.links].filter(link => !document.querySelector(link.hash)).length,
    };
"""


@pytest.fixture
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    for argument in ("--headless", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(argument)
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(service=service, options=options) as started:
        yield started


def layout(browser, width):
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get(Path("report.html").resolve().as_uri())
    return browser.execute_script(LAYOUT)


def test_the_answer_fits_the_first_screen_and_nothing_scrolls_sideways(browser):
    run(["report", *showroom(), "--price", "machine-1=4500", "--price", "machine-4=280000"])
    assert layout(browser, 1280)["firstScreen"] <= 800

    run("ber --scheme dpsk --channel step --snr 0,10,100 --max-bits 1e5 --json ber.json")
    run(["report", *showroom(), machine("sweeps.json", HOSTILE, 1, "Card"), "ber.json"])
    for width in (1280, 768, 375):
        found = layout(browser, width)
        assert found["width"] <= width and not found["overflowing"]
        assert min(found["images"]) >= 300 and not found["lostLinks"]
    assert browser.title == "diffmimo report" and not browser.get_log("browser")
