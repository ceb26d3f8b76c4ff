"""The first lines of a table, from which its layout is settled."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import islice

from ._cells import SAMPLE, filled, holds_point, opens_quote, split
from ._heading_lines import is_units_line
from ._headings import Heading
from ._separator import find_separator
from ._source import TableSource

NEAR = 200
"""How many lines of the sample count as near its beginning."""


@dataclass(frozen=True)
class Layout:
    """How the rows of a table are to be read."""

    separator: str
    start: int  # the index of the first line below the headings
    headings: list[Heading]
    heading_lines: set[str] = field(default_factory=set)  # files that were joined repeat them
    order_assumed: bool = False  # nothing shows that the latitude comes first

    @property
    def names(self) -> list[str]:
        return [heading.name for heading in self.headings]


@dataclass(frozen=True)
class Top:
    """The first lines of a file that are neither blank nor comments, as cells by line index."""

    source: TableSource
    separator: str
    cells: dict[int, list[str]]
    points: list[int]  # the lines that have two values or more

    @classmethod
    def of(cls, source: TableSource) -> "Top":
        content = filter(source.is_content, range(len(source.lines)))
        sample = list(islice(content, SAMPLE))
        separator = find_separator([source.lines[i] for i in sample[:NEAR]])
        cells = {i: split(source.lines[i], separator) for i in sample}
        points = [i for i in sample if holds_point(cells[i])]
        if not points:
            cause = "no row holds a latitude and a longitude"
            advice = "each needs a cell of its own, written like 49.8417 or 49°50′30″"
            raise source.error(f"{cause}; {advice}", max(sample, default=0))
        return cls(source, separator, cells, points)

    def width(self, index: int) -> int:
        """The number of cells in a line, up to the last that is filled."""
        return len(filled(self.cells[index]))

    def usual_point(self, below: int = -1) -> int:
        """A line of the commonest width among the points that come first below a line."""
        points = [i for i in self.points if i > below][:NEAR]
        [(width, _)] = Counter(map(self.width, points)).most_common(1)
        return next(i for i in points if self.width(i) == width)

    def usual_row(self, below: int = -1) -> list[str]:
        return self.cells[self.usual_point(below)]

    def states_units(self, index: int) -> bool:
        line = self.source.uncommented(index)
        return is_units_line(split(line, self.separator)) and not opens_quote(line, self.separator)
