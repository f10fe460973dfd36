"""Reads the tables that a command names, and says how they were read. Loads pandas."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path

from domain.errors import InputError
from services.tables.columns import Column, ReadOptions
from services.tables.folders import table_files
from services.tables.quantities import OF_A_MATRIX
from services.tables.reader import read_table
from services.tables.table import Table
from services.tables.writer import check_destination
from ui.cli.options import Options
from ui.cli.output import remark, terminal_progress

_PROBLEMS_SHOWN = 10


def table_of(options: Options, columns: Sequence[Column] = (), **headings: str | None) -> Table:
    """`headings` are the columns that have options of their own."""
    return read_table(options.file, columns, _reading(options, columns, headings), terminal_progress())


def tables_of(options: Options, columns: Sequence[Column], **headings: str | None) -> list[Table]:
    """For a command that takes several files or folders. All are read in the same way."""
    reading = _reading(options, columns, headings)
    return [read_table(path, columns, reading, terminal_progress()) for path in table_files(options.files)]


def _reading(options: Options, columns: Sequence[Column], headings: Mapping[str, str | None]) -> ReadOptions:
    known = {column.name.lower(): column.name for column in columns}
    mapped, values = (
        {known.get(name, name): value for name, value in pairs} for pairs in (options.column, options.set)
    )
    named = {name: heading for name, heading in headings.items() if heading is not None}
    return options.settings(ReadOptions, columns=named | mapped, values=values, units=dict(options.unit))


def second_table(options: Options, path: Path | None, columns: Sequence[Column]) -> Table | None:
    """Of the reading options, only the decimal mark and a matrix's unit apply to a file besides the main one."""

    if path is None:
        return None
    units = {name: unit for name, unit in options.unit if name in OF_A_MATRIX}
    others = {
        field.name: getattr(ReadOptions(), field.name)
        for field in fields(ReadOptions)
        if field.name not in ("decimal", "units")
    }
    return read_table(path, columns, options.settings(ReadOptions, **others, units=units), terminal_progress())


def check_result_path(options: Options) -> None:
    """Refuses, before any slow work, an --out that cannot be written or is the file being read."""
    check_destination(options.out)
    if options.out.resolve() == options.file.resolve():
        raise InputError("The result would overwrite the file that is read. Choose another name.", "out")


def report_reading(table: Table) -> int:
    """Say how the file was read, and return the exit status: 1 if it had bad rows."""
    problems = sorted(table.problems.values())
    more = [f"... and {len(problems) - _PROBLEMS_SHOWN:,} more."] if len(problems) > _PROBLEMS_SHOWN else []
    remark([*table.account(), *(f"{table.source}, {problem}" for problem in problems[:_PROBLEMS_SHOWN]), *more])
    return int(bool(problems))
