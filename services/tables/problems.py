"""A table's bad rows."""

from collections.abc import Iterable
from typing import NamedTuple

from domain.errors import InputError
from services.tables.report import Report, Series


class Problem(NamedTuple):
    row: int  # as a spreadsheet numbers it
    column: str
    cause: str

    def __str__(self) -> str:
        return f"row {self.row}, column {self.column}: {self.cause}" if self.column else f"row {self.row}: {self.cause}"


def problem_report(problems: Iterable[Problem]) -> Report:
    """The problems in the order of their rows. There must be at least one."""
    rows, columns, causes = zip(*sorted(problems), strict=True)
    return Report("Bad rows", [Series("Row", rows), Series("Column", columns), Series("Cause", causes)])


class BadRowsError(InputError):
    """Bad rows stopped the work. The message gives the first, and `problems` has them all."""

    def __init__(self, source: str, problems: list[Problem]) -> None:
        more = f" {len(problems) - 1:,} more row(s) have problems." if len(problems) > 1 else ""
        super().__init__(f"{source}, {str(problems[0]).rstrip('.')}.{more}")
        self.problems = problems
