"""A file's first rows as they will be read, for the user to check before any work is done."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from domain.errors import InputError
from services.tables.account import UNUSED
from services.tables.columns import Column, Kind, ReadOptions
from services.tables.problems import problem_report
from services.tables.reader import Source
from services.tables.report import Report, Series
from services.tables.table import Table

_ROWS_READ = 300
_UNITS = {Kind.PERCENT: ", %", Kind.MONTHS: ", months"}


@dataclass
class Preview:
    headings: list[str] = field(default_factory=list)
    mapping: dict[str, str] = field(default_factory=dict)  # our name: their heading
    other_headings: list[str] = field(default_factory=list)
    rows: Report = field(default_factory=lambda: Report("Preview", []))
    bad_rows: Report | None = None
    account: list[str] = field(default_factory=list)
    asked: list[str] = field(default_factory=list)  # columns that an unused heading looks like
    warnings: list[str] = field(default_factory=list)
    fault: InputError | None = None


def _as_read(table: Table, column: Column) -> Series:
    if column.kind is Kind.TEXT:
        return Series(column.name, table.texts(column.name))
    if column.kind is Kind.DATE:
        return Series(column.name, table.dates(column.name).tolist())
    decimals = {Kind.MONEY: 2, Kind.MONTHS: 0}.get(column.kind, 4)
    return Series(
        column.name + _UNITS.get(column.kind, "") * (column.name != "months"), table.numbers(column.name), decimals
    )


def preview(
    source: Source,
    columns: Sequence[Column],
    options: ReadOptions,
    check: Callable[[Table], object] | None = None,
    others_are: str = UNUSED,
) -> Preview:
    """Reads the first rows only. An InputError is returned as `fault`, with whatever was found before it.

    `check` reads the table as its use will, so that what that would question is questioned now.
    """
    head, shown = source.head(_ROWS_READ), Preview()
    try:
        try:
            table = head.table(columns, options)
        except InputError:  # the headings alone, so that two columns of one name can still be told apart by hand
            unmapped = ReadOptions(columns={column.name: "" for column in columns}, sheet=options.sheet)
            shown.headings = head.table(columns, unmapped).headings
            raise
        shown.headings, shown.other_headings = table.headings, table.other_headings
        shown.mapping = {name: table.heading(name) for name in table.positions}
        shown.asked = [each.name for each in table.open_lookalikes()]
        others = [
            Series(heading, table.cells(place))
            for place, heading in enumerate(table.headings[:60])
            if heading in shown.other_headings
        ]
        shown.rows = Report(
            "Preview", [Series(heading, table.cells(place)) for place, heading in enumerate(table.headings[:60])]
        )
        shown.rows = Report(
            "Preview", [*(_as_read(table, column) for column in columns if column.name in table), *others]
        )
        if check is not None and all(column.name in table for column in columns if column.required):
            check(table)
        shown.account, shown.warnings = table.reading(others_are), table.warnings()
        shown.bad_rows = problem_report(table.problems.values()) if table.problems else None
        table.require_needed()
    except InputError as error:
        shown.fault = error
    return shown
