"""A report's page, read back as its reader sees it."""

import csv
import html
import re
from pathlib import Path

from diffmimo import _cli


def _words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


class Page:
    """The page that `diffmimo report` makes with these arguments. `lines` are the rows of its
    --csv."""

    def __init__(self, *arguments):
        assert _cli.main(["report", *map(str, arguments), "--csv", "report.csv"]) == 0
        self.markup = Path("report.html").read_text()
        with open("report.csv") as file:
            self.lines = list(csv.DictReader(file))

    def _all(self, pattern):
        return re.findall(pattern, self.markup, re.S)

    @property
    def sentence(self):
        return _words(self._all(r'class="sentence">(.*?)</p>')[0])

    @property
    def warnings(self):
        return " ".join(map(_words, self._all(r'class="warning">(.*?)</p>')))

    @property
    def rows(self):
        """The fields of every table's rows."""
        fields = (
            re.findall(r"<td.*?>(.*?)</td>", row, re.S) for row in self._all("<tr>(.*?)</tr>")
        )
        return [list(map(_words, row)) for row in fields if row]

    def bars(self, title):
        """The words of each bar, in the first chart with this title."""
        charts = self._all(r'<figure class="chart">(.*?)</figure>')
        chart = next(chart for chart in charts if _words(chart).startswith(title))
        return [_words(bar) for bar in re.findall(r'<div class="bar.*?>(.*?)</div>', chart, re.S)]
