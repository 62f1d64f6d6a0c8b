"""The lines of one table, column by column."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from ..common.labels import folded
from . import headers
from .choices import NONE
from .line_layout import Layout
from .table import Table, TableRow


@dataclass
class LineRows:
    table: Table
    layout: Layout
    placed: set[int] = field(default_factory=set)
    """The columns that have been read, or warned of."""
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def values(self) -> dict[int, dict[str, TableRow]]:
        """For each column but the ends, its different cells and the first row that has each."""
        lines = self.layout.lines
        width = max(len(row.cells) for row in lines)
        filled = {at for row in lines for at, cell in enumerate(row.cells) if cell}
        values: dict[int, dict[str, TableRow]] = {at: {} for at in range(width) if at not in self.layout.ends}
        for row in lines:
            for at, cell in enumerate(row.cells):
                if at in values:
                    values[at].setdefault(cell, row)
        shorter = {len(row.cells): row for row in reversed(lines)}
        first_short: TableRow | None = None
        for at in range(width):
            if at in shorter and (first_short is None or shorter[at].number < first_short.number):
                first_short = shorter[at]
            if first_short and at in filled and at in values:
                values[at].setdefault("", first_short)
        return values

    def cells(self, column: int) -> dict[str, TableRow]:
        return self.values.get(column) or {row.cell(column): row for row in reversed(self.layout.lines)}

    def title(self, column: int) -> str:
        return self.layout.header.cell(column) if self.layout.header else ""

    def titled(self) -> list[tuple[int, str]]:
        cells = self.layout.header.cells if self.layout.header else []
        return [(at, title) for at, title in enumerate(cells) if at not in self.layout.ends]

    def named(self, wanted: str, flag: str) -> list[int]:
        """The columns that a flag gives: none, one, or several with commas between."""
        header = self.layout.header
        is_one = header is not None and headers.named_column(header.cells, wanted)
        parts = [] if wanted == NONE else [wanted] if is_one else wanted.split(",")
        return [headers.choose_column(self.table, header, part.strip(), [], flag) for part in parts]

    def mention(self, column: int) -> str:
        return f"column {column + 1}" + (f" ({self.title(column)[:40]!r})" if self.title(column) else "")

    def argument(self, column: int) -> str:
        """How to give the column to a flag."""
        title = self.title(column)
        is_plain = title.isidentifier() and len(title) < 40 and title.lower() != NONE
        return title if is_plain and self._title_counts[folded(title)] == 1 else str(column + 1)

    @cached_property
    def _title_counts(self) -> Counter[str]:
        return Counter(map(folded, self.layout.header.cells if self.layout.header else ()))

    def warn(self, column: int, text: str) -> None:
        self.placed.add(column)
        self.warnings.append(f"{self.mention(column)} {text}")

    def counts_repeats(self, column: int) -> bool:
        """Whether the column numbers the circuits between the same two buses: 1, then 2."""
        seen = {(frozenset(map(row.cell, self.layout.ends)), row.cell(column)) for row in self.layout.lines}
        later = [
            (ends, int(cell)) for ends, cell in seen if cell.isdecimal() and len(cell) < 4 and int(cell) > 1
        ]
        return bool(later) and all((ends, str(number - 1)) in seen for ends, number in later)


def quoted(cells: list[str], most: int = 5) -> str:
    shown = [repr(str(cell)[:30]) if cell else "blanks" for cell in cells[:most]]
    if len(cells) > most:
        shown.append(f"{len(cells) - most:,} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))
