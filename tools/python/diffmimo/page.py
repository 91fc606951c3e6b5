"""What a report is made of."""

from dataclasses import dataclass, field

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Cell:
    text: str
    style: str = ""  # a class of report.html


@dataclass
class Table:
    headings: list[str]
    rows: list[list[str]] | list[list[Cell]]
    numeric: range = range(0)
    folded_as: str = ""  # the label of a table that starts closed
    last_is_detail: bool = False  # and a phone leaves that column out
    groups: list[tuple[str, int]] = field(default_factory=list)  # headings above, and their spans
    caption: str = ""


@dataclass
class Section:
    title: str
    text: str
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    folded_figures: dict[str, Figure] = field(default_factory=dict)

    def is_empty(self) -> bool:
        return not (self.figures or self.folded_figures or any(t.rows for t in self.tables))


@dataclass
class Answer:
    """The first screen."""

    sentence: str
    scores: Table
    chart: Figure | None
    warnings: list[str]
    note: str
