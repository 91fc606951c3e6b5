"""The parts that a report's page is made of."""

from dataclasses import dataclass, field

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Sparkline:
    """A small chart in a table's field. In each point, x is from 0 to 1 and y from -1 to 1."""

    points: list[tuple[float, float]]
    marked: list[tuple[float, float]]


@dataclass(frozen=True)
class Field:
    text: str
    detail: str = ""  # in small print, below the text
    style: str = ""  # a class of report.html
    sparkline: Sparkline | None = None


@dataclass
class Table:
    """A table of the page. On a phone, each row of a table with many columns becomes a card."""

    headings: list[str]
    rows: list[list[str]] | list[list[Field]]
    numeric: range = range(0)
    folded_as: str = ""  # the label of a table that starts closed
    caption: str = ""


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    interval: tuple[float, float]
    text: str  # the value, as it is printed
    detail: str = ""  # in small print, beside the text
    is_baseline: bool = False


@dataclass
class Chart:
    """A chart of sorted bars. The page sets their labels as text, which wraps and so never
    overlaps."""

    title: str
    bars: list[Bar]
    note: str = ""

    def percent(self, value: float) -> float:
        """The length of a bar of this value, in percent of the chart's width."""
        return round(100 * value / max(bar.interval[1] for bar in self.bars), 2)


@dataclass
class Panel:
    """Charts under one heading."""

    title: str
    charts: list[Chart]
    folded: bool = False


@dataclass
class Section:
    title: str
    text: str
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    folded_figures: dict[str, Figure] = field(default_factory=dict)
    panels: list[Panel] = field(default_factory=list)

    def is_empty(self) -> bool:
        has_charts = any(panel.charts for panel in self.panels)
        has_rows = any(table.rows for table in self.tables)
        return not (self.figures or self.folded_figures or has_charts or has_rows)


@dataclass
class Answer:
    """The report's first screen, which says which machine is faster."""

    sentence: str
    systems: Table
    charts: list[Chart]
    warnings: list[str]
    notes: list[str]
