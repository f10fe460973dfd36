"""The way out for every table. Text stays text, numbers stay numbers."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from domain.errors import InputError
from domain.progress import SILENT, Progress
from services.system.files import replacing
from services.tables.report import Dialect, Report
from services.tables.text_files import lines_of

EXCEL_ROWS = 1_048_576
LARGE_CELLS = 50_000  # above this, openpyxl would keep the user waiting for seconds
_BLOCK_ROWS = 2_000
_TAB_SEPARATED = (".tsv", ".txt")


def check_destination(path: Path) -> None:
    """Raises InputError unless the name ends in .xlsx, .csv or .tsv. It does not touch the disk."""
    if path.suffix.lower() not in (".xlsx", ".csv", *_TAB_SEPARATED):
        raise InputError(f"Cannot write {path.name}: the name must end in .xlsx, .csv or .tsv.")


def write_reports(path: Path, reports: Sequence[Report], progress: Progress = SILENT) -> None:
    """A workbook takes a sheet for each report; a text file takes the first alone."""
    check_destination(path)
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            _write_workbook(draft, reports, progress)
        elif path.suffix.lower() in _TAB_SEPARATED:
            _write_text(draft, reports[0], reports[0].dialect._replace(separator="\t"), progress)
        else:
            _write_text(draft, reports[0], reports[0].dialect, progress)


def _blocks(report: Report, progress: Progress) -> Iterator[list[Any]]:
    for start in range(0, len(report), _BLOCK_ROWS):
        progress.step(start / len(report), "Writing")
        yield [column.values[start : start + _BLOCK_ROWS] for column in report.columns]


def _listed(values: Any) -> list[Any]:
    if not isinstance(values, np.ndarray):
        return [None if isinstance(value, float) and not np.isfinite(value) else value for value in values]
    return (np.where(np.isfinite(values), values, None) if values.dtype.kind == "f" else values).tolist()  # type: ignore[call-overload]


def _write_text(path: Path, report: Report, dialect: Dialect, progress: Progress) -> None:
    def write(encoding: str) -> None:
        with path.open("w", encoding=encoding, newline="") as file:
            file.write(lines_of([[column.heading] for column in report.columns], dialect))
            file.writelines(lines_of(block, dialect) for block in _blocks(report, progress))

    # Excel needs a byte-order mark to read accents; scripts are better off without one.
    try:
        write("ascii")
    except UnicodeEncodeError:
        write("utf-8-sig")


def _write_workbook(path: Path, reports: Sequence[Report], progress: Progress) -> None:
    from services.tables import excel_sheets  # noqa: PLC0415 - loads openpyxl

    if any(len(report) + len(report.notes) + 3 > EXCEL_ROWS for report in reports):
        raise InputError(f"Excel holds at most {EXCEL_ROWS:,} rows. Write a .csv file instead.")
    is_large = sum(len(report) * len(report.columns) for report in reports) > LARGE_CELLS
    write = excel_sheets.write_large if is_large else excel_sheets.write
    write(path, [(report, _rows(report, progress)) for report in reports])


def _rows(report: Report, progress: Progress) -> Iterator[Sequence[Any]]:
    for block in _blocks(report, progress):
        yield from zip(*map(_listed, block), strict=True)
