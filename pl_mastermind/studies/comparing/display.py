"""How a comparison looks in a notebook."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pl_mastermind import markup
from pl_mastermind.studies.comparing.tables import HEADINGS, cells, notes

if TYPE_CHECKING:
    from pl_mastermind.studies.comparing.comparison import Comparison


def comparison_html(rows: Sequence["Comparison"], positions: int = 0) -> str:
    """The table of `pl-mastermind compare`, with all its columns and notes."""
    body = [[cell.replace("<=", "≤") for cell in cells(row)] for row in rows]
    return markup.with_notes(markup.table(HEADINGS, body), notes(rows, positions) if rows else ())
